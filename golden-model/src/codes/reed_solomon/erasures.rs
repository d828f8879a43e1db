//! The errors-and-erasures decoder, for a codeword whose symbols are not all equally sure.
//!
//! It erases the least sure symbols, two more in each trial. Every erasure spends a check symbol
//! that would have shown a miscorrection. To make up for that, a trial counts only if the errors
//! that it finds are among the less sure symbols too: true errors are, and those of a miscorrection
//! lie anywhere.

use super::ReedSolomonCode;
use super::decoder::{berlekamp_massey, convolve, error_values};
use super::field::{beta, evaluate, multiply};

/// The erasures that each trial adds. One alone would lose an error for nothing.
const STEP: usize = 2;

/// Decodes single codewords with a bounded chance of a miscorrection.
#[derive(Clone, Debug)]
pub struct ErasureDecoder {
    code: ReedSolomonCode,
    /// For each trial and each number of errors: among how many of the least sure symbols they must
    /// lie, the erased ones included. Zero if no choice would be safe.
    reaches: Vec<Vec<usize>>,
}

impl ErasureDecoder {
    /// A decoder that takes a word with random syndromes for a codeword with at most that `chance`.
    pub fn new(code: ReedSolomonCode, chance: f64) -> Self {
        let trial = |erased: usize| {
            let most = (code.check_symbols() - erased) / 2;
            // Of a trial's share, the most errors get a half, one fewer a quarter, and so on.
            let reach = |errors: usize| {
                let share = chance / code.correctable() as f64 / f64::from(2 << (most - errors));
                let is_safe = |&reach: &usize| passing(code, erased, errors, reach) <= share;
                (erased + errors..=code.codeword_symbols()).take_while(is_safe).last().unwrap_or(0)
            };
            (0..=most).map(reach).collect()
        };
        Self { code, reaches: (0..code.check_symbols()).step_by(STEP).map(trial).collect() }
    }

    /// That chance as it comes out: the sum over all trials and all numbers of errors.
    pub fn chance(&self) -> f64 {
        let of_trial = |(trial, reaches): (usize, &Vec<usize>)| {
            let allowed = reaches.iter().enumerate().filter(|&(_, &reach)| reach > 0);
            allowed
                .map(|(errors, &reach)| passing(self.code, STEP * trial, errors, reach))
                .sum::<f64>()
        };
        self.reaches.iter().enumerate().map(of_trial).sum()
    }

    /// Whether it would accept so many errors and no erasure, wherever they lie.
    pub fn trusts(&self, errors: usize) -> bool {
        self.reaches[0][errors] == self.code.codeword_symbols()
    }

    /// Corrects a codeword as it is sent, and gives the number of symbols that it erased.
    ///
    /// Only a symbol that is less sure than half of them is erased, so hard decisions never are.
    pub fn decode(&self, codeword: &mut [u8], sureness: &[u16]) -> Option<usize> {
        let (code, last) = (self.code, codeword.len() - 1);
        // The powers of x, from that of the least sure symbol on.
        let mut powers = Vec::from_iter(0..=last);
        powers.sort_by_key(|&power| sureness[last - power]);
        let usual = sureness[last - powers[last / 2]];
        let erasable = powers.partition_point(|&power| sureness[last - power] < usual);

        let word =
            Vec::from_iter(codeword.iter().rev().map(|&symbol| code.basis().element(symbol)));
        let roots = (code.first_root()..).take(code.check_symbols());
        let syndromes = Vec::from_iter(roots.map(|j| evaluate(&word, beta(j))));
        let mut trials = (0..=erasable).step_by(STEP).zip(&self.reaches);
        let (erased, wrong) = trials.find_map(|(erased, reaches)| {
            Some((erased, locate(&syndromes, &powers, erased, reaches)?))
        })?;
        let values = error_values(code, &locator(&wrong), &syndromes, &wrong);
        for (power, value) in values {
            codeword[last - power] ^= code.basis().symbol(value);
        }
        Some(erased)
    }
}

/// The first `erased` of `powers` and those of the further errors, if they are within reach.
fn locate(
    syndromes: &[u8],
    powers: &[usize],
    erased: usize,
    reaches: &[usize],
) -> Option<Vec<usize>> {
    // Forney's syndromes, in which the erased symbols do not show.
    let erasures = locator(&powers[..erased]);
    let rest = (erased..syndromes.len()).map(|power| convolve(&erasures, syndromes, power));
    let errors = berlekamp_massey(&Vec::from_iter(rest));
    let count = errors.len() - 1;
    let reach = *reaches.get(count).filter(|&&reach| reach > 0)?;
    let is_root = |&&power: &&usize| evaluate(&errors, beta(-(power as isize))) == 0;
    let found = powers[erased..reach].iter().filter(is_root);
    let wrong = Vec::from_iter(powers[..erased].iter().chain(found).copied());
    (wrong.len() == erased + count).then_some(wrong)
}

/// The polynomial that has a root for each of these powers of x.
fn locator(powers: &[usize]) -> Vec<u8> {
    let mut product = vec![0; powers.len() + 1];
    product[0] = 1;
    for (degree, &power) in powers.iter().enumerate() {
        let factor = beta(power as isize);
        (0..=degree).rev().for_each(|term| product[term + 1] ^= multiply(product[term], factor));
    }
    product
}

/// The share of all syndromes that so many erasures and errors within that reach explain.
fn passing(code: ReedSolomonCode, erased: usize, errors: usize, reach: usize) -> f64 {
    let ways = |error: usize| 255.0 * (reach - erased - error) as f64 / (error + 1) as f64;
    (0..errors).map(ways).product::<f64>() / 256_f64.powi((code.check_symbols() - erased) as i32)
}

#[cfg(test)]
mod tests {
    use rand::seq::SliceRandom;
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::super::{Basis, Encoder, Strength};
    use super::*;

    /// A codeword, and a sureness for each symbol that no other has.
    fn codeword(code: ReedSolomonCode, rng: &mut Pcg64) -> (Vec<u8>, Vec<u16>) {
        let frame = Vec::from_iter((0..code.frame_bytes()).map(|_| rng.r#gen()));
        let mut sureness = Vec::from_iter(0..code.codeword_symbols() as u16);
        sureness.shuffle(rng);
        (Encoder::new(code).encode(&frame), sureness)
    }

    #[test]
    fn errors_beyond_e_are_corrected_only_among_the_unsure_symbols() {
        let mut rng = Pcg64::seed_from_u64(1);
        for (strength, basis, bytes, errors) in [
            (Strength::E16, Basis::Dual, 223, 26),
            (Strength::E16, Basis::Conventional, 40, 19),
            (Strength::E8, Basis::Dual, 239, 10),
        ] {
            let code = ReedSolomonCode::new(strength, 1, basis, Some(bytes)).unwrap();
            let (decoder, (sent, sureness)) =
                (ErasureDecoder::new(code, 1e-9), codeword(code, &mut rng));
            let spoiled = |ranks: std::ops::Range<u16>| {
                let error = |rank| if ranks.contains(&rank) { rank as u8 % 200 + 1 } else { 0 };
                Vec::from_iter(sent.iter().zip(&sureness).map(|(byte, &rank)| byte ^ error(rank)))
            };
            let mut unsure = spoiled(0..errors);
            assert!(decoder.decode(&mut unsure.clone(), &vec![32; sent.len()]).is_none());
            assert!(decoder.decode(&mut unsure, &sureness).is_some_and(|erased| erased > 0));
            assert_eq!(unsure, sent);
            assert_eq!(decoder.decode(&mut spoiled(40..40 + errors), &sureness), None);
        }
    }

    /// A chance of 1e-8 cannot be counted, so the same arithmetic is tested at one that can.
    #[test]
    fn random_words_pass_as_often_as_is_worked_out() {
        let code = ReedSolomonCode::new(Strength::E8, 1, Basis::Dual, Some(84)).unwrap();
        let (decoder, mut rng) = (ErasureDecoder::new(code, 0.1), Pcg64::seed_from_u64(2));
        let (mut word, sureness) = codeword(code, &mut rng);
        let passes = |_: &u32| {
            rng.fill(&mut word[..]);
            decoder.decode(&mut word, &sureness).is_some()
        };
        let (passed, expected) =
            ((0..20_000).filter(passes).count() as f64, 2e4 * decoder.chance());
        assert!(expected > 100.0 && (passed - expected).abs() < 4.0 * expected.sqrt(), "{passed}");
    }
}
