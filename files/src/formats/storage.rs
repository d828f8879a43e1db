//! How a file stores its symbols: the format, and what must be undone beside it.

use anyhow::{Result, bail};
use spacefec_model::options::Options;
use spacefec_model::soft::Scaler;

use super::SymbolFormat;

/// A format with its flags.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Storage {
    pub format: SymbolFormat,
    /// The soft value that is neither a 0 nor a 1, if it is not the format's own.
    pub midpoint: Option<f32>,
    /// The symbols that are dropped from the start.
    pub skipped: u64,
    pub inverted: bool,
}

impl From<SymbolFormat> for Storage {
    fn from(format: SymbolFormat) -> Self {
        Self { format, midpoint: None, skipped: 0, inverted: false }
    }
}

impl Storage {
    /// Refuses a midpoint in a format that has none.
    pub fn checked(self) -> Result<Self> {
        let Self { format, midpoint, .. } = self;
        if midpoint.is_some() && !format.is_soft() {
            bail!("--midpoint is for soft symbols, and {format} has none; give --input-format");
        }
        Ok(self)
    }

    /// Brings whole words of a soft format to the level that receivers take.
    pub fn scale(self, scaler: &mut Scaler, words: &[u8], soft: &mut Vec<i8>) {
        let Self { format, midpoint, .. } = self;
        match (format, midpoint) {
            (SymbolFormat::SoftI8 | SymbolFormat::ReadmemhSoft, None) => {
                scaler.push_i8(words, soft)
            }
            (SymbolFormat::SoftU8, None) => scaler.push_u8(words, soft),
            (SymbolFormat::SoftF32, None) => scaler.push_f32_le(words.as_chunks().0, soft),
            _ => {
                let value = |word: &[u8]| format.value(word) - midpoint.unwrap_or(0.0);
                scaler.push(
                    &Vec::from_iter(words.chunks_exact(format.word_bytes()).map(value)),
                    soft,
                );
            }
        }
    }

    /// Skips and inverts the next symbols. What it has yet to skip counts down.
    pub fn undo(&mut self, soft: &mut Vec<i8>) {
        self.skipped -= soft.drain(..(soft.len() as u64).min(self.skipped) as usize).len() as u64;
        if self.inverted {
            soft.iter_mut().for_each(|symbol| *symbol = symbol.saturating_neg());
        }
    }

    /// The flags beside `--input-format` that give it.
    pub fn options(self) -> Options {
        let mut options = Options::default();
        self.midpoint.iter().for_each(|midpoint| options.set("midpoint", midpoint));
        if self.skipped > 0 {
            options.set("skip-symbols", self.skipped);
        }
        if self.inverted { options.with("invert", true) } else { options }
    }

    /// Whether the symbols are taken as the format has them.
    pub fn is_plain(self) -> bool {
        self == self.format.into()
    }
}

impl std::fmt::Display for Storage {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(format!("{} {}", self.format, self.options()).trim_end())
    }
}

impl SymbolFormat {
    /// The value of a soft symbol's `word`, before any midpoint is taken off.
    pub fn value(self, word: &[u8]) -> f32 {
        match (self, word) {
            (Self::SoftU8, &[byte]) => byte.into(),
            (_, &[byte]) => (byte as i8).into(),
            (_, &[low, high]) => i16::from_le_bytes([low, high]).into(),
            (Self::SoftF64, _) => word.first_chunk().map_or(0.0, |&w| f64::from_le_bytes(w) as f32),
            _ => word.first_chunk().map_or(0.0, |&word| f32::from_le_bytes(word)),
        }
    }

    /// Appends the word of a soft symbol about +1 or -1, if it has more than a byte.
    pub(super) fn push_word(self, value: f32, out: &mut Vec<u8>) {
        /// What 1 becomes in 16 bits, which leaves room for strong noise.
        const LEVEL: f32 = 4096.0;
        match self {
            Self::SoftI16 => out.extend(((value * LEVEL).round() as i16).to_le_bytes()),
            Self::SoftF64 => out.extend(f64::from(value).to_le_bytes()),
            Self::ComplexF32 => out.extend([value, 0.0].map(f32::to_le_bytes).as_flattened()),
            _ => out.extend(value.to_le_bytes()),
        }
    }

    /// Turns whole words of this format into the bytes of `bits`, or back.
    pub(super) fn reorder(self, words: &mut [u8]) {
        match self {
            Self::BitsLsb => words.iter_mut().for_each(|byte| *byte = byte.reverse_bits()),
            Self::BitsSwap16 | Self::BitsSwap32 => {
                words.chunks_exact_mut(self.word_bytes()).for_each(<[u8]>::reverse);
            }
            _ => {}
        }
    }
}
