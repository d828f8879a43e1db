//! Finds the Reed-Solomon code behind a marker: strength, interleaving, basis and virtual fill.

use std::cmp::Reverse;
use std::sync::LazyLock;

use spacefec_fast::Fast;
use spacefec_model::codes::randomizer::{Randomizer, Sequence};
use spacefec_model::codes::reed_solomon::{Basis, Correct, DEPTHS, ReedSolomonCode, Strength};
use spacefec_model::links::tm::{Coding, Period};
use spacefec_model::options::Choice;
use spacefec_model::parts::Parts;

use super::{RANDOMIZERS, Sighting, link};
use crate::markers::Hit;
use crate::{Finding, chance};

/// The symbols of a whole codeword, and the bytes of the longest codeblock.
const WHOLE: usize = 255;
pub const MOST_BYTES: usize = WHOLE * DEPTHS[DEPTHS.len() - 1];
/// The evidence that thousands of wrong guesses do not reach.
pub const SURE: f64 = 36.0;
/// The codeblocks on which the likely lengths are tried, and those on which all are.
const BLOCKS: usize = 12;
const SWEPT_BLOCKS: usize = 3;
/// The code is cyclic, so a guess that is a symbol too long costs only one correction.
const LENGTH_STEP: usize = 3;

/// The decoders of whole codewords of field elements, by [`Strength`].
static DECODERS: LazyLock<[Box<dyn Correct>; 2]> = LazyLock::new(|| {
    [Strength::E16, Strength::E8].map(|strength| Fast.reed_solomon(whole(strength)))
});
/// The sequences, by [`Period`].
static SEQUENCES: LazyLock<[Randomizer; 2]> = LazyLock::new(|| {
    [Period::Short, Period::Long].map(|period| Randomizer::new(period.sequence(), MOST_BYTES))
});

fn whole(strength: Strength) -> ReedSolomonCode {
    ReedSolomonCode::new(strength, 1, Basis::Conventional, None).expect("a whole code is legal")
}

/// A code and a randomizer.
#[derive(Clone, Copy, Debug)]
pub struct Guess {
    strength: Strength,
    depth: usize,
    basis: Basis,
    randomizer: Option<Period>,
    /// The symbols of a codeword that are sent.
    length: usize,
}

impl Guess {
    /// Every guess without virtual fill.
    pub fn whole() -> impl Iterator<Item = Self> + Clone {
        let codes =
            Strength::ALL.iter().flat_map(|&strength| DEPTHS.map(|depth| (strength, depth)));
        codes.flat_map(|(strength, depth)| {
            Basis::ALL.iter().flat_map(move |&basis| {
                RANDOMIZERS.map(|randomizer| Self {
                    strength,
                    depth,
                    basis,
                    randomizer,
                    length: WHOLE,
                })
            })
        })
    }

    /// Every guess whose codeblock has so many bits.
    pub fn filling(bits: usize) -> impl Iterator<Item = Self> + Clone {
        let fits = move |guess: &Self| bits.is_multiple_of(8 * guess.depth);
        Self::whole()
            .filter(fits)
            .map(move |guess| Self { length: bits / 8 / guess.depth, ..guess })
    }

    fn check_symbols(self) -> usize {
        whole(self.strength).check_symbols()
    }

    /// The evidence that `block` starts with such a codeblock: that of its codewords, up to one
    /// that fails.
    pub fn evidence(self, block: &[u8]) -> f64 {
        if !(self.check_symbols() + 1..=WHOLE.min(block.len() / self.depth)).contains(&self.length)
        {
            return 0.0;
        }
        let codewords = (0..self.depth).map_while(|codeword| self.decode(block, codeword));
        codewords.sum()
    }

    /// The evidence of one of the interleaved codewords, unless it fails.
    fn decode(self, block: &[u8], codeword: usize) -> Option<f64> {
        let mask = |period: Period, index: usize| SEQUENCES[period as usize].pattern()[index];
        let places = (codeword..).step_by(self.depth).take(self.length);
        let (mut word, fill) = ([0; WHOLE], WHOLE - self.length);
        for (element, index) in word[fill..].iter_mut().zip(places.clone()) {
            let added = self.randomizer.map_or(0, |period| mask(period, index));
            *element = self.basis.element(block[index] ^ added);
        }
        let errors = DECODERS[self.strength as usize].decode(&mut word)[0]?;
        if word[..fill].iter().any(|&element| element != 0) {
            return None;
        }
        // Constants, short cycles and the 255-bit sequence at any shift are codewords by nature.
        let sent: Vec<u8> =
            word[fill..].iter().map(|&element| self.basis.symbol(element)).collect();
        let unmasked =
            sent.iter().zip(places).map(|(byte, index)| byte ^ mask(Period::Short, index));
        let recurrence = |earlier: &[u8]| {
            let last = earlier.len() - 1;
            Sequence::TM_255.lags.iter().fold(earlier[last], |sum, lag| sum ^ earlier[last - lag])
        };
        let unshifted = sent.windows(Sequence::TM_255.degree() + 1).map(recurrence);
        if [&sent, &unmasked.collect(), &unshifted.collect()]
            .into_iter()
            .any(|word| ends_dull(word))
        {
            return Some(0.0);
        }
        Some(8.0 * (self.check_symbols() - errors) as f64 - chance::placing(errors, self.length))
    }

    /// The strength, randomizer and length that need the fewest corrections in `blocks`, with their evidence.
    fn refined(self, blocks: &[&Vec<u8>]) -> (Self, f64) {
        let longest = WHOLE.min(self.length + LENGTH_STEP);
        let guesses = Strength::ALL.iter().flat_map(|&strength| {
            (1..=longest).flat_map(move |length| {
                RANDOMIZERS.map(|randomizer| Self { strength, length, randomizer, ..self })
            })
        });
        let judged =
            |guess: Self| (guess, blocks.iter().map(|block| guess.evidence(block)).sum::<f64>());
        // Zeros behind a codeword make a longer one. One zero is likelier its own last symbol.
        let rank = |&(guess, bits): &(Self, f64)| {
            (
                bits as i64,
                Reverse(guess.length.saturating_sub(2 * usize::from(guess.length == self.length))),
            )
        };
        guesses.map(judged).max_by_key(rank).unwrap_or((self, 0.0))
    }

    fn coding(self) -> Option<Coding> {
        let frame_bytes = self.depth * (self.length - self.check_symbols());
        let code = ReedSolomonCode::new(self.strength, self.depth, self.basis, Some(frame_bytes));
        code.ok().map(Coding::ReedSolomon)
    }
}

/// Whether the last bytes, which are check symbols, take too few values to be anyone's parity.
fn ends_dull(word: &[u8]) -> bool {
    let mut last = word[word.len().saturating_sub(16)..].to_vec();
    let count = last.len();
    last.sort_unstable();
    last.dedup();
    2 * last.len() <= count
}

/// The link, if codewords decode behind the markers.
pub fn find(symbols: &[i8], seen: &Sighting) -> Option<Finding> {
    let block = |hit: Hit| seen.view.bytes(hit.end, MOST_BYTES, hit.inverted);
    let blocks: Vec<Vec<u8>> = seen.markers.best(BLOCKS).into_iter().map(block).collect();
    let room = seen.markers.most_room();
    let likely = seen.markers.room().into_iter().flat_map(Guess::filling).chain(Guess::whole());
    // Fill may lie between the codeblocks, and then the spacing says nothing.
    let shorter = |guess: Guess| {
        let longest = room.map_or(WHOLE, |bits| WHOLE.min(bits / 8 / guess.depth));
        (1..=longest).rev().step_by(LENGTH_STEP).map(move |length| Guess { length, ..guess })
    };
    let swept = Guess::whole().flat_map(shorter);
    let first = blocks.iter().flat_map(|block| likely.clone().map(move |guess| (guess, block)));
    let then = blocks
        .iter()
        .take(SWEPT_BLOCKS)
        .flat_map(|block| swept.clone().map(move |guess| (guess, block)));

    let promising = first.chain(then).filter(|(guess, block)| guess.evidence(block) >= SURE / 2.0);
    promising.take(4).find_map(|(guess, _)| {
        let holding = blocks.iter().filter(|block| guess.evidence(block) > 0.0);
        let (guess, bits) = guess.refined(&Vec::from_iter(holding.take(SWEPT_BLOCKS)));
        link::confirm(symbols, seen, guess.coding().filter(|_| bits >= SURE)?, &RANDOMIZERS)
    })
}
