//! A decoder of a whole block that can be told some bytes, and says how sure it is of the others.
//!
//! It is the max-log forward-backward algorithm, so its bytes are those of the Viterbi path. A state
//! holds the last six bits, so a look at the states after every four steps sees each half of a byte.

use std::array::from_fn;

use super::viterbi::branch_signs;
use super::{ConvolutionalCode, MEMORY};

const STATES: usize = 1 << MEMORY;
const BUTTERFLIES: usize = STATES / 2;
/// What a path pays for contradicting half of a known byte: more than any detour can gain, and
/// little enough for the sum of both directions to fit an `i16`.
const CONTRADICTION: i16 = 2500;

type Costs = [i16; STATES];

/// A byte, and how much dearer the best path with another byte in its place is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Guess {
    /// The byte.
    pub byte: u8,
    /// Zero for a tie.
    pub sureness: u16,
}

/// Decodes blocks of whole bytes, from an unknown state to an unknown state.
#[derive(Clone, Debug)]
pub struct SoftOutput {
    signs: [[i16; BUTTERFLIES]; 2],
    /// The last four bits of the data in each state.
    nibbles: [u8; STATES],
}

impl SoftOutput {
    /// A decoder of data that was encoded as it is, or as changes of level under `nrz_m`.
    pub fn new(code: ConvolutionalCode, nrz_m: bool) -> Self {
        let nibble = |state: usize| (if nrz_m { state ^ state >> 1 } else { state }) as u8 & 15;
        Self { signs: branch_signs(code), nibbles: from_fn(nibble) }
    }

    /// Takes the two symbols of each bit, zero where punctured, and what is known of each byte.
    pub fn decode(&self, steps: &[[i8; 2]], known: &[Option<u8>]) -> Vec<Guess> {
        let halves = steps.as_chunks::<4>().0;
        let known = |half: usize| known[half / 2].map(|byte| byte >> (4 * (1 - half % 2)) & 15);

        let (mut costs, mut forward) = ([0; STATES], Vec::with_capacity(halves.len()));
        for (half, steps) in halves.iter().enumerate() {
            steps.iter().for_each(|&step| costs = self.advance(&costs, step));
            self.hold(&mut costs, known(half));
            forward.push(costs);
        }

        let mut guesses = vec![Guess { byte: 0, sureness: u16::MAX }; halves.len() / 2];
        costs = [0; STATES];
        for (half, (steps, before)) in halves.iter().zip(&forward).enumerate().rev() {
            let (nibble, sureness) =
                known(half).map_or_else(|| self.best(before, &costs), |nibble| (nibble, u16::MAX));
            let guess = &mut guesses[half / 2];
            *guess = Guess {
                byte: guess.byte >> 4 | nibble << 4,
                sureness: guess.sureness.min(sureness),
            };
            self.hold(&mut costs, known(half));
            steps.iter().rev().for_each(|&step| costs = self.retreat(&costs, step));
        }
        guesses
    }

    /// The cost of the branch between each butterfly's lowest states.
    #[inline(always)]
    fn branches(&self, symbols: [i8; 2]) -> [i16; BUTTERFLIES] {
        let term =
            |output: usize, j: usize| self.signs[output][j].wrapping_mul(symbols[output].into());
        let mut branches = [0; BUTTERFLIES];
        for (j, branch) in branches.iter_mut().enumerate() {
            *branch = term(0, j).wrapping_add(term(1, j));
        }
        branches
    }

    #[inline(always)]
    fn advance(&self, costs: &Costs, symbols: [i8; 2]) -> Costs {
        let (branches, mut next) = (self.branches(symbols), [0; STATES]);
        for (j, next) in next.as_chunks_mut().0.iter_mut().enumerate() {
            *next = butterfly([costs[j], costs[j + BUTTERFLIES]], branches[j]);
        }
        next
    }

    #[inline(always)]
    fn retreat(&self, costs: &Costs, symbols: [i8; 2]) -> Costs {
        let (branches, mut earlier) = (self.branches(symbols), [0; STATES]);
        for (j, &later) in costs.as_chunks().0.iter().enumerate() {
            [earlier[j], earlier[j + BUTTERFLIES]] = butterfly(later, branches[j]);
        }
        earlier
    }

    /// Keeps the costs about zero, and charges the states that contradict a known half of a byte.
    #[inline(always)]
    fn hold(&self, costs: &mut Costs, known: Option<u8>) {
        let (level, charge) = (costs[0], if known.is_some() { CONTRADICTION } else { 0 });
        for (cost, &nibble) in costs.iter_mut().zip(&self.nibbles) {
            let charge = if nibble == known.unwrap_or(0) { 0 } else { charge };
            *cost = cost.wrapping_sub(level).wrapping_add(charge);
        }
    }

    /// The half of a byte on the best path, and how much dearer the next best is.
    #[inline(always)]
    fn best(&self, before: &Costs, after: &Costs) -> (u8, u16) {
        let mut cheapest = [i16::MAX; 16];
        for ((before, after), &nibble) in before.iter().zip(after).zip(&self.nibbles) {
            let cheapest = &mut cheapest[usize::from(nibble & 15)];
            *cheapest = (*cheapest).min(before.wrapping_add(*after));
        }
        let nibble = (0..16).min_by_key(|&nibble| cheapest[nibble]).unwrap_or(0);
        let best = std::mem::replace(&mut cheapest[nibble], i16::MAX);
        (nibble as u8, cheapest.into_iter().fold(i16::MAX, i16::min).abs_diff(best))
    }
}

/// Both generators tap the newest and the oldest bit, so the four branches of a butterfly cost one
/// amount or its negative.
#[inline(always)]
fn butterfly([low, high]: [i16; 2], branch: i16) -> [i16; 2] {
    [
        low.wrapping_add(branch).min(high.wrapping_sub(branch)),
        low.wrapping_sub(branch).min(high.wrapping_add(branch)),
    ]
}

#[cfg(test)]
mod tests {
    use super::super::Encoder;
    use super::*;
    use crate::symbols::Symbols;

    #[test]
    fn a_byte_before_a_gap_is_unsure_and_a_known_neighbour_makes_it_surer() {
        let (code, data, mut sent) = (ConvolutionalCode::BASIC, *b"spacefec", Symbols::default());
        Encoder::new(code).encode(&data, &mut sent);
        let (mut soft, decoder) = (sent.to_soft(127), SoftOutput::new(code, false));
        let clean = decoder.decode(soft.as_chunks().0, &[None; 8]);
        assert_eq!(Vec::from_iter(clean.iter().map(|guess| guess.byte)), data);
        // The nearest other path differs in 10 symbols, the free distance.
        assert_eq!(clean[3].sureness, 10 * 2 * 127);

        // Three of those 10 symbols fall into this gap. Paths that change the next byte too lose more.
        soft[72..100].fill(0);
        let mut known = data.map(Some);
        known[3] = None;
        let [alone, helped] = [[None; 8], known].map(|k| decoder.decode(soft.as_chunks().0, &k)[3]);
        assert!(alone.sureness < helped.sureness);
        assert_eq!(helped, Guess { byte: data[3], sureness: 7 * 2 * 127 });
    }
}
