//! The benches of the single codes.

pub mod bch;
pub mod convolutional;
pub mod golay;
pub mod ldpc;
pub mod randomizer;
pub mod reed_solomon;
pub mod turbo;
pub mod viterbi;
