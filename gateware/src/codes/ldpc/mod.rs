//! The LDPC codes (CCSDS 131.0-B section 7, CCSDS 231.0-B).

mod decoder;
mod encoder;
mod parallel_encoder;
mod specs;
mod standalone;

pub use decoder::LdpcDecoder;
pub use encoder::LdpcEncoder;
pub(crate) use parallel_encoder::{ParallelEncoder, WORD};
pub use specs::{DecoderSpec, EncoderSpec, code_options};
