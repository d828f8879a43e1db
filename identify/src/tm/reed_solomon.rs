//! Finds the Reed-Solomon code behind a marker: strength, interleaving, basis and virtual fill.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use spacefec_fast::Fast;
use spacefec_model::codes::randomizer::{Randomizer, Sequence};
use spacefec_model::codes::reed_solomon::{Basis, Correct, DEPTHS, ReedSolomonCode, Strength};
use spacefec_model::links::tm::{Coding, Period};
use spacefec_model::options::Choice;
use spacefec_model::parts::Parts;

use super::{RANDOMIZERS, Sighting, Survey, link};
use crate::effort::Work;
use crate::markers::Hit;
use crate::{Finding, Grade, chance};

/// The symbols of a whole codeword, and the bytes of the longest codeblock.
const WHOLE: usize = 255;
pub const MOST_BYTES: usize = WHOLE * DEPTHS[DEPTHS.len() - 1];
/// The evidence that thousands of wrong guesses do not reach.
pub const SURE: f64 = 36.0;
/// The codeblocks that are tried: with the codes that fill the markers' spacing, since few may
/// decode; with those that have no virtual fill; and with every length.
const BLOCKS: usize = 512;
const WHOLE_BLOCKS: usize = 12;
const SWEPT_BLOCKS: usize = 3;
/// The code is cyclic, so a guess that is a symbol too long costs only one correction.
const LENGTH_STEP: usize = 3;

/// The guesses that are refined, and the decoded codeblocks by which they are compared.
const MOST_RIVALS: usize = 3;
const JUDGED_BLOCKS: usize = 8;
/// A burst may end before its last bytes are through the Viterbi decoder, and so in every frame.
const TAIL_BYTES: usize = 2;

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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

    /// This guess with virtual fill, in steps of so many symbols.
    pub fn shorter(self, step: usize) -> impl Iterator<Item = Self> + Clone {
        let lengths = (self.check_symbols() + 1..self.length).rev().step_by(step);
        lengths.map(move |length| Self { length, ..self })
    }

    /// The length of its codeblock.
    pub fn bytes(self) -> usize {
        self.depth * self.length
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
        codewords.map(|(bits, _)| bits).sum()
    }

    /// The evidence of one of the interleaved codewords and the places in `block` that it corrects,
    /// unless it fails.
    fn decode(self, block: &[u8], codeword: usize) -> Option<(f64, Vec<usize>)> {
        let mask = |period: Period, index: usize| SEQUENCES[period as usize].pattern()[index];
        let places = (codeword..).step_by(self.depth).take(self.length);
        let (mut word, fill) = ([0; WHOLE], WHOLE - self.length);
        for (element, index) in word[fill..].iter_mut().zip(places.clone()) {
            let added = self.randomizer.map_or(0, |period| mask(period, index));
            *element = self.basis.element(block[index] ^ added);
        }
        let received = word;
        let errors = DECODERS[self.strength as usize].decode(&mut word)[0]?;
        if word[..fill].iter().any(|&element| element != 0) {
            return None;
        }
        let changed = places.clone().zip(fill..).filter(|&(_, at)| word[at] != received[at]);
        let corrected = Vec::from_iter(changed.map(|(place, _)| place));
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
            .any(|word| chance::is_dull(word))
        {
            return Some((0.0, corrected));
        }
        let bits = 8.0 * (self.check_symbols() - errors) as f64;
        Some((bits - chance::placing(errors, self.length), corrected))
    }

    /// The places that are corrected in `block`, if all of its codewords decode.
    fn corrections(self, block: &[u8]) -> Option<Vec<usize>> {
        let block = block.get(..self.bytes()).filter(|_| self.length > self.check_symbols())?;
        let each = (0..self.depth).map(|codeword| Some(self.decode(block, codeword)?.1));
        Some(each.collect::<Option<Vec<_>>>()?.concat())
    }

    /// Whether some place is corrected in all of `blocks` but the odd one, beyond chance. Noise
    /// falls anywhere, so the code is then forcing bytes that it does not cover. The last `exempt`
    /// bytes do not count.
    fn corrects_in_place(self, blocks: &[&[u8]], exempt: usize) -> bool {
        let corrections = Vec::from_iter(blocks.iter().filter_map(|block| self.corrections(block)));
        let mut counts = vec![0_usize; self.bytes()];
        corrections.iter().flatten().for_each(|&place| counts[place] += 1);
        let rate = counts.iter().sum::<usize>() as f64 / (self.bytes() * corrections.len()) as f64;
        let is_usual = |&&count: &&usize| count > 1 && 8 * count >= 7 * corrections.len();
        let usual = Vec::from_iter(counts.iter().rev().skip(exempt).filter(is_usual));
        let bits = -rate.log2() * usual.iter().copied().sum::<usize>() as f64;
        bits - chance::placing(usual.len(), self.bytes()) >= chance::CONVINCING / 2.0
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

/// The link, if codewords decode behind the markers.
pub fn find(survey: &Survey, seen: &Sighting) -> Option<Finding> {
    let (markers, blocks) = (&seen.markers, blocks(seen, BLOCKS));
    let spread = self::blocks(seen, WHOLE_BLOCKS);
    let filling = Vec::from_iter(markers.room().into_iter().flat_map(Guess::filling));
    let likely = filling.iter().copied().chain(Guess::whole());
    let first = spread.iter().flat_map(|block| likely.clone().map(move |guess| (guess, block)));
    let last = blocks.iter().flat_map(|block| filling.iter().map(move |&guess| (guess, block)));
    // Fill may lie between the codeblocks, and then the spacing says nothing.
    let room = markers.most_room();
    let fits = |guess: &Guess| room.is_none_or(|bits| 8 * guess.bytes() <= bits);
    let swept = Guess::whole().flat_map(|guess| guess.shorter(LENGTH_STEP)).filter(fits);
    let sweeps = if markers.evidence >= chance::CONVINCING / 4.0 { SWEPT_BLOCKS } else { 0 };
    let then = spread.iter().take(sweeps).flat_map(|b| swept.clone().map(move |guess| (guess, b)));

    let trials = first
        .chain(then)
        .chain(last)
        .take_while(|_| survey.effort.spend(Work::Codewords(1)).is_some());
    let mut promising = trials.filter(|(guess, block)| guess.evidence(block) >= SURE / 2.0);
    let mut tried = Vec::new();
    while let Some((guess, _)) = promising.find(|(guess, _)| !tried.contains(guess)) {
        tried.push(guess);
        let holding = spread.iter().chain(&blocks).filter(|block| guess.evidence(block) > 0.0);
        let mut distinct = BTreeSet::new();
        let holding = holding.filter(|block| distinct.insert(&block[..guess.bytes()]));
        let (guess, bits) = guess.refined(&Vec::from_iter(holding.take(SWEPT_BLOCKS)));
        survey.effort.count(Work::Codewords(SWEPT_BLOCKS * 6 * guess.bytes()));
        let is_proven = bits >= SURE && is_borne_out(guess, seen, &blocks);
        let coding = guess.coding().filter(|_| is_proven);
        let finding = coding.and_then(|coding| link::confirm(survey, seen, coding, &RANDOMIZERS));
        if finding.is_some() || tried.len() > MOST_RIVALS {
            return finding;
        }
    }
    None
}

/// What follows the best markers of a sighting.
fn blocks(seen: &Sighting, count: usize) -> Vec<Vec<u8>> {
    let block = |hit: Hit| seen.view.bytes(hit.end, MOST_BYTES, hit.inverted);
    seen.markers.best(count).into_iter().map(block).collect()
}

/// Whether the different codeblocks that decode under `guess` show it to be the link's code.
fn is_borne_out(guess: Guess, seen: &Sighting, blocks: &[Vec<u8>]) -> bool {
    let whole = blocks.iter().filter_map(|block| block.get(..guess.bytes()));
    let distinct = BTreeSet::from_iter(whole).into_iter();
    let holding = Vec::from_iter(distinct.filter(|b| guess.evidence(b) > 0.0).take(JUDGED_BLOCKS));
    let room = seen.markers.room().filter(|_| seen.markers.are_in_step()).map(|bits| bits / 8);
    // One codeblock, however often it comes, does not show that what lies beside it is no data.
    let beside = room.and_then(|room| blocks.first()?.get(guess.bytes()..room)).unwrap_or_default();
    let is_fill = beside.len() > TAIL_BYTES && beside.iter().all(|&byte| byte == beside[0]);
    let leaves_bytes = room.is_some_and(|room| room != guess.bytes()) && !is_fill;
    let fewest = if seen.is_learnt || leaves_bytes { 2 } else { 1 };
    // What was learnt may be the header of a codeblock, behind which the cyclic code decodes too.
    let steady_room = room.filter(|_| seen.is_learnt);
    holding.len() >= fewest
        && steady_room.is_none_or(|room| room >= guess.bytes())
        && !guess.corrects_in_place(&holding, if steady_room.is_some() { 0 } else { TAIL_BYTES })
}

/// The link of markers in step that leave room for exactly a whole codeblock, if only constant
/// ones decode. Those prove no code, so it is the marker that vouches for the finding.
pub fn by_length(survey: &Survey, seen: &Sighting) -> Option<Finding> {
    let blocks = blocks(seen, 4 * WHOLE_BLOCKS);
    let whole = Guess::filling(seen.markers.room()?).filter(|guess| guess.length == WHOLE);
    let decoded = |guess: &Guess| blocks.iter().filter_map(|b| guess.corrections(b)).count();
    let guess = whole.min_by_key(|guess| Reverse(decoded(guess))).filter(|g| decoded(g) > 0)?;
    let mut finding = link::confirm(survey, seen, guess.coding()?, &RANDOMIZERS)?;
    finding.grade = Grade::Marked;
    finding.leave_open(
        "rs",
        format!(
            "the length is that of its codeblock, but only constant ones decode, which proves no \
             code and may erase their headers; --frame-bytes {} without it gives every byte as sent",
            guess.bytes()
        ),
    );
    Some(finding)
}
