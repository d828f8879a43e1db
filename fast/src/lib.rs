//! The golden model of spacefec, fast.
//!
//! [`Fast`] makes the parts of the model's receivers: `TmReceiver::with(&settings, &Fast)` gives the
//! frames of `TmReceiver::new(&settings)`, bit for bit and after the same symbols. This crate is
//! internal: the stable interface is the `spacefec` crate.
//!
//! `vector` holds the kernels for particular processors, `skim` the shortcuts that work on all, and
//! `threads` what shares a recording out among the cores. A new fast part goes beside them. It is
//! chosen in [`Fast`], where the plain one is the fallback, and `tests/fast` compares the two.

pub mod matching;
pub mod noise;
mod skim;
pub mod symbols;
mod threads;
pub mod vector;

use spacefec_model::codes::convolutional::ConvolutionalCode;
use spacefec_model::codes::convolutional::viterbi::{self, Precision};
use spacefec_model::codes::reed_solomon::{Correct, ReedSolomonCode};
use spacefec_model::codes::{ldpc, turbo};
use spacefec_model::links::tm::block_receiver::Decoded;
use spacefec_model::links::tm::block_receiver::synchronizer::{self as soft, Codeword, Joint};
use spacefec_model::links::tm::receiver::FirstPass;
use spacefec_model::links::tm::receiver::bits::Bits;
use spacefec_model::links::tm::receiver::detector::Detector;
use spacefec_model::links::tm::receiver::synchronizer::{self as hard, Codeblock};
use spacefec_model::links::{Crew, Stage, Worker};
use spacefec_model::parts::{Parts, Plain};
use spacefec_model::stream::Frame;
use vector::Avx2;
use vector::ldpc::{encoder, min_sum, sum_product};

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

    fn ldpc_encoder(&self, code: ldpc::LdpcCode) -> ldpc::Encoder {
        let Some(avx2) = Avx2::detect() else { return Plain.ldpc_encoder(code) };
        ldpc::Encoder::with(code, encoder::Encoder::shared(avx2, code))
    }

    fn ldpc(&self, settings: ldpc::DecoderSettings) -> ldpc::Decoder {
        let Some(avx2) = Avx2::detect() else { return Plain.ldpc(settings) };
        let checks = ldpc::ParityChecks::new(settings.code());
        let quick = Box::new(min_sum::Decoder::new(avx2, settings.code()));
        ldpc::Decoder::with(settings, quick, Box::new(sum_product::Decoder::new(avx2, &checks)))
    }

    fn turbo(&self, settings: turbo::DecoderSettings) -> turbo::Decoder {
        let quick = vector::turbo::Windows::new(settings.code());
        let exact = vector::turbo::Widest(turbo::Map::new(settings.code().rate()));
        turbo::Decoder::with(settings, Box::new(quick), Box::new(exact))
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

    fn decoders(
        &self,
        hire: &dyn Fn() -> Worker<Codeword, (Decoded, Joint)>,
        bits: usize,
    ) -> Box<dyn Crew<Codeword, (Decoded, Joint)>> {
        threads::crew(threads::cores(), hire, bits)
    }

    fn checkers(
        &self,
        hire: &dyn Fn() -> Worker<FirstPass, Option<Frame>>,
        bits: usize,
    ) -> Box<dyn Crew<FirstPass, Option<Frame>>> {
        threads::crew(threads::cores(), hire, bits)
    }
}
