//! What a link's ends are built from. This is the one place at which other code can stand in for the
//! model's own, as `spacefec-fast` does.

use std::fmt::Debug;

use crate::codes::convolutional::ConvolutionalCode;
use crate::codes::convolutional::viterbi::{self, Precision};
use crate::codes::reed_solomon::{self, Correct, ReedSolomonCode};
use crate::codes::{ldpc, turbo};
use crate::links::tm::block_receiver::Decoded;
use crate::links::tm::block_receiver::synchronizer::{self as soft, Codeword, Joint};
use crate::links::tm::receiver::FirstPass;
use crate::links::tm::receiver::bits::Bits;
use crate::links::tm::receiver::detector::Detector;
use crate::links::tm::receiver::synchronizer::{self as hard, Codeblock};
use crate::links::{Crew, Stage, Worker};
use crate::soft::Scaling;
use crate::stream::Frame;

/// A maker of decoders and stages. Whatever it makes must give what the plain part gives, bit for
/// bit and after the same input.
pub trait Parts: Debug + Sync {
    /// A Viterbi decoder at the start of a stream.
    fn viterbi(&self, code: ConvolutionalCode, precision: Precision) -> viterbi::Decoder {
        viterbi::Decoder::new(code, precision)
    }

    /// A Reed-Solomon decoder.
    fn reed_solomon(&self, code: ReedSolomonCode) -> Box<dyn Correct> {
        Box::new(reed_solomon::Decoder::new(code))
    }

    /// An LDPC encoder.
    fn ldpc_encoder(&self, code: ldpc::LdpcCode) -> ldpc::Encoder {
        ldpc::Encoder::new(code)
    }

    /// An LDPC decoder at full precision.
    fn ldpc(&self, settings: ldpc::DecoderSettings) -> ldpc::Decoder {
        ldpc::Decoder::new(settings)
    }

    /// A turbo decoder at full precision.
    fn turbo(&self, settings: turbo::DecoderSettings) -> turbo::Decoder {
        turbo::Decoder::new(settings)
    }

    /// The stage that runs a detector.
    fn detector(&self, plain: Detector) -> Box<dyn Stage<[i8], Bits>> {
        Box::new(plain)
    }

    /// The stage that runs a frame synchronizer on bits.
    fn bit_synchronizer(&self, plain: hard::Synchronizer) -> Box<dyn Stage<Bits, Vec<Codeblock>>> {
        Box::new(plain)
    }

    /// The stage that runs a frame synchronizer on soft symbols.
    fn soft_synchronizer(&self, plain: soft::Synchronizer) -> Box<dyn Stage<[i8], Vec<Codeword>>> {
        Box::new(plain)
    }

    /// The crew that decodes turbo or LDPC codewords of so many `bits` when nobody waits for them.
    fn decoders(
        &self,
        hire: &dyn Fn() -> Worker<Codeword, (Decoded, Joint)>,
        _bits: usize,
    ) -> Box<dyn Crew<Codeword, (Decoded, Joint)>> {
        Box::new(hire())
    }

    /// The same for the recovery of Reed-Solomon codeblocks.
    fn checkers(
        &self,
        hire: &dyn Fn() -> Worker<FirstPass, Option<Frame>>,
        _bits: usize,
    ) -> Box<dyn Crew<FirstPass, Option<Frame>>> {
        Box::new(hire())
    }
}

/// The model's own parts: the reference.
#[derive(Clone, Copy, Debug)]
pub struct Plain;

impl Parts for Plain {}

impl Scaling for Plain {}
