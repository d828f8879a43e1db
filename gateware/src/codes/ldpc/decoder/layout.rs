//! Where the decoder keeps each bit's belief.

use spacefec_hdl::prelude::clog2;
use spacefec_model::codes::ldpc::{DecoderSettings, ParityChecks};

/// A block column of Z bits is cut into one stretch for each lane: bit `lane * words + word` is
/// in that lane's RAM, at the address made of the column and the word.
///
/// The lanes work on rows that are a stretch apart too. So whatever a circulant's shift, the
/// bits that they need in one clock share an address, and only have to be rotated among the lanes.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    /// The parity checks that are updated at once.
    pub lanes: usize,
    /// The length of a stretch.
    pub words: usize,
    /// The block columns.
    pub columns: usize,
}

impl Layout {
    pub fn new(settings: &DecoderSettings, checks: &ParityChecks) -> Self {
        let lanes = settings.lanes();
        Self { lanes, words: checks.size / lanes, columns: checks.columns }
    }

    pub fn lane_bits(&self) -> usize {
        clog2(self.lanes)
    }

    pub fn word_bits(&self) -> usize {
        clog2(self.words)
    }

    pub fn column_bits(&self) -> usize {
        clog2(self.columns)
    }

    pub fn address_bits(&self) -> usize {
        self.column_bits() + self.word_bits()
    }

    /// The words of a lane's RAM.
    pub fn depth(&self) -> usize {
        self.columns << self.word_bits()
    }
}
