//! The convolutional code of constraint length 7 (CCSDS 101.0-B-6, section 2).

mod completer;
mod encoder;
mod specs;
pub mod viterbi;

pub use completer::Completer;
pub use encoder::ConvEncoder;
pub use specs::{DecoderSpec, EncoderSpec};
