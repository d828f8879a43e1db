//! The convolutional code of constraint length 7 (CCSDS 101.0-B-6, section 2).

mod code;
mod encoder;
pub mod soft_output;
pub mod viterbi;

pub use code::{ConvolutionalCode, G1, G2, MEMORY, Order, Output, Rate};
pub use encoder::Encoder;
