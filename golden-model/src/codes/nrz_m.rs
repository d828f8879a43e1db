//! NRZ-M: a 1 changes the level and a 0 keeps it (CCSDS 101.0-B-6, note to 2.1.2). NRZ-S is
//! NRZ-M of the complement.

use crate::options::{Options, SettingsError};
use crate::refuse;
use crate::setting::Key;

/// A differential code, by the bit that changes the level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Nrz {
    /// NRZ-M: a 1.
    #[default]
    Mark,
    /// NRZ-S: a 0.
    Space,
}

impl Nrz {
    /// Reads a link's two flags, of which at most one may be on.
    pub fn read(options: &Options, keys: [Key<bool>; 2]) -> Result<Option<Self>, SettingsError> {
        match (keys[0].read(options)?, keys[1].read(options)?) {
            (true, true) => refuse!("a link has one line code: keep one of --nrz-m and --nrz-s"),
            (mark, space) => Ok(mark.then_some(Self::Mark).or(space.then_some(Self::Space))),
        }
    }

    /// The flags from which [`Self::read`] gives `code`.
    pub fn options(code: Option<Self>, [mark, space]: [Key<bool>; 2]) -> Options {
        Options::default().and(mark, code == Some(Self::Mark)).and(space, code == Some(Self::Space))
    }

    /// The flag that chooses it.
    pub fn flag(self) -> &'static str {
        if self == Self::Mark { "--nrz-m" } else { "--nrz-s" }
    }

    /// Whether `bit` changes the level. It is also the bit that a change, or none, stands for.
    pub fn changes(self, bit: bool) -> bool {
        bit == (self == Self::Mark)
    }
}

/// Turns data into levels, starting from level 0. The default is NRZ-M.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    code: Nrz,
    level: bool,
}

impl Encoder {
    /// An encoder of either code.
    pub fn new(code: Nrz) -> Self {
        Self { code, level: false }
    }

    /// The level for the next bit.
    pub fn encode_bit(&mut self, bit: bool) -> bool {
        self.level ^= self.code.changes(bit);
        self.level
    }

    /// Replaces packed bits with their levels.
    pub fn encode(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            // Each level is the sum of all changes up to it.
            let changes = if self.code == Nrz::Mark { *byte } else { !*byte };
            let sums = [1, 2, 4].iter().fold(changes, |sums, span| sums ^ (sums >> span));
            *byte = if self.level { !sums } else { sums };
            self.level = *byte & 1 == 1;
        }
    }
}

/// Turns levels into data, taking the level before the first as 0.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    code: Nrz,
    level: bool,
}

impl Decoder {
    /// A decoder of either code.
    pub fn new(code: Nrz) -> Self {
        Self { code, level: false }
    }

    /// The bit that the next level stands for.
    pub fn decode_bit(&mut self, level: bool) -> bool {
        self.code.changes(level != std::mem::replace(&mut self.level, level))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::symbols::Symbols;

    #[test]
    fn under_nrz_s_a_zero_changes_the_level() {
        let mut levels = [0b0111_0011, 0b1110_1111];
        Encoder::new(Nrz::Space).encode(&mut levels);
        assert_eq!(levels, [0b1111_0111, 0b1110_0000]);
    }

    #[test]
    fn a_one_changes_the_level_across_bytes() {
        let data = [0b1000_1100, 0b0001_0000];
        let mut levels = data;
        Encoder::default().encode(&mut levels);
        assert_eq!(levels, [0b1111_0111, 0b1110_0000]);

        let (mut encoder, mut decoder) = (Encoder::default(), Decoder::default());
        for (bit, level) in Symbols::from(&data[..]).iter().zip(Symbols::from(&levels[..]).iter()) {
            assert_eq!(encoder.encode_bit(bit), level);
            assert_eq!(decoder.decode_bit(level), bit);
        }
    }
}
