//! The BCH(63,56) code of telecommand (CCSDS 230.1-G-1, 3.3 to 3.6 and 6.5).
//!
//! A codeblock is held in the low bits of a `u64`, the first bit sent highest:
//! the information bits, seven complemented parity bits, and the filler bit.

use crate::choices;

/// g(x) = x^7 + x^6 + x^2 + 1 (3.5.3), the highest power in the highest bit.
pub const GENERATOR: u8 = 0b1100_0101;
/// g1(x) = x^6 + x + 1 (3.5.2). The remainder by it is the syndrome.
pub const HAMMING_GENERATOR: u8 = 0b100_0011;

const PARITY_BITS: u32 = 7;
const PARITY_MASK: u64 = (1 << PARITY_BITS) - 1;

choices! {
    /// The length of a codeblock. All but 64 bits are obsolete (3.3.2).
    pub enum CodeblockLength {
        /// 56 information bits.
        Bits64 = "64",
        /// 48 information bits.
        Bits56 = "56",
        /// 40 information bits.
        Bits48 = "48",
        /// 32 information bits.
        Bits40 = "40",
    }
}

impl CodeblockLength {
    /// Bits in a codeblock, the filler bit included.
    pub const fn bits(self) -> usize {
        match self {
            Self::Bits40 => 40,
            Self::Bits48 => 48,
            Self::Bits56 => 56,
            Self::Bits64 => 64,
        }
    }

    /// The bits that the code protects: all but the filler bit.
    pub const fn coded_bits(self) -> usize {
        self.bits() - 1
    }

    /// Octets in the information field.
    pub const fn information_bytes(self) -> usize {
        self.bits() / 8 - 1
    }

    /// The one error that gives `syndrome`, as its distance from the last parity bit.
    pub fn error_degree(self, syndrome: u8) -> Option<usize> {
        (0..self.coded_bits()).find(|&degree| error_syndrome(degree) == syndrome)
    }
}

/// How a codeblock with errors is treated (6.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Single error correction, double error detection (6.5.3).
    Sec,
    /// SEC, except that nothing is corrected when the filler bit is 1 (6.5.3.3; obsolete).
    SecWithFillerAugmentation,
    /// Triple error detection (6.5.2).
    Ted,
}

impl Mode {
    /// Whether single errors are corrected.
    pub const fn corrects(self) -> bool {
        !matches!(self, Self::Ted)
    }
}

/// The two values from which the decoder decides (table 8-3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Checks {
    /// SYND: the remainder of the coded bits by g1(x).
    pub syndrome: u8,
    /// PAR: the coded bits hold an odd number of errors.
    pub odd: bool,
}

impl Checks {
    /// The checks of a received codeblock of any length.
    pub fn of(codeblock: u64) -> Self {
        let coded = (codeblock >> 1) ^ PARITY_MASK;
        Self { syndrome: remainder(coded, HAMMING_GENERATOR), odd: coded.count_ones() % 2 == 1 }
    }
}

/// The decision on a codeblock (tables 6-2 and 6-3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    /// No error was detected.
    Accepted,
    /// One error was corrected.
    Corrected,
    /// The errors cannot be corrected in this mode.
    Rejected,
}

/// What the decoder made of a codeblock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Accepted, corrected or rejected.
    pub decision: Decision,
    /// The reason for the decision.
    pub checks: Checks,
    information: [u8; 8],
    length: CodeblockLength,
}

impl Decoded {
    /// The information field: corrected, or as received if the codeblock was rejected.
    pub fn information(&self) -> &[u8] {
        &self.information[8 - self.length.information_bytes()..]
    }
}

/// The code at one length, decoded in one mode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bch {
    /// The codeblock's length.
    pub length: CodeblockLength,
    /// The decoding mode. The encoder does not depend on it.
    pub mode: Mode,
}

impl Bch {
    /// Decodes one codeblock.
    ///
    /// In a shortened codeblock a syndrome can point at a bit that was never sent. That
    /// codeblock is rejected, as the tables of annex E assume.
    pub fn decode(&self, codeblock: u64) -> Decoded {
        let checks = Checks::of(codeblock);
        let may_correct = match self.mode {
            Mode::Sec => true,
            Mode::SecWithFillerAugmentation => codeblock & 1 == 0,
            Mode::Ted => false,
        };
        let (decision, error) = match (checks.odd, self.length.error_degree(checks.syndrome)) {
            (false, _) if checks.syndrome == 0 => (Decision::Accepted, 0),
            (true, Some(degree)) if may_correct => (Decision::Corrected, 2 << degree),
            _ => (Decision::Rejected, 0),
        };
        Decoded {
            decision,
            checks,
            information: ((codeblock ^ error) >> 8).to_be_bytes(),
            length: self.length,
        }
    }
}

/// The error control octet that follows up to seven information octets (3.3.1).
pub fn error_control(information: &[u8]) -> u8 {
    let parity = remainder(pack(information) << PARITY_BITS, GENERATOR);
    !parity << 1
}

/// Up to eight octets as one number, the first highest.
pub fn pack(octets: &[u8]) -> u64 {
    debug_assert!(octets.len() <= 8);
    octets.iter().fold(0, |word, &octet| word << 8 | u64::from(octet))
}

/// The syndrome of one error, `degree` places before the last parity bit: x^degree modulo g1(x).
pub fn error_syndrome(degree: usize) -> u8 {
    const POWERS: [u8; 63] = {
        let mut powers = [0; 63];
        let mut degree = 0;
        while degree < 63 {
            powers[degree] = remainder(1 << degree, HAMMING_GENERATOR);
            degree += 1;
        }
        powers
    };
    POWERS[degree % 63]
}

const fn remainder(mut dividend: u64, divisor: u8) -> u8 {
    let divisor = divisor as u64;
    while dividend.leading_zeros() <= divisor.leading_zeros() {
        dividend ^= divisor << (divisor.leading_zeros() - dividend.leading_zeros());
    }
    dividend as u8
}

/// Every way to choose `errors` of the low `bits` bits, as masks in ascending order.
pub fn error_patterns(bits: usize, errors: usize) -> impl Iterator<Item = u64> {
    let next = |&pattern: &u128| {
        let carried = pattern + (pattern & pattern.wrapping_neg());
        (pattern != 0).then(|| carried | (pattern ^ carried) >> (pattern.trailing_zeros() + 2))
    };
    std::iter::successors(Some((1 << errors) - 1), next)
        .take_while(move |pattern| pattern >> bits == 0)
        .map(|pattern| pattern as u64)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Choice;

    const CODEBLOCK: u64 = 0x301B_0007_0000_4CA4;

    fn code(mode: Mode) -> Bch {
        Bch { length: CodeblockLength::Bits64, mode }
    }

    #[test]
    fn the_first_example_of_annex_f_has_its_error_control_octets() {
        assert_eq!(error_control(&CODEBLOCK.to_be_bytes()[..7]), 0xA4);
        assert_eq!(error_control(&[0xA9, 0x55, 0x55, 0x55, 0x55, 0x55, 0x55]), 0x7A);
    }

    #[test]
    fn error_patterns_give_table_8_12() {
        // Corrected, detected and undetected patterns of one to four errors.
        let sec = [[63, 0, 0], [0, 1953, 0], [0, 651, 39060], [0, 585_900, 9765]];
        let ted = [[0, 63, 0], [0, 1953, 0], [0, 39711, 0], [0, 585_900, 9765]];
        for (mode, table) in [(Mode::Sec, sec), (Mode::Ted, ted)] {
            for (errors, expected) in (1..).zip(table) {
                let mut counts = [0; 3];
                for pattern in error_patterns(63, errors) {
                    let decoded = code(mode).decode(CODEBLOCK ^ pattern << 1);
                    let wrong = errors > 1 || pack(decoded.information()) != CODEBLOCK >> 8;
                    let rejected = decoded.decision == Decision::Rejected;
                    counts[if rejected { 1 } else { 2 * usize::from(wrong) }] += 1;
                }
                assert_eq!(counts, expected, "{mode:?}, {errors} errors");
            }
        }
    }

    #[test]
    fn every_single_error_is_corrected_at_every_length() {
        for &length in CodeblockLength::ALL {
            let information = &b"command"[..length.information_bytes()];
            let sent = pack(information) << 8 | u64::from(error_control(information));
            for pattern in error_patterns(length.bits(), 1) {
                let decoded = Bch { length, mode: Mode::Sec }.decode(sent ^ pattern);
                let expected = if pattern == 1 { Decision::Accepted } else { Decision::Corrected };
                assert_eq!((decoded.decision, decoded.information()), (expected, information));
            }
        }
    }

    #[test]
    fn augmentation_forbids_only_a_correction_under_a_filler_bit_of_one() {
        let decision =
            |error: u64| code(Mode::SecWithFillerAugmentation).decode(CODEBLOCK ^ error).decision;
        let expected = [Decision::Accepted, Decision::Corrected, Decision::Rejected];
        assert_eq!([0x001, 0x100, 0x101].map(decision), expected);
    }
}
