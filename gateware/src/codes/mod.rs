//! The codes, each once, whichever links use it.

pub mod bch;
pub mod chip_joiner;
pub mod convolutional;
pub mod crc;
pub mod golay;
pub mod ldpc;
pub mod nrz_m;
pub(crate) mod outcome;
pub mod randomizer;
pub mod reed_solomon;
pub mod split_phase;
pub mod turbo;
