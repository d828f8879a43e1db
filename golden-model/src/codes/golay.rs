//! The extended Golay code (24,12) and the (8,1,3) end byte (IRIG 106 chapter 7, appendix 7-A).

use std::sync::LazyLock;

/// The parity of each data bit alone, the top bit first (A.2).
pub const PARITY_ROWS: [u16; 12] =
    [0xC75, 0x63B, 0xF68, 0x7B4, 0x3DA, 0xD99, 0x6CD, 0x367, 0xDC6, 0xA97, 0x93E, 0x8EB];

/// The codeword of the low 12 bits of `word`: those bits, then their parity.
pub fn encode(word: u16) -> u32 {
    let rows = PARITY_ROWS.iter().enumerate().filter(|(row, _)| word & (0x800 >> row) != 0);
    u32::from(word & 0xFFF) << 12 | u32::from(rows.fold(0, |parity, (_, row)| parity ^ row))
}

/// The codeword as it is sent.
pub fn to_bytes(word: u16) -> [u8; 3] {
    let [_, bytes @ ..] = encode(word).to_be_bytes();
    bytes
}

/// A received codeword.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// The data bits: corrected, or as they came if that is not possible.
    pub word: u16,
    /// The bits that were corrected, or `None` if there are too many errors.
    pub errors: Option<u32>,
}

impl Decoded {
    /// The word, if it can be trusted.
    pub fn ok(self) -> Option<u16> {
        self.errors.map(|_| self.word)
    }
}

fn syndrome(codeword: u32) -> usize {
    ((encode((codeword >> 12) as u16) ^ codeword) & 0xFFF) as usize
}

/// For each syndrome, the pattern of up to three errors that gives it.
static PATTERNS: LazyLock<Vec<Option<u32>>> = LazyLock::new(|| {
    let mut patterns = vec![None; 1 << 12];
    (0..=3).flat_map(error_patterns).for_each(|errors| patterns[syndrome(errors)] = Some(errors));
    patterns
});

/// Every way to have `weight` errors in a codeword.
pub fn error_patterns(weight: u32) -> Vec<u32> {
    let extended = |errors: u32| (32 - errors.leading_zeros()..24).map(move |at| errors | 1 << at);
    (0..weight).fold(vec![0], |patterns, _| patterns.into_iter().flat_map(extended).collect())
}

/// Corrects up to three errors in the low 24 bits of `codeword`, and detects four.
pub fn decode(codeword: u32) -> Decoded {
    let pattern = PATTERNS[syndrome(codeword)];
    let word = ((codeword ^ pattern.unwrap_or(0)) >> 12) as u16 & 0xFFF;
    Decoded { word, errors: pattern.map(u32::count_ones) }
}

/// Decodes the first three of `bytes`.
pub fn from_bytes(bytes: &[u8]) -> Decoded {
    decode(u32::from_be_bytes([0, bytes[0], bytes[1], bytes[2]]))
}

/// Whether an end byte is nearer to FF than to 00, or `None` if it has four errors (A.4).
pub fn decode_end_byte(byte: u8) -> Option<bool> {
    (byte.count_ones() != 4).then_some(byte.count_ones() > 4)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_words_have_their_codewords() {
        assert_eq!([0x001, 0x002, 0x7FF, 0x800].map(encode), [0x18EB, 0x293E, 0x7FF38A, 0x800C75]);
    }

    #[test]
    fn the_weights_are_those_of_the_golay_code() {
        let count = |weight| (0..4096).filter(|&word| encode(word).count_ones() == weight).count();
        assert_eq!([0, 8, 12, 16, 24].map(count), [1, 759, 2576, 759, 1]);
    }

    #[test]
    fn three_errors_are_corrected_and_four_detected() {
        assert_eq!([0, 1, 2, 3, 4].map(|n| error_patterns(n).len()), [1, 24, 276, 2024, 10626]);
        for weight in 0..=4 {
            for errors in error_patterns(weight) {
                let decoded = decode(encode(0xA53) ^ errors);
                let expected = (weight < 4).then_some((0xA53, weight));
                assert_eq!(decoded.ok().zip(decoded.errors), expected);
            }
        }
    }
}
