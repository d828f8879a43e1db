//! NRZ-M: a 1 changes the level and a 0 keeps it (CCSDS 101.0-B-6, note to 2.1.2).

/// Turns data into levels, starting from level 0.
#[derive(Clone, Debug, Default)]
pub struct Encoder {
    level: bool,
}

impl Encoder {
    /// The level for the next bit.
    pub fn encode_bit(&mut self, bit: bool) -> bool {
        self.level ^= bit;
        self.level
    }

    /// Replaces packed bits with their levels.
    pub fn encode(&mut self, bytes: &mut [u8]) {
        for byte in bytes {
            // Each level is the sum of all bits up to it.
            let sums = [1, 2, 4].iter().fold(*byte, |sums, span| sums ^ (sums >> span));
            *byte = if self.level { !sums } else { sums };
            self.level = *byte & 1 == 1;
        }
    }
}

/// Turns levels into data, taking the level before the first as 0.
#[derive(Clone, Debug, Default)]
pub struct Decoder {
    level: bool,
}

impl Decoder {
    /// The bit that the next level stands for.
    pub fn decode_bit(&mut self, level: bool) -> bool {
        level != std::mem::replace(&mut self.level, level)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::symbols::Symbols;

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
