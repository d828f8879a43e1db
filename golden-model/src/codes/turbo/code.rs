//! The rates and block lengths of the turbo codes (4.2).

use super::trellis::TAIL;
use crate::options::{SettingsError, either};
use crate::{choices, refuse};

choices! {
    /// The nominal code rate (4.2(5)).
    pub enum Rate {
        /// Rate 1/2.
        Half = "1/2",
        /// Rate 1/3.
        Third = "1/3",
        /// Rate 1/4.
        Quarter = "1/4",
        /// Rate 1/6.
        Sixth = "1/6",
    }
}

/// A rate and a block length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TurboCode {
    rate: Rate,
    frame_bytes: usize,
}

impl TurboCode {
    /// The information block lengths of table 4-1 that have a permutation, in bytes.
    pub const FRAME_BYTES: [usize; 4] = [223, 446, 892, 1115];

    /// Checks the block length.
    pub fn new(rate: Rate, frame_bytes: usize) -> Result<Self, SettingsError> {
        let legal = either(&Self::FRAME_BYTES);
        match frame_bytes {
            2048 => refuse!(
                "--frame-bytes cannot be 2048 with --turbo: the standard gives no permutation \
                 for 16384 bits (table 4-3); use {legal}"
            ),
            _ if Self::FRAME_BYTES.contains(&frame_bytes) => Ok(Self { rate, frame_bytes }),
            _ => refuse!("--frame-bytes cannot be {frame_bytes} with --turbo: use {legal}"),
        }
    }

    /// The nominal rate.
    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// The information block length in bytes.
    pub fn frame_bytes(&self) -> usize {
        self.frame_bytes
    }

    /// The information block length k in bits.
    pub fn frame_bits(&self) -> usize {
        8 * self.frame_bytes
    }

    /// The bit times of a codeblock, termination included.
    pub fn steps(&self) -> usize {
        self.frame_bits() + TAIL
    }

    /// The symbols sent for each bit.
    pub fn symbols_per_bit(&self) -> usize {
        match self.rate {
            Rate::Half => 2,
            Rate::Third => 3,
            Rate::Quarter => 4,
            Rate::Sixth => 6,
        }
    }

    /// The codeblock length, termination included (table 4-2).
    pub fn codeblock_symbols(&self) -> usize {
        self.steps() * self.symbols_per_bit()
    }
}
