//! The settings of a decoder, for the model and the core alike.

use super::LdpcCode;
use crate::options::{Kind, Options, Setting, SettingsError};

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
    /// The flags that [`Self::from_options`] reads.
    pub const SETTINGS: &[Setting] = &[
        Setting::new(
            "iterations",
            Kind::Number,
            "Most LDPC iterations [50; 100 at full precision]",
        ),
        Setting::new("soft-bits", Kind::Number, "Bits of a soft symbol that are used [8]"),
        Setting::new(
            "lanes",
            Kind::Number,
            "Parity checks that an LDPC core updates at once [8; 7 at rate 7/8; 2 for telecommand]",
        ),
    ];

    /// The most iterations that seven bits of `tuser` can report.
    pub const MOST_ITERATIONS: u8 = 127;

    /// The defaults for `code`.
    pub fn new(code: LdpcCode) -> Self {
        let (lanes, _) = lane_choices(code);
        Self { code, iterations: None, soft_bits: 8, lanes, derandomized: false }
    }

    /// Reads `--iterations`, `--soft-bits` and `--lanes`.
    pub fn from_options(code: LdpcCode, options: &Options) -> Result<Self, SettingsError> {
        let default = Self::new(code);
        let iterations = options.number("iterations", 1..=Self::MOST_ITERATIONS.into())?;
        Ok(Self {
            iterations: iterations.map(|iterations| iterations as u8),
            soft_bits: options.number("soft-bits", 1..=8)?.unwrap_or(default.soft_bits),
            lanes: options.number_among("lanes", lane_choices(code).1)?.unwrap_or(default.lanes),
            ..default
        })
    }

    /// The flags that give these settings to the fixed-point decoder.
    pub fn options(&self) -> Options {
        Options::default()
            .with("iterations", self.iterations())
            .with("soft-bits", self.soft_bits)
            .with("lanes", self.lanes)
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

    /// The parity checks that the core updates at once. It divides the circulant size.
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
        assert!(settings("--lanes 8").unwrap_err().0.ends_with("use 1 or 7"));
        assert!(settings("--iterations 128").unwrap_err().0.ends_with("from 1 to 127"));
    }
}
