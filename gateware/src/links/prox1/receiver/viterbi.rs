//! The front end of a convolutionally coded link (3.4.3).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::ConvolutionalCode;
use spacefec_model::codes::convolutional::viterbi::{Precision, Slot};

use super::run::RunOut;
use crate::codes::convolutional::viterbi::{
    Decoder, Depuncturer, Intake, IntakeSettings, NodeSync,
};

/// The bits of a tag that are used: the end of the stream, and the symbols that the bit took.
const TAG_BITS: usize = 4;

/// Finds the pairing of the symbols and decodes them. Inverted symbols give inverted bits.
///
/// **Throughput:** a beat a clock.
#[derive(LogicBlock, Parts)]
pub(super) struct ViterbiFront {
    /// The clock; a reset starts each stream.
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    pub bits: RunOut,
    intake: Intake,
    node_sync: NodeSync,
    depuncturer: Depuncturer,
    decoder: Decoder,
    valid: Reg<bool>,
    one: DataReg<bool>,
    symbols: DataReg<Word<2>>,
    closed: Reg<bool>,
}

impl ViterbiFront {
    pub(super) fn new(precision: Precision, width: usize) -> Self {
        let code = ConvolutionalCode::BASIC;
        parts!(ViterbiFront {
            intake: Intake::new(IntakeSettings {
                width,
                precision: Some(precision),
                flush_pairs: Decoder::latency(precision) + Depuncturer::HELD_PAIRS,
                paced: false,
                never_stall: false,
            }),
            node_sync: NodeSync::new(code),
            depuncturer: Depuncturer::new(&Slot::period(code), false),
            decoder: Decoder::new(code, precision, TAG_BITS),
        })
    }
}

impl Logic for ViterbiFront {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.intake.s_axis);
        self.node_sync.pairs.next = self.intake.pairs.val();
        self.depuncturer.pairs.next = self.node_sync.aligned.val();
        self.decoder.steps.next = self.depuncturer.steps.val();
        self.depuncturer.room.next = self.bits.room.val();
        self.intake.room.next = self.depuncturer.ready.val();

        self.valid.d.next = self.decoder.bits.val().valid & !self.decoder.bits.val().after_end;
        self.one.d.next = self.decoder.bits.val().one;
        self.symbols.d.next = self.decoder.bits.val().symbols;
        self.closed.d.next = self.closed.q.val()
            | (self.decoder.bits.val().valid & self.decoder.bits.val().after_end);
        self.bits.valid.next = self.valid.q.val();
        self.bits.one.next = self.one.q.val();
        self.bits.symbols.next = self.symbols.q.val();
        self.bits.closed.next = self.closed.q.val();
    }
}
