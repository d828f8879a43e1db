//! Finds the period of a stream of frames, and the bits that all frames share, with no marker given.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

/// A word is the changes of sign among one bit more than this, so polarity and NRZ-M do not matter.
const WORD_BITS: usize = 15;
/// Without a period to go by, a word must be as long as a marker.
const LONG_WORD_BITS: usize = 31;
/// The lengths of a lone frame: more than the randomizer's period, and up to a codeblock at depth 8.
const BURST_BITS: RangeInclusive<usize> = 256..=17_000;
/// The periods that are looked for.
const PERIODS: RangeInclusive<usize> = 48..=1 << 17;
/// So many earlier places of each word are tried.
const LOOK_BACK: usize = 4;
/// The fewest words that must come three times in step. A 32-bit marker has 17.
const LEAST_VOTES: u32 = 6;
/// The periods that are given, and those among which a shorter one is looked for.
const MOST_PERIODS: usize = 3;
const MOST_RIVALS: usize = 16;
/// The most frames that are compared.
const MOST_ANCHORS: usize = 64;
/// The columns start this far before an anchor, which is often within the marker.
const LEAD: usize = 200;

/// Something that comes again and again.
#[derive(Clone, Debug)]
pub struct Repetition {
    pub period: usize,
    /// Whether it comes in step. If not, the period is only the most that a frame can have.
    pub is_regular: bool,
    /// The indices at which one word of it ends: at least three.
    anchors: Vec<usize>,
}

/// For each bit, the last so many changes of sign up to it.
fn words(soft: &[i8], bits: usize) -> impl Iterator<Item = u32> {
    let (mut word, mut before) = (0, false);
    soft.iter().map(move |&symbol| {
        let changes = std::mem::replace(&mut before, symbol > 0) != (symbol > 0);
        word = (word << 1 | u32::from(changes)) & ((1 << bits) - 1);
        word
    })
}

/// The commonest long word that comes three times or more, and always a frame's length apart.
/// Its period is the least of those distances, in whole bytes.
pub fn irregular(soft: &[i8]) -> Option<Repetition> {
    let mut places: Vec<(u32, u32)> =
        words(soft, LONG_WORD_BITS).zip(0..).skip(LONG_WORD_BITS).collect();
    places.sort_unstable_by_key(|&(word, index)| u64::from(word) << 32 | u64::from(index));
    let least_distance =
        |same: &[(u32, u32)]| same.windows(2).map(|pair| (pair[1].1 - pair[0].1) as usize).min();
    let frequent = places.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() >= 3);
    // The edge of a preamble comes in every burst too, but at no fixed distance from the marker.
    let lively = frequent
        .filter(|same| (6..=LONG_WORD_BITS - 6).contains(&(same[0].0.count_ones() as usize)));
    let apart = lively.filter(|same| least_distance(same) >= Some(*BURST_BITS.start()));
    let same = apart.max_by_key(|same| (same.len(), Reverse(same[0].1)))?;
    Some(Repetition {
        period: least_distance(same)?.min(*BURST_BITS.end()) / 8 * 8,
        is_regular: false,
        anchors: same.iter().take(MOST_ANCHORS).map(|&(_, index)| index as usize).collect(),
    })
}

/// The periods at which words come three times in a row, the commonest first.
pub fn find(soft: &[i8]) -> Vec<Repetition> {
    let words: Vec<u16> = words(soft, WORD_BITS).map(|word| word as u16).collect();

    // Index 0 stands for none.
    let (mut latest, mut earlier) = (vec![0_u32; 1 << WORD_BITS], vec![0_u32; words.len()]);
    let mut votes = vec![0_u32; PERIODS.end().min(&words.len()) + 1];
    for (index, &word) in words.iter().enumerate().skip(WORD_BITS) {
        earlier[index] = std::mem::replace(&mut latest[usize::from(word)], index as u32);
        let mut before = index;
        for _ in 0..LOOK_BACK {
            before = earlier[before] as usize;
            let period = index - before;
            if period > before || period > *PERIODS.end() {
                break;
            }
            votes[period] += u32::from(words[before - period] == word);
        }
    }

    // Constant data repeats with the randomizer's 255 bits.
    let is_echo = |period: usize| period.is_multiple_of(255) && period <= 255 * LOOK_BACK;
    let mut periods: Vec<usize> = (*PERIODS.start()..votes.len())
        .filter(|&period| votes[period] >= LEAST_VOTES && !is_echo(period))
        .collect();
    periods.sort_by_key(|&period| Reverse(votes[period]));
    let mut found: Vec<Repetition> = Vec::new();
    for &commonest in &periods {
        // What alternates between frames gives twice their period the most votes.
        let divides = |&&period: &&usize| {
            commonest.is_multiple_of(period) && 2 * votes[period] > votes[commonest]
        };
        let period = *periods.iter().take(MOST_RIVALS).filter(divides).min().unwrap_or(&commonest);
        let is_new = found.iter().all(|known| !period.is_multiple_of(known.period));
        if is_new && found.len() < MOST_PERIODS {
            found.push(Repetition { period, is_regular: true, anchors: anchors(&words, period) });
        }
    }
    found
}

/// The commonest periods at which some of the rising `places` come three times in a row.
pub fn among(places: &[usize]) -> Vec<Repetition> {
    let has = |place: usize| places.binary_search(&place).is_ok();
    let mut votes = BTreeMap::<usize, usize>::new();
    for (index, &first) in places.iter().enumerate() {
        for &second in
            places[index + 1..].iter().take(8 * LOOK_BACK).filter(|&&s| has(2 * s - first))
        {
            *votes.entry(second - first).or_default() += 1;
        }
    }
    let mut periods = Vec::from_iter(votes.keys().copied());
    periods.sort_by_key(|period| Reverse(votes[period]));
    let mut found: Vec<Repetition> = Vec::new();
    for period in periods {
        if found.len() < MOST_PERIODS && found.iter().all(|r| !period.is_multiple_of(r.period)) {
            let is_linked = |&&at: &&usize| has(at + period) || has(at.wrapping_sub(period));
            let anchors = places.iter().filter(is_linked).take(MOST_ANCHORS).copied().collect();
            found.push(Repetition { period, is_regular: true, anchors });
        }
    }
    found
}

/// The places of the word that comes most often in step, errors allowed.
fn anchors(words: &[u16], period: usize) -> Vec<usize> {
    let is_third = |&index: &usize| {
        words[index] == words[index - period] && words[index] == words[index - 2 * period]
    };
    let mut counts = vec![0_usize; period];
    (2 * period..words.len()).filter(is_third).for_each(|index| counts[index % period] += 1);
    let phase = (0..period).max_by_key(|&phase| counts[phase]).unwrap_or(0);
    let thirds: Vec<usize> =
        (2 * period + phase..words.len()).step_by(period).filter(is_third).collect();
    let (Some(&first), Some(&last)) = (thirds.first(), thirds.last()) else { return Vec::new() };
    let is_like = |&index: &usize| (words[index] ^ words[first]).count_ones() <= 4;
    (first - 2 * period..=last).step_by(period).filter(is_like).take(MOST_ANCHORS).collect()
}

impl Repetition {
    /// For each frame, whether its anchor is inverted against the first frame's.
    fn polarities(&self, soft: &[i8]) -> Vec<bool> {
        let word = |anchor: usize| soft[..=anchor].iter().rev().take(WORD_BITS + 1);
        let is_inverted = |&anchor: &usize| {
            let pairs = word(anchor).zip(word(self.anchors[0]));
            pairs.map(|(&a, &b)| i32::from(a) * i32::from(b)).sum::<i32>() < 0
        };
        self.anchors.iter().map(is_inverted).collect()
    }

    /// Whether the polarity changes from frame to frame, as it does under NRZ-M.
    pub fn wavers(&self, soft: &[i8]) -> bool {
        let polarities = self.polarities(soft);
        5 * polarities.windows(2).filter(|pair| pair[0] != pair[1]).count() >= polarities.len()
    }

    /// Lays the frames of `soft` over one another, each turned like the first if `either_polarity`.
    pub fn columns(&self, soft: &[i8], either_polarity: bool) -> Columns {
        let lead = LEAD.min(self.period / 2);
        let polarities =
            self.polarities(soft).into_iter().map(|inverted| inverted && either_polarity);
        let starts = self.anchors.iter().map(|&anchor| anchor as isize - lead as isize);
        let frames: Vec<(isize, bool)> = starts.zip(polarities).collect();
        let column = |column: usize| {
            let (mut count, mut sum) = (0, 0);
            for &(start, inverted) in &frames {
                if let Some(&symbol) = soft.get(column.wrapping_add_signed(start)) {
                    count += 1;
                    sum += if (symbol > 0) == inverted { -1 } else { 1 };
                }
            }
            (count, sum)
        };
        let votes = Vec::from_iter((0..self.period).map(column));
        let is_firm = |column: usize| {
            let (count, sum): (i32, i32) = votes[column % self.period];
            count > 1 && f64::from(sum.abs()) >= f64::from(count).min(3.2 * f64::from(count).sqrt())
        };
        // Errors can gather in one column of a marker.
        let is_bridged = |column: usize| {
            let mut around = (1..=8).flat_map(|step| [column + step, column + self.period - step]);
            2 * votes[column].1.abs() > votes[column].0 && around.all(is_firm)
        };
        let shared =
            |column: usize| (is_firm(column) || is_bridged(column)).then_some(votes[column].1 > 0);
        Columns { shared: (0..self.period).map(shared).collect(), frames }
    }
}

/// Frames laid over one another. A column's number may run on into the next period.
#[derive(Clone, Debug)]
pub struct Columns {
    /// The bit that the frames share in each column, if they do.
    shared: Vec<Option<bool>>,
    /// The index of each frame's first column, and whether the frame is inverted.
    frames: Vec<(isize, bool)>,
}

impl Columns {
    /// The bit that the frames share in `column`, if they do.
    pub fn shared(&self, column: usize) -> Option<bool> {
        self.shared[column % self.shared.len()]
    }

    /// Where `column` is in each frame that has it, and whether that frame is inverted.
    pub fn places(&self, column: usize) -> impl Iterator<Item = (usize, bool)> + '_ {
        let place = move |&(start, inverted): &(isize, bool)| {
            Some((column.checked_add_signed(start)?, inverted))
        };
        self.frames.iter().filter_map(place)
    }

    /// The runs of shared columns that could hold a marker. A signal in which nearly nothing
    /// changes carries no frames, and has none.
    pub fn runs(&self) -> Vec<Range<usize>> {
        let period = self.shared.len();
        if self.shared.iter().filter(|bit| bit.is_none()).count() < 4 {
            return Vec::new();
        }
        let is_shared = |column: usize| self.shared(column).is_some();
        let starts =
            (0..period).filter(|&start| is_shared(start) && !is_shared(start + period - 1));
        let run = |start: usize| start..(start..).find(|&end| !is_shared(end)).unwrap_or(start);
        let is_lively = |run: &Range<usize>| {
            run.clone().skip(1).filter(|&at| self.shared(at) != self.shared(at - 1)).count() >= 3
        };
        let mut runs: Vec<_> =
            starts.map(run).filter(|run| run.len() >= 16).filter(is_lively).collect();
        runs.sort_by_key(|run| (Reverse(run.len().min(32)), (run.end - 1) % period));
        runs
    }
}
