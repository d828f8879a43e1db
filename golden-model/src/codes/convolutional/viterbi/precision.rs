//! How finely the Viterbi decoder works.

use crate::codes::convolutional::{ConvolutionalCode, Rate};
use crate::options::{Options, SettingsError};
use crate::refuse;
use crate::setting::Key;

/// `--soft-bits`.
pub const SOFT_BITS: Key<Option<usize>> =
    Key::new("soft-bits", "Bits of a soft symbol in the decoder")
        .within(3..=8)
        .usually("4 in a core, 8 in the model");
/// `--traceback`.
pub const TRACEBACK: Key<Option<usize>> = Key::new("traceback", "Viterbi traceback depth in bits")
    .within(32..=1024)
    .usually("128 in a core, 160 above rate 3/4, 256 in the model");

/// The soft bits and the traceback depth. At equal precision, model and core decide alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Precision {
    soft_bits: usize,
    traceback: usize,
}

impl Precision {
    /// The model's default, which loses nothing that can be measured.
    pub const FULL: Self = Self { soft_bits: 8, traceback: 256 };

    /// A core's default. The most punctured codes need longer for their paths to merge.
    pub fn hardware(code: ConvolutionalCode) -> Self {
        let deep = matches!(code.rate(), Rate::FiveSixths | Rate::SevenEighths);
        Self { soft_bits: 4, traceback: if deep { 160 } else { 128 } }
    }

    /// This precision, changed by `--soft-bits` and `--traceback`.
    pub fn with(self, options: &Options) -> Result<Self, SettingsError> {
        let soft_bits = SOFT_BITS.read(options)?.unwrap_or(self.soft_bits);
        let traceback = TRACEBACK.read(options)?.unwrap_or(self.traceback);
        if !traceback.is_multiple_of(2) {
            refuse!("--traceback cannot be {traceback}: use an even number from 32 to 1024");
        }
        Ok(Self { soft_bits, traceback })
    }

    /// The flags that give this precision.
    pub fn options(&self) -> Options {
        Options::default().and(SOFT_BITS, Some(self.soft_bits)).and(TRACEBACK, Some(self.traceback))
    }

    /// The bits of a quantized symbol, its sign included.
    pub fn soft_bits(&self) -> usize {
        self.soft_bits
    }

    /// The least number of later bits that are seen before a bit is decided.
    pub fn traceback(&self) -> usize {
        self.traceback
    }

    /// The largest magnitude of a quantized symbol. The levels are symmetric about the erasure.
    #[inline]
    pub fn limit(&self) -> i8 {
        i8::MAX >> (8 - self.soft_bits)
    }

    /// The low bits of an input symbol that are rounded away: the levels span twice its mean.
    #[inline]
    pub fn dropped_bits(&self) -> usize {
        7_usize.saturating_sub(self.soft_bits)
    }

    /// Rounds an input symbol to the nearest level, upwards from halfway.
    #[inline(always)]
    pub fn quantize(&self, symbol: i8) -> i8 {
        let (dropped, limit) = (self.dropped_bits(), i16::from(self.limit()));
        let rounded = i16::from(symbol).wrapping_add(1 << dropped >> 1) >> dropped;
        rounded.max(-limit).min(limit) as i8
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn four_bits_give_fifteen_levels_eight_apart() {
        let precision = Precision::hardware(ConvolutionalCode::BASIC);
        let levels = [-128, -53, -5, -4, 0, 3, 4, 32, 127].map(|symbol| precision.quantize(symbol));
        assert_eq!(levels, [-7, -7, -1, 0, 0, 0, 1, 4, 7]);
        assert_eq!([-128, 1].map(|symbol| Precision::FULL.quantize(symbol)), [-127, 1]);
    }

    #[test]
    fn an_illegal_precision_gives_the_legal_values() {
        for (flags, legal) in [("--soft-bits 2", "from 3 to 8"), ("--traceback 35", "even number")]
        {
            let error = Precision::FULL.with(&Options::from_flags(flags)).unwrap_err();
            assert!(error.0.contains(legal), "{error}");
        }
    }
}
