//! The pseudo-random sequences, all from one shift register.

/// A binary sequence in which each bit is the sum of some earlier ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    /// How far back the summed bits lie, in rising order; the last is the degree, up to 32.
    pub lags: &'static [usize],
    /// The first bits, as many as the degree, the first of them highest.
    pub start: u32,
}

impl Sequence {
    /// Telemetry, period 255: x^8 + x^7 + x^5 + x^3 + 1 (CCSDS 101.0-B-6, 6.4).
    pub const TM_255: Self = Self { lags: &[1, 3, 5, 8], start: 0xFF };
    /// Telemetry, period 131071: x^17 + x^14 + 1 (CCSDS 131.0-B-5).
    pub const TM_131071: Self = Self { lags: &[3, 17], start: 0b0_0011_1000_1110_0011 };
    /// Telecommand and Proximity-1: x^8 + x^6 + x^4 + x^3 + x^2 + x + 1 (CCSDS 230.1-G-1, section 5).
    pub const TC_255: Self = Self { lags: &[2, 4, 5, 6, 7, 8], start: 0xFF };
    /// The data field of only-idle-data frames (CCSDS 132.0-B-3).
    pub const IDLE_DATA: Self = Self { lags: &[1, 2, 22, 32], start: u32::MAX };

    /// The length of the shift register.
    pub const fn degree(&self) -> usize {
        self.lags[self.lags.len() - 1]
    }
}

/// Produces a [`Sequence`] from its start, without end.
#[derive(Clone, Debug)]
pub struct Lfsr {
    /// The next bits, as many as the degree, the next of them highest.
    window: u64,
    taps: u64,
    degree: usize,
}

impl Lfsr {
    /// A register at the start of `sequence`.
    pub fn new(sequence: Sequence) -> Self {
        let taps = sequence.lags.iter().map(|lag| 1 << (lag - 1)).sum();
        Self { window: sequence.start.into(), taps, degree: sequence.degree() }
    }

    /// The next bit.
    pub fn next_bit(&mut self) -> bool {
        let bit = self.window >> (self.degree - 1) & 1 == 1;
        self.window = self.window << 1 | u64::from((self.window & self.taps).count_ones() & 1);
        bit
    }

    /// The next eight bits, the first of them highest.
    pub fn next_byte(&mut self) -> u8 {
        (0..8).fold(0, |byte, _| byte << 1 | u8::from(self.next_bit()))
    }
}

/// Adds a sequence to blocks, starting it afresh for each. Doing so twice restores the block.
#[derive(Clone, Debug)]
pub struct Randomizer {
    pattern: Vec<u8>,
}

impl Randomizer {
    /// A randomizer for blocks of up to `bytes` bytes.
    pub fn new(sequence: Sequence, bytes: usize) -> Self {
        let mut lfsr = Lfsr::new(sequence);
        Self { pattern: (0..bytes).map(|_| lfsr.next_byte()).collect() }
    }

    /// The sequence, packed.
    pub fn pattern(&self) -> &[u8] {
        &self.pattern
    }

    /// Randomizes or derandomizes packed bits.
    pub fn apply(&self, block: &mut [u8]) {
        let pattern = &self.pattern[..block.len()];
        block.iter_mut().zip(pattern).for_each(|(byte, mask)| *byte ^= mask);
    }

    /// Derandomizes soft symbols by changing their signs (CCSDS 101.0-B-6, note 2 to 6.2).
    pub fn apply_soft(&self, block: &mut [i8]) {
        let pattern = &self.pattern[..block.len().div_ceil(8)];
        for (symbols, mask) in block.chunks_mut(8).zip(pattern) {
            for (index, symbol) in symbols.iter_mut().enumerate() {
                *symbol = if mask << index & 0x80 != 0 { symbol.saturating_neg() } else { *symbol };
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pattern(sequence: Sequence, bytes: usize) -> String {
        hex::encode_upper(Randomizer::new(sequence, bytes).pattern())
    }

    #[test]
    fn each_sequence_starts_as_published() {
        assert_eq!(pattern(Sequence::TM_255, 8), "FF480EC09A0D70BC");
        assert_eq!(pattern(Sequence::TM_131071, 8), "1C71B91BA9BA8457");
        assert_eq!(pattern(Sequence::TC_255, 8), "FF399E5A68E906F5");
        assert_eq!(pattern(Sequence::IDLE_DATA, 12), "FFFFFFFF6DB6D861451F11F1");
    }

    #[test]
    fn the_long_sequence_is_right_far_from_its_start() {
        assert!(pattern(Sequence::TM_131071, 1032).ends_with("55C6F46EAFCE8707"));
    }

    #[test]
    fn soft_symbols_change_sign_under_the_ones() {
        let mut soft = [-128, 5, 5, 5, 5, 5, 5, 0, 5, 5];
        Randomizer::new(Sequence::TM_255, 2).apply_soft(&mut soft);
        assert_eq!(soft, [127, -5, -5, -5, -5, -5, -5, 0, 5, -5]);
    }
}
