//! The turbo codes (CCSDS 101.0-B-6, section 4).

mod code;
mod decoder;
mod encoder;
pub mod fixed_point;
mod map;
mod max_log;
pub mod permutation;
pub mod trellis;
pub mod windows;

pub use code::{Rate, TurboCode};
pub use decoder::{
    ALL_ITERATIONS, CONVERGED, Components, DECODER_SETTINGS, Decoder, DecoderSettings, ITERATIONS,
    MOST_CONFIDENT, Outcome,
};
pub use encoder::Encoder;
pub use map::Map;
