//! The probabilities of CCSDS 230.1-G-1, section 8 and annex E, on a binary symmetric channel.
//!
//! Where the report counts error patterns (tables 8-6 and 8-12), they are counted here by
//! running the decoder on each, so the same formulas serve every length, mode and tail.

use crate::codes::bch::{self, Bch, Decision, Mode};

const START_SEQUENCE_BITS: usize = 16;

/// The formulas for one BCH link. `p` is always the channel's bit error rate.
#[derive(Clone, Debug)]
pub struct Performance {
    code: Bch,
    tails: i32,
    /// By their number of errors, the patterns that make the tail pass for a codeblock.
    missed_tails: Vec<usize>,
    /// By their number of errors, the patterns that leave wrong data in an accepted codeblock.
    undetected: Vec<usize>,
}

impl Performance {
    /// Counts the error patterns of a code and of the tail, single or double, that ends its CLTUs.
    pub fn new(code: Bch, tail: &[u8]) -> Self {
        let accepted = |received: u64| code.decode(received).decision != Decision::Rejected;
        let count = |sent: u64, errors: usize| -> usize {
            let shift = code.length.bits() - bits_that_matter(code);
            bch::error_patterns(bits_that_matter(code), errors)
                .filter(|error| accepted(sent ^ error << shift))
                .count()
        };
        let tail_bytes = code.length.bits() / 8;
        let tails = (tail.len() / tail_bytes) as i32;
        let tail = bch::pack(&tail[..tail_bytes]);
        let codeblock = u64::from(bch::error_control(&[]));
        Self {
            code,
            tails,
            missed_tails: (0..=4).map(|errors| count(tail, errors)).collect(),
            // Up to two errors are always corrected or detected, and more are never corrected.
            undetected: (0..=4)
                .map(|errors| if errors < 3 { 0 } else { count(codeblock, errors) })
                .collect(),
        }
    }

    /// P_S, that the start sequence is not recognized (equations 1 and 2).
    pub fn start_missed(&self, p: f64) -> f64 {
        more_errors_than(usize::from(self.code.mode.corrects()), START_SEQUENCE_BITS, p)
    }

    /// P_C, that one of a CLTU's codeblocks is rejected (equations 3 and 4).
    ///
    /// With filler bit augmentation an error in the filler bit forbids the correction of another.
    pub fn codeblock_rejected(&self, codeblocks: usize, p: f64) -> f64 {
        let bits = self.code.length.coded_bits();
        let each = match self.code.mode {
            Mode::Ted => more_errors_than(0, bits, p),
            Mode::Sec => more_errors_than(1, bits, p),
            Mode::SecWithFillerAugmentation => more_errors_than(1, bits + 1, p),
        };
        any_of(codeblocks, each)
    }

    /// P_T, that the tail sequence is missed, or both of a double tail (equations 6 and 7; E3).
    pub fn tail_missed(&self, p: f64) -> f64 {
        self.weigh(&self.missed_tails, p).powi(self.tails)
    }

    /// P_F, that the last or only frame of an independent CLTU is rejected (PLOP-1; 8.4.6.2).
    pub fn frame_rejected_alone(&self, codeblocks: usize, p: f64) -> f64 {
        either(self.start_missed(p), self.codeblock_rejected(codeblocks, p))
    }

    /// P_F2, the same for a CLTU that follows another (PLOP-2; 8.4.6.3).
    pub fn frame_rejected_in_sequence(&self, codeblocks: usize, p: f64) -> f64 {
        either(self.tail_missed(p), self.frame_rejected_alone(codeblocks, p))
    }

    /// That a codeblock of a frame is accepted with wrong data, before any CRC (8.5.3).
    ///
    /// Like the report, it counts up to four errors in a codeblock, and does not deduct frames that
    /// are also rejected. That holds to 3 % up to `p` = 0.01; beyond, the result is NaN.
    pub fn undetected_error(&self, codeblocks: usize, p: f64) -> f64 {
        if p > 0.01 { f64::NAN } else { any_of(codeblocks, self.weigh(&self.undetected, p)) }
    }

    /// The sum of expression 5 over counts of patterns with 0, 1, 2, ... errors.
    fn weigh(&self, patterns: &[usize], p: f64) -> f64 {
        let bits = bits_that_matter(self.code);
        patterns
            .iter()
            .enumerate()
            .map(|(errors, &count)| count as f64 * one_pattern(errors, bits, p))
            .sum()
    }
}

/// That exactly `errors` of `bits` bits are wrong (table 8-11).
pub fn exactly(errors: usize, bits: usize, p: f64) -> f64 {
    let patterns: f64 = (0..errors).map(|i| (bits - i) as f64 / (i + 1) as f64).product();
    patterns * one_pattern(errors, bits, p)
}

fn bits_that_matter(code: Bch) -> usize {
    code.length.coded_bits() + usize::from(code.mode == Mode::SecWithFillerAugmentation)
}

fn one_pattern(errors: usize, bits: usize, p: f64) -> f64 {
    p.powi(errors as i32) * (1.0 - p).powi((bits - errors) as i32)
}

/// Summed term by term: the report's 1 - (...) loses every digit at low error rates.
fn more_errors_than(allowed: usize, bits: usize, p: f64) -> f64 {
    (allowed + 1..=bits).map(|errors| exactly(errors, bits, p)).sum::<f64>().min(1.0)
}

fn any_of(trials: usize, each: f64) -> f64 {
    -(trials as f64 * (-each).ln_1p()).exp_m1()
}

fn either(first: f64, second: f64) -> f64 {
    first + (1.0 - first) * second
}
