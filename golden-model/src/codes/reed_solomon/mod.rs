//! The Reed-Solomon codes (CCSDS 101.0-B-6, section 3).

mod code;
mod decoder;
mod encoder;
mod erasures;
pub mod field;

pub use code::{Basis, DEPTHS, ReedSolomonCode, Strength};
pub use decoder::{Correct, Decoder};
pub use encoder::Encoder;
pub use erasures::ErasureDecoder;
