//! The frame synchronizer on soft channel symbols (CCSDS 101.0-B-6, 5.2.2).
//!
//! At the low rates a quarter of the symbols are wrong, so the synchronizer does not count wrong
//! bits but weighs them. It correlates the marker with symbols of four bits, and compares the
//! result with a share of their summed magnitudes. A wrong symbol thus counts as its magnitude over
//! the mean magnitude, an erasure as nothing, and the level of the signal hardly matters.
//!
//! Every mapping is scored at every symbol. With `qpsk` each rail has its own polarity, and Q may
//! lie one pair early or late, which includes an exchange of I and Q. With `oqpsk` it may lie two
//! pairs away.
//!
//! | Event | Frames lost |
//! |---|---|
//! | Fill between frames, a lone frame, a recording's first or last frame | none |
//! | A flip, a change of mapping, a dropout, inserted symbols, or fewer lost symbols than a marker has | those that it hits, and at times the one before |
//! | More lost symbols than that | the next frame too |

use std::cmp::Ordering;

use super::correlator::{Correlator, Mapping};
use super::rules::{PROBATION, SyncRules};
use crate::codes::randomizer::Lfsr;
use crate::links::Stage;
use crate::links::tm::Settings;
use crate::links::tm::receiver::report::{Found, Sighting};
use crate::links::tm::rivals::{LONGEST_GAP, Rivals};
use crate::links::tm::verdict::Behind;

/// How a codeword follows the one before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joint {
    /// In the same codeblock.
    Within,
    /// Its codeblock came where it was due.
    InStep,
    /// Its codeblock was found by search, but lock was not yet lost: fill, or a slip.
    OutOfStep,
    /// Its codeblock is the first since lock was lost.
    AfterLoss,
}

/// The soft symbols of one codeword, upright and derandomized.
#[derive(Clone, Debug)]
pub struct Codeword {
    /// The symbols.
    pub symbols: Vec<i8>,
    /// The marker of its codeblock.
    pub sighting: Sighting,
    /// The marker behind its codeblock, if it is the last there.
    pub behind: Behind,
    /// How it follows the codeword before.
    pub joint: Joint,
    /// Whether its channel symbols were all erased, or constant where no data gives that.
    pub dead: bool,
}

/// A marker, seen or assumed, that starts a codeblock.
#[derive(Clone, Copy, Debug)]
pub struct Start {
    /// How its symbols lie in the stream.
    pub mapping: Mapping,
    found: Found,
    /// How far its correlation is above its threshold; -1 if any marker is better.
    score: i16,
    /// The markers missing in a row, itself included.
    missed: usize,
}

/// A codeblock that is being collected.
#[derive(Clone, Debug)]
pub struct Codeblock {
    /// Its marker.
    pub start: Start,
    sighting: Sighting,
    /// Its symbols so far.
    pub length: usize,
    /// Those of its present codeword.
    pub codeword: Vec<i8>,
    /// Whether a negative and a positive one were among those.
    pub signs: [bool; 2],
}

/// Cuts a stream of soft symbols into codewords.
///
/// One codeblock is collected at a time, and a marker with a higher score displaces it, so neither
/// a false marker nor the flywheel hides a true one. A marker that comes where it is due has the
/// lower threshold, and once past [`PROBATION`] nothing displaces it. The decoder has no say, so a
/// core makes the same choices however long its decoder takes.
#[derive(Clone, Debug)]
pub struct Synchronizer {
    /// Its lengths and thresholds.
    pub rules: SyncRules,
    /// The randomizer's bit for each symbol of a codeblock.
    pub flips: Vec<bool>,
    /// The latest symbols.
    pub correlator: Correlator,
    /// The symbols so far.
    pub count: u64,
    /// The codeblock that has begun.
    pub collecting: Option<Codeblock>,
    /// The start of the last whole codeblock, and the count at which the next marker is due.
    pub expected: Option<(Start, u64)>,
    /// That codeblock's last codeword, until a marker is found or due.
    waiting: Option<Codeword>,
    /// Whether lock has been lost since the last codeword.
    lost: bool,
    /// Whether the last codeblock's marker was beyond the search threshold.
    poor: bool,
    rivals: Option<Rivals>,
}

/// Appends the codewords that are complete and judged.
impl Stage<[i8], Vec<Codeword>> for Synchronizer {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Codeword>) {
        out.extend(symbols.iter().filter_map(|&symbol| self.symbol(symbol)));
    }

    fn finish(&mut self, out: &mut Vec<Codeword>) {
        out.extend(self.waiting.take());
    }
}

impl Synchronizer {
    pub(crate) fn new(link: &Settings, rules: SyncRules) -> Self {
        let mut randomizer = link.randomizer().map(Lfsr::new);
        let flip = |_| randomizer.as_mut().is_some_and(Lfsr::next_bit);
        Self {
            rules,
            flips: (0..rules.codewords * rules.codeword_symbols).map(flip).collect(),
            correlator: Correlator::new(link.marker(), rules),
            count: 0,
            collecting: None,
            expected: None,
            waiting: None,
            lost: true,
            poor: false,
            rivals: rules.shows_data.then(|| Rivals::new(rules.period(), LONGEST_GAP)),
        }
    }

    /// Takes a symbol, and returns the codeword that it completes or judges.
    pub fn symbol(&mut self, symbol: i8) -> Option<Codeword> {
        self.correlator.push(symbol);
        self.count += 1;
        let mut codeword = self.collect();
        // Rails in order are delayed by one symbol.
        let position = self.count.checked_sub(self.rules.marker_symbols as u64 + 1)?;
        let due = self.expected.take_if(|(_, count)| *count == self.count).map(|(last, _)| last);
        let start = self.choose(due);
        if let Some(mut waiting) = self.waiting.take_if(|_| due.is_some() || start.is_some()) {
            let steady = waiting.sighting.found != Found::Search;
            let SyncRules { slips_decode, flips_decode, .. } = self.rules;
            waiting.behind = match start.map(|start| start.found) {
                Some(Found::Lock) => Behind::InStep,
                Some(Found::Search) if slips_decode || (flips_decode && due.is_some()) => {
                    Behind::Astray
                }
                _ if slips_decode && steady => Behind::Astray,
                _ if slips_decode => Behind::Unsure,
                _ => Behind::Missing,
            };
            codeword = Some(waiting);
        }
        self.lost |= start.is_none() && self.collecting.is_none() && self.expected.is_none();
        if let Some(start) = start {
            let (found, inverted) = (start.found, start.mapping.inverted[0]);
            let errors = self.correlator.errors(start.mapping);
            self.collecting = Some(Codeblock {
                start,
                sighting: Sighting { position, found, inverted, errors },
                length: 0,
                codeword: Vec::with_capacity(self.rules.codeword_symbols),
                signs: [false; 2],
            });
        }
        codeword
    }

    /// Adds the newest symbol to the codeblock, and returns a codeword that need not wait.
    fn collect(&mut self) -> Option<Codeword> {
        let block = self.collecting.as_mut()?;
        let symbol = self.correlator.upright(block.start.mapping, block.length % 2);
        let flipped = self.flips[block.length];
        block.signs = [block.signs[0] | (symbol < 0), block.signs[1] | (symbol > 0)];
        block.codeword.push(if flipped { -symbol } else { symbol });
        block.length += 1;
        let SyncRules { codeword_symbols, codewords, marker_symbols, .. } = self.rules;
        if block.codeword.len() < codeword_symbols {
            return None;
        }
        let is_last = block.length == codewords * codeword_symbols;
        let signs = std::mem::take(&mut block.signs);
        let codeword = Codeword {
            symbols: std::mem::take(&mut block.codeword),
            sighting: block.sighting,
            behind: if !is_last && self.rules.slips_decode {
                Behind::Unsure
            } else {
                Behind::Missing
            },
            joint: match block.start.found {
                _ if block.length > codeword_symbols => Joint::Within,
                _ if std::mem::take(&mut self.lost) => Joint::AfterLoss,
                Found::Search => Joint::OutOfStep,
                Found::Lock | Found::Flywheel => Joint::InStep,
            },
            dead: signs == [false; 2] || (signs != [true; 2] && !self.rules.may_be_constant),
        };
        if is_last {
            self.expected = Some((block.start, self.count + marker_symbols as u64));
            self.collecting = None;
        }
        if is_last && self.rules.looks_behind {
            self.waiting = Some(codeword);
            return None;
        }
        Some(codeword)
    }

    /// The score that a marker must exceed to start a codeblock, if any can.
    fn bar(&self) -> Option<i16> {
        let Some(Codeblock { start, length, .. }) = self.collecting else { return Some(-1) };
        match start.found {
            _ if length < PROBATION => Some(start.score),
            Found::Search => Some(start.score + self.rules.handicap()),
            Found::Lock | Found::Flywheel => (start.score < 0).then_some(start.score),
        }
    }

    /// The score that a marker must exceed to matter, if any does. Each one counts as a rival.
    pub fn least_heard(&self) -> Option<i16> {
        if self.rivals.is_some() { Some(-1) } else { self.bar() }
    }

    /// The codeblock that starts after the newest symbol, if one does. `due` is the start of the
    /// last, if the marker behind that is due.
    fn choose(&mut self, due: Option<Start>) -> Option<Start> {
        self.least_heard()?;
        let (mapping, correlation) = self.correlator.best();
        let score = correlation - self.correlator.threshold(self.rules.search);
        let mut marker = Start { mapping, found: Found::Search, score, missed: 0 };
        let is_poor = score < 0;
        if let Some(Start { mapping, .. }) = due {
            let score =
                self.correlator.correlation(mapping) - self.correlator.threshold(self.rules.lock);
            if score >= marker.score {
                marker = Start { mapping, found: Found::Lock, score, missed: 0 };
            }
        }

        let rivals = self.rivals.as_ref().filter(|_| self.collecting.is_some());
        let starts = match rivals.map_or(Ordering::Equal, |rivals| rivals.compare(self.count)) {
            Ordering::Equal => self.bar().is_some_and(|bar| marker.score > bar),
            rank => rank == Ordering::Greater && marker.score >= 0,
        };
        let last =
            due.filter(|last| self.collecting.is_none() && last.missed < self.rules.flywheel);
        let coast = |last: Start| Start {
            found: Found::Flywheel,
            score: -1,
            missed: last.missed + 1,
            ..last
        };
        let mut start = starts.then_some(marker).or(last.map(coast));
        if let Some(start) = &mut start {
            // Two poor markers in a row may be a likeness that comes with every idle frame.
            if std::mem::replace(&mut self.poor, is_poor) && is_poor {
                start.score = -1;
            }
        }
        if let Some(rivals) = &mut self.rivals {
            rivals.step(self.count, marker.score >= 0, start.map(|start| start.found));
        }
        start
    }
}
