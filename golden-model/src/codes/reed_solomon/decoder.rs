//! The errors-only Reed-Solomon decoder: Berlekamp-Massey, Chien search and Forney's formula.

use std::fmt::Debug;

use super::field::{beta, evaluate, inverse, multiply};
use super::{Encoder, ReedSolomonCode};

/// A decoder of one Reed-Solomon code.
pub trait Correct: Debug + Send + Sync {
    /// Does what [`Decoder::decode`] does.
    fn decode(&self, codeblock: &mut [u8]) -> Vec<Option<usize>>;
}

/// Corrects interleaved codewords.
///
/// A pass does not prove that the codeblock was aligned: the code is cyclic, and constant blocks
/// are codewords. The receiver guards against that.
#[derive(Clone, Debug)]
pub struct Decoder {
    code: ReedSolomonCode,
    encoder: Encoder,
}

impl Correct for Decoder {
    fn decode(&self, codeblock: &mut [u8]) -> Vec<Option<usize>> {
        Decoder::decode(self, codeblock)
    }
}

impl Decoder {
    /// A decoder for `code`.
    pub fn new(code: ReedSolomonCode) -> Self {
        Self { code, encoder: Encoder::new(code) }
    }

    /// Corrects a transmitted codeblock in place.
    ///
    /// Gives for each codeword the number of corrected symbols, or `None` if it failed. A failed
    /// codeword is left as it was received.
    pub fn decode(&self, codeblock: &mut [u8]) -> Vec<Option<usize>> {
        assert_eq!(codeblock.len(), self.code.codeblock_bytes());
        let (depth, basis) = (self.code.depth(), self.code.basis());
        let (frame, received) = codeblock.split_at(self.code.frame_bytes());
        let mut difference = self.encoder.check_symbols(frame);
        if difference == received {
            return vec![Some(0); depth];
        }
        difference.iter_mut().zip(received).for_each(|(computed, symbol)| *computed ^= symbol);

        let correct = |codeword: usize| {
            // The received word modulo the generator has the same syndromes as the word itself.
            let symbols = difference.iter().skip(codeword).step_by(depth);
            let remainder: Vec<u8> = symbols.rev().map(|&symbol| basis.element(symbol)).collect();
            let errors = self.errors(&remainder)?;
            for &(power, value) in &errors {
                let place = self.code.codeword_symbols() - 1 - power;
                codeblock[place * depth + codeword] ^= basis.symbol(value);
            }
            Some(errors.len())
        };
        (0..depth).map(correct).collect()
    }

    /// The power of x and the value of each error.
    fn errors(&self, remainder: &[u8]) -> Option<Vec<(usize, u8)>> {
        if remainder.iter().all(|&coefficient| coefficient == 0) {
            return Some(Vec::new());
        }
        let roots = (self.code.first_root()..).take(self.code.check_symbols());
        let syndromes: Vec<u8> = roots.map(|j| evaluate(remainder, beta(j))).collect();
        let locator = berlekamp_massey(&syndromes);
        let count = locator.len() - 1;
        if count > self.code.correctable() {
            return None;
        }

        // Only sent symbols are searched, so a root in the virtual fill leaves one root missing.
        let is_root = |&power: &usize| evaluate(&locator, beta(-(power as isize))) == 0;
        let powers: Vec<usize> = (0..self.code.codeword_symbols()).filter(is_root).collect();
        if powers.len() != count {
            return None;
        }
        Some(error_values(self.code, &locator, &syndromes, &powers))
    }
}

/// Forney's formula: each of the locator's `powers` of x, with the value of the error there.
pub(super) fn error_values(
    code: ReedSolomonCode,
    locator: &[u8],
    syndromes: &[u8],
    powers: &[usize],
) -> Vec<(usize, u8)> {
    let evaluator: Vec<u8> = (0..powers.len()).map(|i| convolve(locator, syndromes, i)).collect();
    let odd_terms: Vec<u8> = locator.iter().zip(0..).map(|(&c, i)| c * (i % 2)).collect();
    let forney = |&power: &usize| {
        let (x, shift) = (beta(-(power as isize)), beta(-(power as isize) * code.first_root()));
        let numerator = multiply(evaluate(&evaluator, x), shift);
        (power, multiply(numerator, inverse(evaluate(&odd_terms, x))))
    };
    powers.iter().map(forney).collect()
}

/// The coefficient of x^`power` in the product of the locator and the syndrome polynomial.
pub(super) fn convolve(locator: &[u8], syndromes: &[u8], power: usize) -> u8 {
    let pairs = locator.iter().zip(syndromes[..=power].iter().rev());
    pairs.fold(0, |sum, (&a, &b)| sum ^ multiply(a, b))
}

/// The shortest shift register that generates the syndromes, with one coefficient more than its
/// length even where the highest is zero.
pub(super) fn berlekamp_massey(syndromes: &[u8]) -> Vec<u8> {
    let mut locator = vec![1];
    // The locator before its last growth, divided by the discrepancy then, and that step.
    let (mut correction, mut since) = (vec![1], 0);
    for step in 0..syndromes.len() {
        since += 1;
        let discrepancy = convolve(&locator, syndromes, step);
        if discrepancy == 0 {
            continue;
        }
        let before = locator.clone();
        locator.resize(locator.len().max(correction.len() + since), 0);
        for (coefficient, &term) in locator[since..].iter_mut().zip(&correction) {
            *coefficient ^= multiply(discrepancy, term);
        }
        if locator.len() > before.len() {
            correction = before.iter().map(|&c| multiply(c, inverse(discrepancy))).collect();
            since = 0;
        }
    }
    locator
}

#[cfg(test)]
mod tests {
    use rand::seq::index::sample;
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::super::{Basis, DEPTHS, Strength};
    use super::*;
    use crate::options::Choice;

    #[test]
    fn up_to_e_errors_are_corrected_and_more_leave_the_codeword_alone() {
        let mut rng = Pcg64::seed_from_u64(1);
        for round in 0..400 {
            let (strength, basis) = (Strength::ALL[round % 2], Basis::ALL[round / 2 % 2]);
            let (depth, length) = (DEPTHS[rng.gen_range(0..8)], rng.gen_range(1..=223));
            let code = ReedSolomonCode::new(strength, depth, basis, Some(depth * length)).unwrap();
            let frame: Vec<u8> = (0..code.frame_bytes()).map(|_| rng.r#gen()).collect();
            let mut block = Encoder::new(code).encode(&frame);
            let (mut expected, mut counts) = (block.clone(), Vec::new());
            for codeword in 0..depth {
                let errors = rng.gen_range(0..=code.correctable() + 2);
                let bearable = errors <= code.correctable();
                for place in sample(&mut rng, code.codeword_symbols(), errors) {
                    let index = place * depth + codeword;
                    block[index] ^= rng.gen_range(1..=255);
                    expected[index] = if bearable { expected[index] } else { block[index] };
                }
                counts.push(bearable.then_some(errors));
            }
            assert_eq!(Decoder::new(code).decode(&mut block), counts);
            assert_eq!(block, expected);
        }
    }

    #[test]
    fn a_correction_in_the_virtual_fill_is_a_failure() {
        let whole = ReedSolomonCode::new(Strength::E16, 1, Basis::Dual, None).unwrap();
        let mut frame = [0x42; 223];
        frame[..23].fill(0);
        frame[22] = 7;
        let mut shortened = Encoder::new(whole).encode(&frame)[23..].to_vec();
        let code = ReedSolomonCode::new(Strength::E16, 1, Basis::Dual, Some(200)).unwrap();
        assert_eq!(Decoder::new(code).decode(&mut shortened), [None]);
    }
}
