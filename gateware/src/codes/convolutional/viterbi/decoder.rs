//! The Viterbi decoder proper.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::ConvolutionalCode;
use spacefec_model::codes::convolutional::viterbi::Precision;

use super::traceback::Traceback;
use super::trellis::Trellis;
use super::{DecodedOut, LongDelay, StepsIn};

/// Decodes a bit for each step, from an unknown state (CCSDS 101.0-B-6, 2.1.1).
///
/// Only steps move it, so it needs no handshake: to stall it, give it none. Each step's tag comes
/// out with its bit.
///
/// **Latency:** [`Self::latency`] steps. **Throughput:** a bit a clock.
#[derive(LogicBlock, Parts)]
pub struct Decoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The symbols of each bit. `valid` enables some 800 flip-flops: drive it from a register.
    pub steps: StepsIn,
    /// The decoded bits.
    pub bits: DecodedOut,
    trellis: Trellis,
    traceback: Traceback,
    tags: LongDelay,
    stepped: Reg<bool>,
}

impl Decoder {
    /// The further steps that push a bit out.
    pub fn latency(precision: Precision) -> usize {
        Traceback::latency(precision.traceback())
    }

    /// A decoder that carries the low `tag_bits` bits of each tag.
    pub fn new(code: ConvolutionalCode, precision: Precision, tag_bits: usize) -> Self {
        parts!(Decoder {
            trellis: Trellis::new(code, precision),
            traceback: Traceback::new(precision.traceback()),
            tags: LongDelay::new(Self::latency(precision), tag_bits),
        })
    }
}

impl Logic for Decoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.trellis.step.next = self.steps.valid.val();
        self.trellis.first.next = self.steps.first.val();
        self.trellis.second.next = self.steps.second.val();
        self.traceback.step.next = self.steps.valid.val();
        self.traceback.decisions.next = self.trellis.decisions.val();
        self.tags.step.next = self.steps.valid.val();
        self.tags.word.next = bit_cast::<20>(self.steps.tag.val());
        self.stepped.d.next = self.steps.valid.val();

        self.bits.valid.next = self.stepped.q.val() & self.tags.primed.val();
        self.bits.one.next = self.traceback.one.val();
        self.bits.tag.next = self.tags.delayed.val().get_bits::<8>(0);
    }
}
