//! The settings of a decoder, for the model and the core alike.

use super::LdpcCode;
use crate::options::{Options, SettingsError};
use crate::refuse;
use crate::setting::{Key, Kind, Legal, Setting};

/// The most iterations that seven bits of `tuser` can report.
const MOST_ITERATIONS: usize = 127;

/// `--iterations`.
pub const ITERATIONS: Key<Option<usize>> = Key::new("iterations", "Most LDPC iterations")
    .within(1..=MOST_ITERATIONS)
    .usually("50; 100 at full precision");
/// `--soft-bits`.
pub const SOFT_BITS: Key<usize> =
    Key::new("soft-bits", "Bits of a soft symbol that the LDPC decoder uses").within(1..=8).or("8");
/// `--lanes`.
pub const LANES: Key<Option<usize>> =
    Key::new("lanes", "Messages that an LDPC decoder updates in a clock, or max")
        .usually("8; 7 at rate 7/8; 2 for telecommand");

/// The flags that [`DecoderSettings::from_options`] reads.
pub const SETTINGS: &[Setting] = &[ITERATIONS.setting, SOFT_BITS.setting, LANES.setting];

/// Whether settings that only the fixed-point decoder has ask the model for that decoder.
pub fn asks_for_fixed_point(options: &Options) -> bool {
    SOFT_BITS.setting.is_given(options) || LANES.setting.is_given(options)
}

/// Reads a `--lanes` that knows its numbers. `max` is the greatest of them.
pub fn read_lanes(
    key: Key<Option<usize>>,
    options: &Options,
) -> Result<Option<usize>, SettingsError> {
    let is_max =
        options.text(key.setting.name).is_some_and(|word| word.eq_ignore_ascii_case("max"));
    match key.setting.kind {
        Kind::Number(Legal::Among(&[.., most]) | Legal::Range(_, most)) if is_max => Ok(Some(most)),
        _ => key.read(options).or_else(|SettingsError(refusal)| refuse!("{refusal}, or max")),
    }
}

/// A code, and how hard and how finely to decode it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DecoderSettings {
    code: LdpcCode,
    iterations: Option<u8>,
    soft_bits: usize,
    lanes: usize,
    derandomized: bool,
}

impl DecoderSettings {
    /// The defaults for `code`.
    pub fn new(code: LdpcCode) -> Self {
        Self::from_options(code, &Options::default()).expect("the defaults are legal")
    }

    /// Reads `--iterations`, `--soft-bits` and `--lanes`.
    pub fn from_options(code: LdpcCode, options: &Options) -> Result<Self, SettingsError> {
        let (usual, legal) = lane_choices(code);
        Ok(Self {
            code,
            iterations: ITERATIONS.read(options)?.map(|iterations| iterations as u8),
            soft_bits: SOFT_BITS.read(options)?,
            lanes: read_lanes(LANES.among(legal), options)?.unwrap_or(usual),
            derandomized: false,
        })
    }

    /// The flags that give these settings to the fixed-point decoder.
    pub fn options(&self) -> Options {
        Options::default()
            .and(ITERATIONS, Some(self.iterations().into()))
            .and(SOFT_BITS, self.soft_bits)
            .and(LANES, Some(self.lanes))
    }

    /// For a decoder behind a derandomizer. There, symbols of one sign are the all-zero message
    /// and no sign of a dead channel, which arrives as the randomizer's sequence.
    #[must_use]
    pub fn derandomized(self) -> Self {
        Self { derandomized: true, ..self }
    }

    /// Whether the decoder stands behind a derandomizer.
    pub fn is_derandomized(&self) -> bool {
        self.derandomized
    }

    /// The code.
    pub fn code(&self) -> LdpcCode {
        self.code
    }

    /// The iteration limit of the fixed-point decoder and the core.
    pub fn iterations(&self) -> u8 {
        self.iterations.unwrap_or(50)
    }

    /// The iteration limit at full precision.
    pub fn full_precision_iterations(&self) -> u8 {
        self.iterations.unwrap_or(100)
    }

    /// Whether min-sum gets the first attempt at full precision. On the short telecommand codes a
    /// second decoder would add to the blocks that settle on a wrong codeword.
    pub(super) fn tries_min_sum(&self) -> bool {
        self.soft_bits == 8 && !matches!(self.code, LdpcCode::Tc128 | LdpcCode::Tc512)
    }

    /// The messages that the core updates in a clock.
    pub fn lanes(&self) -> usize {
        self.lanes
    }

    /// The middle of the `--soft-bits` interval that `symbol` is in; an erasure stays one. Four
    /// bits or fewer span twice the mean magnitude, more span the whole byte.
    pub(super) fn coarsened(&self, symbol: i8) -> i8 {
        let span: u8 = if self.soft_bits <= 4 { 64 } else { 128 };
        let step = span >> (self.soft_bits - 1);
        let magnitude = symbol.unsigned_abs().min(span - 1) / step * step + step / 2;
        symbol.signum() * magnitude as i8
    }
}

/// The default number of lanes, and the legal ones.
fn lane_choices(code: LdpcCode) -> (usize, &'static [usize]) {
    match code {
        LdpcCode::Ar4ja(..) => (8, &[1, 2, 4, 8, 16]),
        LdpcCode::C2 => (7, &[1, 7]),
        LdpcCode::Tc128 | LdpcCode::Tc512 => (2, &[1, 2, 4, 8]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings(flags: &str) -> Result<DecoderSettings, SettingsError> {
        DecoderSettings::from_options(LdpcCode::C2, &Options::from_flags(flags))
    }

    #[test]
    fn fewer_soft_bits_keep_the_sign_and_the_erasure() {
        let coarsened =
            |flags| [-128, -20, 0, 1, 40].map(|y| settings(flags).unwrap().coarsened(y));
        assert_eq!(coarsened(""), [-127, -20, 0, 1, 40]);
        assert_eq!(coarsened("--soft-bits 3"), [-56, -24, 0, 8, 40]);
        assert_eq!(coarsened("--soft-bits 1"), [-32, -32, 0, 32, 32]);
    }

    #[test]
    fn illegal_settings_give_the_legal_ones() {
        assert!(settings("--lanes 8").unwrap_err().0.ends_with("use 1 or 7, or max"));
        assert!(settings("--iterations 128").unwrap_err().0.ends_with("from 1 to 127"));
    }
}
