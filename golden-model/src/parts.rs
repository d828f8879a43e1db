//! What receivers are built from. This is the one place at which other code can stand in for the
//! model's own, as `spacefec-fast` does.

use std::fmt::Debug;

use crate::codes::convolutional::ConvolutionalCode;
use crate::codes::convolutional::viterbi::{self, Precision};
use crate::codes::reed_solomon::{self, Correct, ReedSolomonCode};
use crate::codes::{ldpc, turbo};
use crate::links::Stage;
use crate::links::tm::block_receiver::synchronizer::{self as soft, Codeword};
use crate::links::tm::receiver::bits::Bits;
use crate::links::tm::receiver::detector::Detector;
use crate::links::tm::receiver::synchronizer::{self as hard, Codeblock};
use crate::soft::Scaling;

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
}

/// The model's own parts: the reference.
#[derive(Clone, Copy, Debug)]
pub struct Plain;

impl Parts for Plain {}

impl Scaling for Plain {}
