//! Finds symbol pairing and puncture phase from the code alone, before decoding.

use crate::codes::convolutional::{ConvolutionalCode, MEMORY, Rate};

/// The sum of hard symbols that is constant at the end of each puncturing period.
///
/// It has an even number of terms, so it holds in either polarity.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParityCheck {
    /// The summed symbols, the newest lowest.
    pub taps: u64,
    /// Their sum on a clean channel.
    pub sum: bool,
    /// By how many failed checks another phase must lead before it is taken. The weaker the
    /// channel that the code works on, the longer chance can favour a wrong phase.
    pub lead: usize,
}

impl ParityCheck {
    /// The check of `code`. Seven periods hold one symbol more than the bits they depend on, so
    /// exactly one sum of their symbols is free of those bits.
    pub fn new(code: ConvolutionalCode) -> Self {
        let steps = code.puncturing().iter().cycle().take((MEMORY + 1) * code.period_bits());
        let symbols = steps.enumerate().flat_map(|(step, sent)| {
            let outputs = code.outputs().into_iter().zip(sent).filter(|(_, sent)| **sent);
            outputs.map(move |(output, _)| (u64::from(output.taps) << step, output.inverted))
        });
        // Gaussian elimination: each row is the bits of a sum, its symbols and its constant.
        let mut rows: Vec<(u64, u64, bool)> = Vec::new();
        for (mut bits, mut sum) in symbols {
            let mut taps = 1;
            for row in &mut rows {
                row.1 <<= 1;
                if bits ^ row.0 < bits {
                    (bits, taps, sum) = (bits ^ row.0, taps ^ row.1, sum ^ row.2);
                }
            }
            rows.push((bits, taps, sum));
        }
        let (_, taps, sum) = *rows.iter().find(|row| row.0 == 0).expect("one row is redundant");
        const LAST_OF_FOUR: u64 = 0x1111_1111_1111_1111;
        let differing = if code.exchanges() { (taps ^ taps >> 1) & LAST_OF_FOUR } else { 0 };
        let taps = taps ^ (3 * differing);
        let lead = match code.rate() {
            Rate::Half => 128,
            Rate::TwoThirds | Rate::ThreeQuarters => 64,
            Rate::FiveSixths | Rate::SevenEighths => 32,
        };
        Self { taps, sum, lead }
    }
}

/// Keeps the phase at which the [`ParityCheck`] fails least.
///
/// Every other phase scores a point when the present one fails and loses one, down to zero, when
/// it fails itself. One that reaches [`ParityCheck::lead`] takes over. The stream is taken to start
/// with a period, so an aligned stream is decoded from its first bit.
///
/// Constant data passes the check at more than one phase, and noise alone would then move the
/// scores. So they rest while the pairs of symbols mostly repeat. A strong signal needs no long
/// lead, which mostly constant frames would be slow to give: a phase also takes over once it has
/// not failed during [`Self::STREAK`] failures of the present one.
#[derive(Clone, Debug)]
pub struct NodeSync {
    check: ParityCheck,
    signs: u64,
    /// The slot of the next symbol.
    slot: usize,
    /// The score of each phase, by the slot that it takes for the last of a period.
    scores: Vec<usize>,
    /// Likewise, the failures of the present phase since each last failed itself.
    streaks: Vec<usize>,
    /// Goes up with a pair that repeats the last, and down with any other.
    steadiness: usize,
}

impl NodeSync {
    /// The streak with which a phase takes over. Chance adds to one about one time in three.
    pub const STREAK: usize = 32;
    /// The steadiness from which the scores rest. It stays below twice this.
    pub const STEADY: usize = 8;

    /// A synchronizer at the start of a stream.
    pub fn new(code: ConvolutionalCode) -> Self {
        let scores = vec![0; code.period_symbols() - 1];
        Self {
            check: ParityCheck::new(code),
            signs: 0,
            slot: 0,
            streaks: scores.clone(),
            scores,
            steadiness: 0,
        }
    }

    /// Takes the signs of two symbols, and gives their slots in the puncturing period.
    pub fn push(&mut self, ones: [bool; 2]) -> [usize; 2] {
        let (last, period) = (self.scores.len(), self.scores.len() + 1);
        let slots = [self.slot, (self.slot + 1) % period];
        let mut failed_slots = 0;
        for (one, slot) in ones.into_iter().zip(slots) {
            self.signs = self.signs << 1 | u64::from(one);
            let sum = (self.signs & self.check.taps).count_ones() % 2 == 1;
            failed_slots |= usize::from(sum != self.check.sum) << slot;
        }
        self.slot = (self.slot + 2) % period;
        let wins = |(&score, &streak): (&usize, &usize)| {
            score == self.check.lead || streak == Self::STREAK
        };
        if let Some(winner) = self.scores.iter().zip(&self.streaks).position(wins) {
            self.slot = (self.slot + last - winner) % period;
            self.scores.fill(0);
            self.streaks.fill(0);
        } else {
            for (slot, (score, streak)) in self.scores.iter_mut().zip(&mut self.streaks).enumerate()
            {
                let (present_fails, fails) = (failed_slots >> last, failed_slots >> slot & 1);
                *streak = if fails == 1 { 0 } else { *streak + present_fails };
                if self.steadiness < Self::STEADY {
                    *score = (*score + present_fails).saturating_sub(fails);
                }
            }
        }
        self.steadiness = match (self.signs ^ self.signs >> 2) & 3 {
            0 => (self.steadiness + 1).min(2 * Self::STEADY - 1),
            _ => self.steadiness.saturating_sub(1),
        };
        slots
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_basic_code_checks_each_generator_against_the_other() {
        // C1 filtered by G2 equals C2 filtered by G1; five inverted terms make the sum 1.
        let check = ParityCheck::new(ConvolutionalCode::BASIC);
        assert_eq!((check.taps, check.sum), (0b11_10_00_11_11_01_11, true));
    }
}
