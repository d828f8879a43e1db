//! The Viterbi decoder proper.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::ConvolutionalCode;
use spacefec_model::codes::convolutional::viterbi::Precision;

use super::traceback::Traceback;
use super::trellis::Trellis;
use super::{Decoded, LongDelay, Step};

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
    pub steps: Signal<In, Step>,
    /// The decoded bits.
    pub bits: Signal<Out, Decoded>,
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
        self.trellis.step.next = self.steps.val().valid;
        self.trellis.first.next = self.steps.val().first;
        self.trellis.second.next = self.steps.val().second;
        self.traceback.step.next = self.steps.val().valid;
        self.traceback.decisions.next = self.trellis.decisions.val();
        self.tags.step.next = self.steps.val().valid;
        self.tags.word.next = self.steps.val().tag.into();
        self.stepped.d.next = self.steps.val().valid;

        self.bits.next = self.tags.delayed.val().into();
        self.bits.next.one = self.traceback.one.val();
        self.bits.next.valid = self.stepped.q.val() & self.tags.primed.val();
    }
}
