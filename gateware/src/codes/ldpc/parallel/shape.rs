//! The sizes that the parts of the parallel decoder share.

use spacefec_hdl::prelude::clog2;
use spacefec_model::codes::ldpc::wiring::{Format, Wiring};
use spacefec_model::codes::ldpc::{DecoderSettings, LdpcCode};

/// The bits of a symbol's belief.
pub const SYMBOL_BITS: usize = 5;

/// A parallel decoder with its ports.
///
/// A *word* is the bits that a block column takes in a clock, the first of them highest. Blocks
/// enter and leave in *pairs* of words, counted through the whole block. A pair is kept at the low
/// bits of its number, and in both columns if it straddles two.
#[derive(Clone, Debug)]
pub struct Shape {
    pub code: LdpcCode,
    pub format: Format,
    pub wiring: Wiring,
    /// The symbols of an input beat, and the bytes of an output beat.
    pub width: usize,
    pub frame_width: usize,
    /// If bytes are to be marked as corrected, the corrected bits that this takes.
    pub corrected_bits: Option<u32>,
}

impl Shape {
    pub fn new(settings: &DecoderSettings, width: usize, frame_width: usize) -> Self {
        let code = settings.code();
        let (format, wiring) = (Format::of(code), Wiring::new(code, settings.lanes()));
        Self { code, format, wiring, width, frame_width, corrected_bits: None }
    }

    /// The bits of a pair.
    pub fn pair(&self) -> usize {
        2 * self.wiring.lanes
    }

    /// The bits of a pair's address in a column.
    pub fn pair_bits(&self) -> usize {
        clog2(self.wiring.steps) - 1
    }

    /// The blocks that the buffer holds, the one being decoded included.
    pub fn slots(&self) -> usize {
        (512 >> self.pair_bits()).clamp(4, 8)
    }

    /// What is kept of a decided bit: its decision, and perhaps whether that is a correction.
    pub fn planes(&self) -> usize {
        1 + usize::from(self.corrected_bits.is_some())
    }

    /// The block columns that are sent.
    pub fn sent_columns(&self) -> usize {
        self.wiring.columns.len() - self.code.punctured_bits() / self.code.circulant_size()
    }

    /// The block columns that hold the message.
    pub fn message_columns(&self) -> usize {
        (self.code.fill_bits() + self.code.message_bits()) / self.code.circulant_size()
    }
}
