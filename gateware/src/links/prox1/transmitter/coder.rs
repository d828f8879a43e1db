//! Channel coding (3.4).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::ConvolutionalCode;
use spacefec_model::codes::ldpc::LdpcCode;
use spacefec_model::codes::randomizer::Sequence;
use spacefec_model::links::prox1::Code;
use spacefec_model::links::prox1::pltu::CODEWORD_MARKER;

use crate::codes::ldpc::LdpcEncoder;
use crate::codes::randomizer::Randomizer;
use crate::links::marker::Marker;
use crate::links::outlet::Outlet;

/// Turns the bitstream into beats of channel symbols, under one coding option.
#[derive(LogicBlock, Parts)]
pub(super) struct Coder {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    pub m_axis: Source<16>,
    /// Asks that the last beat be completed.
    pub flush: Signal<In, bool>,
    /// Clears the convolutional encoder, between transmissions.
    pub off: Signal<In, bool>,
    block_code: Chain<8, 16>,
    outlet: Outlet,
    /// Only uncoded bytes can: the others come in pairs.
    may_end_within_beat: Constant<bool>,
}

impl Coder {
    pub(super) fn new(code: Code, width: usize) -> Self {
        let mut block_code = Chain::default();
        if code == Code::Ldpc {
            block_code.push("encoder", LdpcEncoder::new(LdpcCode::PROXIMITY_1));
            block_code.push("randomizer", Randomizer::new(Sequence::TC_255, 8));
            block_code.push("marker", Marker::new(&CODEWORD_MARKER, 8));
        }
        let convolutional = (code == Code::Convolutional).then_some(ConvolutionalCode::BASIC);
        let outlet = Outlet::new(8, convolutional, width);
        let may_end_within_beat = Constant::new(code == Code::None && width == 16);
        parts!(Coder { block_code, outlet, may_end_within_beat })
    }
}

impl Logic for Coder {
    #[hdl_gen]
    fn update(&mut self) {
        self.outlet.clock.next.rst = self.clock.val().rst | self.off.val();
        axis::link(&mut self.s_axis, &mut self.block_code.s_axis);
        axis::join(&mut self.block_code.m_axis, &mut self.outlet.s_axis);
        axis::link(&mut self.m_axis, &mut self.outlet.m_axis);
        self.outlet.flush.next = self.flush.val() & self.may_end_within_beat.val();
        self.outlet.more_coming.next = false;
    }
}
