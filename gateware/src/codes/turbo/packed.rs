//! The turbo encoder with a transmitter's ports.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::turbo::TurboCode;

use super::TurboEncoder;
use crate::links::in_flight::InFlight;
use crate::links::outlet::Outlet;

/// A [`TurboEncoder`] that holds frames to their length and gives `width` symbols a beat.
#[derive(LogicBlock, Parts, Core)]
pub(super) struct PackedEncoder {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    pub m_axis: Source<16>,
    /// Once all that was taken has left, completes the last beat with zeros.
    pub flush: Signal<In, bool>,
    /// Set, until reset, by a frame whose tlast came early or late.
    pub length_error: Signal<Out, bool>,
    /// Such frames: a short one is completed with zeros, a long one cut.
    pub length_errors: EventCount,
    guard: FrameGuard,
    encoder: TurboEncoder,
    in_flight: InFlight,
    outlet: Outlet,
}

impl PackedEncoder {
    pub(super) fn new(code: TurboCode, width: usize) -> Self {
        parts!(PackedEncoder {
            guard: FrameGuard::new(code.frame_bytes(), 0),
            encoder: TurboEncoder::new(code),
            outlet: Outlet::new(code.symbols_per_bit(), None, width),
        })
    }
}

impl Logic for PackedEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.guard.s_axis);
        axis::join(&mut self.guard.m_axis, &mut self.encoder.s_axis);
        axis::join(&mut self.encoder.m_axis, &mut self.outlet.s_axis);
        axis::link(&mut self.m_axis, &mut self.outlet.m_axis);
        self.length_error.next = self.guard.length_error.val();
        self.length_errors.next = self.guard.length_errors.val();

        self.in_flight.enters.next = self.s_axis.tvalid.val() & self.guard.s_axis.tready.val();
        self.in_flight.is_last.next = self.s_axis.tlast.val();
        self.in_flight.held_up.next =
            self.encoder.m_axis.tvalid.val() | self.guard.m_axis.tvalid.val();
        self.in_flight.leaves.next =
            self.encoder.m_axis.tlast.val() & self.outlet.s_axis.tready.val();
        self.outlet.more_coming.next = self.in_flight.any.val();
        self.outlet.flush.next = self.flush.val();
    }
}
