//! Finds the period of a stream of frames, and the bits that all frames share, with no marker given.

use std::cmp::Reverse;
use std::ops::{Range, RangeInclusive};

/// A word is the changes of sign among one bit more than this, so polarity and NRZ-M do not matter.
const WORD_BITS: usize = 15;
/// The periods that are looked for.
const PERIODS: RangeInclusive<usize> = 48..=1 << 17;
/// So many earlier places of each word are tried.
const LOOK_BACK: usize = 4;
/// The fewest words that must come three times in step. A 32-bit marker has 17.
const LEAST_VOTES: u32 = 6;
const MOST_PERIODS: usize = 3;
/// The most frames that are compared.
const MOST_ANCHORS: usize = 64;
/// The columns start this far before an anchor, which is often within the marker.
const LEAD: usize = 200;

/// Something that comes again and again.
#[derive(Clone, Debug)]
pub struct Repetition {
    pub period: usize,
    /// The indices at which one word of it ends: at least three, whole periods apart.
    anchors: Vec<usize>,
}

/// The periods at which words come three times in a row, the commonest first.
pub fn find(soft: &[i8]) -> Vec<Repetition> {
    let mut word = 0_u16;
    let changes = soft.iter().zip(soft.get(1..).unwrap_or_default());
    let words: Vec<u16> = std::iter::once(0)
        .chain(changes.map(|(&before, &now)| {
            word = (word << 1 | u16::from((before > 0) != (now > 0))) & ((1 << WORD_BITS) - 1);
            word
        }))
        .collect();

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
    for period in periods {
        let is_new = found.iter().all(|known| !period.is_multiple_of(known.period));
        if is_new && found.len() < MOST_PERIODS {
            found.push(Repetition { period, anchors: anchors(&words, period) });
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
            let needed = f64::from(count).min(3.2 * f64::from(count).sqrt());
            (count > 1 && f64::from(i32::abs(sum)) >= needed).then_some(sum > 0)
        };
        Columns { shared: (0..self.period).map(column).collect(), frames }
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
        runs.sort_by_key(|run| Reverse(run.len().min(32)));
        runs
    }
}
