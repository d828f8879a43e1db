//! The turbo encoder with a transmitter's channel side.

use spacefec_model::codes::turbo::TurboCode;

use super::TurboEncoder;
use crate::hdl::*;

/// A [`TurboEncoder`] that gives `width` symbols a beat.
#[derive(LogicBlock)]
pub(super) struct PackedEncoder {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    pub m_axis: Source<16>,
    pub flush: Signal<In, bool>,
    encoder: TurboEncoder,
    gearbox: Gearbox,
    flushing: Reg<bool>,
    two_lanes: Constant<bool>,
}

impl PackedEncoder {
    pub(super) fn new(code: TurboCode, width: usize) -> Self {
        Self {
            clock: Signal::default(),
            s_axis: Sink::default(),
            m_axis: Source::default(),
            flush: Signal::default(),
            encoder: TurboEncoder::new(code),
            gearbox: Gearbox::new(code.symbols_per_bit(), width),
            flushing: Reg::cleared(),
            two_lanes: Constant::new(width == 16),
        }
    }
}

impl Logic for PackedEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, flushing);
        clock!(self, clock, encoder, gearbox);
        Sink::<8>::link(&mut self.s_axis, &mut self.encoder.s_axis);
        Source::<16>::join(&mut self.encoder.m_axis, &mut self.gearbox.s_axis);
        Source::<16>::link(&mut self.m_axis, &mut self.gearbox.m_axis);
        self.flushing.d.next = self.flush.val() & !self.encoder.holding.val();
        self.gearbox.flush.next = self.flushing.q.val();
        self.gearbox.missing.next = 0.into();
        if self.two_lanes.val() {
            self.m_axis.tdata.next =
                (self.gearbox.m_axis.tdata.val() << 8) | (self.gearbox.m_axis.tdata.val() >> 8);
        }
    }
}

core_ports!(
    PackedEncoder,
    inputs {
        flush: "While high, the last beat is completed with zeros once every whole frame has been encoded",
    }
);
