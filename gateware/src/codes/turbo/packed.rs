//! The turbo encoder with a transmitter's ports.

use spacefec_model::codes::turbo::TurboCode;

use super::TurboEncoder;
use crate::hdl::*;
use crate::links::in_flight::InFlight;
use crate::links::outlet::Outlet;

/// A [`TurboEncoder`] that holds frames to their length and gives `width` symbols a beat.
#[derive(LogicBlock)]
pub(super) struct PackedEncoder {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    pub m_axis: Source<16>,
    pub flush: Signal<In, bool>,
    pub length_error: Signal<Out, bool>,
    pub length_errors: Signal<Out, Word<32>>,
    guard: FrameGuard,
    encoder: TurboEncoder,
    in_flight: InFlight,
    outlet: Outlet,
}

impl PackedEncoder {
    pub(super) fn new(code: TurboCode, width: usize) -> Self {
        Self {
            clock: Signal::default(),
            s_axis: Sink::default(),
            m_axis: Source::default(),
            flush: Signal::default(),
            length_error: Signal::default(),
            length_errors: Signal::default(),
            guard: FrameGuard::new(code.frame_bytes(), 0),
            encoder: TurboEncoder::new(code),
            in_flight: InFlight::default(),
            outlet: Outlet::new(code.symbols_per_bit(), None, width),
        }
    }
}

impl Logic for PackedEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, guard, encoder, in_flight, outlet);
        Sink::<8>::link(&mut self.s_axis, &mut self.guard.s_axis);
        Source::<8>::join(&mut self.guard.m_axis, &mut self.encoder.s_axis);
        Source::<16>::join(&mut self.encoder.m_axis, &mut self.outlet.s_axis);
        Source::<16>::link(&mut self.m_axis, &mut self.outlet.m_axis);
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

core_ports!(
    PackedEncoder,
    inputs { flush: Outlet::FLUSH }
    outputs { length_error: FrameGuard::FLAG, length_errors: FrameGuard::COUNT }
);
