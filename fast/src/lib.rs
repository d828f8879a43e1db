//! The golden model of spacefec, fast.
//!
//! [`Fast`] makes the parts of the model's receivers: `TmReceiver::with(&settings, &Fast)` gives the
//! frames of `TmReceiver::new(&settings)`, bit for bit and after the same symbols. This crate is
//! internal: the stable interface is the `spacefec` crate.
//!
//! `vector` holds the kernels for particular processors, and `skim` the shortcuts that work on all.
//! A new fast part goes beside them. It is chosen in [`Fast`], where the plain one is the fallback,
//! and `tests/fast` compares the two.

pub mod matching;
mod skim;
pub mod symbols;
pub mod vector;

use spacefec_model::codes::convolutional::ConvolutionalCode;
use spacefec_model::codes::convolutional::viterbi::{self, Precision};
use spacefec_model::codes::reed_solomon::{Correct, ReedSolomonCode};
use spacefec_model::codes::{ldpc, turbo};
use spacefec_model::links::Stage;
use spacefec_model::links::tm::block_receiver::synchronizer::{self as soft, Codeword};
use spacefec_model::links::tm::receiver::bits::Bits;
use spacefec_model::links::tm::receiver::detector::Detector;
use spacefec_model::links::tm::receiver::synchronizer::{self as hard, Codeblock};
use spacefec_model::parts::{Parts, Plain};

/// The fastest parts that this processor allows.
#[derive(Clone, Copy, Debug)]
pub struct Fast;

impl Parts for Fast {
    fn viterbi(&self, code: ConvolutionalCode, precision: Precision) -> viterbi::Decoder {
        match vector::viterbi::Decoder::new(code, precision.traceback()) {
            Some(kernel) => viterbi::Decoder::with(Box::new(kernel)),
            None => Plain.viterbi(code, precision),
        }
    }

    fn reed_solomon(&self, code: ReedSolomonCode) -> Box<dyn Correct> {
        match vector::reed_solomon::Decoder::new(code) {
            Some(kernel) => Box::new(kernel),
            None => Plain.reed_solomon(code),
        }
    }

    fn ldpc(&self, settings: ldpc::DecoderSettings) -> ldpc::Decoder {
        match vector::ldpc::Decoder::new(&ldpc::ParityChecks::new(settings.code())) {
            Some(kernel) => ldpc::Decoder::with(settings, Box::new(kernel)),
            None => Plain.ldpc(settings),
        }
    }

    fn turbo(&self, settings: turbo::DecoderSettings) -> turbo::Decoder {
        let map = turbo::Map::new(settings.code().rate());
        turbo::Decoder::with(settings, Box::new(vector::turbo::Widest(map)))
    }

    fn detector(&self, plain: Detector) -> Box<dyn Stage<[i8], Bits>> {
        Box::new(skim::detector::Skimmer::new(plain))
    }

    fn bit_synchronizer(&self, plain: hard::Synchronizer) -> Box<dyn Stage<Bits, Vec<Codeblock>>> {
        Box::new(skim::bit_synchronizer::Skimmer::new(plain))
    }

    fn soft_synchronizer(&self, plain: soft::Synchronizer) -> Box<dyn Stage<[i8], Vec<Codeword>>> {
        Box::new(skim::soft_synchronizer::Skimmer(plain))
    }
}
