//! The soft-decision Viterbi decoder (CCSDS 101.0-B-6, 2.1.1), and the front end around it.
//!
//! A link's receiver joins an [`Intake`], a [`NodeSync`] or an aligner of its own, a
//! [`Depuncturer`] and a [`Decoder`], as [`ViterbiDecoder`] does.

mod decoder;
mod delay;
mod depuncturer;
mod exchanger;
mod intake;
mod node_sync;
mod packer;
mod strobes;
mod survivor;
mod traceback;
mod trellis;

pub use decoder::Decoder;
pub use delay::LongDelay;
pub use depuncturer::Depuncturer;
pub use exchanger::Exchanger;
pub use intake::{Intake, IntakeSettings};
pub use node_sync::NodeSync;
use packer::Packer;
use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::viterbi::{Precision, Slot};
use spacefec_model::codes::convolutional::{ConvolutionalCode, Rate};
pub use strobes::{Decoded, Pair, SoftSymbol, Step};

/// Decodes soft symbols of unknown pairing and puncture phase into bytes.
///
/// ```text
/// s_axis -> intake -> node sync -> depuncturer -> trellis -> traceback -> packer -> m_axis
/// ```
///
/// **Latency:** [`Decoder::latency`] bits. **Throughput:** a bit a clock at width 2, and a symbol
/// a clock at width 1.
#[derive(LogicBlock, Parts, Core)]
pub struct ViterbiDecoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Soft symbols; `tlast` ends the stream.
    pub s_axis: Sink<16>,
    /// The decoded bytes.
    pub m_axis: Source<8>,
    intake: Intake,
    node_sync: NodeSync,
    exchanger: Vec<Exchanger>,
    depuncturer: Depuncturer,
    decoder: Decoder,
    packer: Packer,
}

impl ViterbiDecoder {
    /// A decoder for beats of `width` symbols.
    pub fn new(code: ConvolutionalCode, precision: Precision, width: usize) -> Self {
        let intake = IntakeSettings {
            width,
            precision: Some(precision),
            flush_pairs: Decoder::latency(precision) + Depuncturer::HELD_PAIRS + 16,
            paced: false,
            never_stall: false,
        };
        let queued = width == 2 && code.rate() != Rate::Half;
        parts!(ViterbiDecoder {
            intake: Intake::new(intake),
            node_sync: NodeSync::new(code),
            exchanger: Exchanger::of(Some(code)),
            depuncturer: Depuncturer::new(&Slot::period(code), queued),
            decoder: Decoder::new(code, precision, 1),
        })
    }
}

impl Logic for ViterbiDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.node_sync.clock.next = self.intake.stream_clock.val();
        self.depuncturer.clock.next = self.intake.stream_clock.val();
        self.decoder.clock.next = self.intake.stream_clock.val();
        axis::link(&mut self.s_axis, &mut self.intake.s_axis);
        self.node_sync.pairs.next = self.intake.pairs.val();
        self.depuncturer.pairs.next = self.node_sync.aligned.val();
        for k in 0..self.exchanger.len() {
            self.exchanger[k].clock.next = self.intake.stream_clock.val();
            self.exchanger[k].pairs.next = self.node_sync.aligned.val();
            self.depuncturer.pairs.next = self.exchanger[k].ordered.val();
        }
        self.decoder.steps.next = self.depuncturer.steps.val();
        self.packer.bits.next = self.decoder.bits.val();
        axis::link(&mut self.m_axis, &mut self.packer.m_axis);
        self.depuncturer.room.next = self.packer.room.val();
        self.intake.room.next = self.depuncturer.ready.val();
    }
}
