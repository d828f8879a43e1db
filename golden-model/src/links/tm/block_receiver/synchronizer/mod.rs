//! The frame synchronizer on soft channel symbols (CCSDS 101.0-B-6, 5.2.2).

mod skim;

use super::correlator::{Correlator, Mapping};
use super::rules::{PROBATION, SyncRules};
use crate::codes::randomizer::Lfsr;
use crate::links::tm::Settings;
use crate::links::tm::receiver::report::{Found, Sighting};

/// The soft symbols of one codeword, upright and derandomized.
#[derive(Clone, Debug)]
pub(crate) struct Codeword {
    pub symbols: Vec<i8>,
    /// The marker of its codeblock.
    pub sighting: Sighting,
    /// Whether it is the first of a codeblock that was found where none was due.
    pub after_gap: bool,
    /// Whether its channel symbols lacked one of the two signs.
    pub dead: bool,
}

/// A marker, seen or assumed, that starts a codeblock.
#[derive(Clone, Copy, Debug)]
struct Start {
    mapping: Mapping,
    found: Found,
    /// How far its correlation is above its threshold; -1 if it was not seen.
    score: i16,
    /// The markers missing in a row, itself included.
    missed: usize,
}

/// A codeblock that is being collected.
#[derive(Clone, Debug)]
struct Codeblock {
    start: Start,
    sighting: Sighting,
    /// Its symbols so far.
    length: usize,
    /// Those of its present codeword, and whether a negative and a positive one were among them.
    codeword: Vec<i8>,
    signs: [bool; 2],
}

impl Codeblock {
    /// If its marker came where it was due, the symbols for which it can still be displaced.
    fn probation(&self) -> Option<usize> {
        (self.start.found == Found::Lock).then(|| PROBATION.saturating_sub(self.length))
    }
}

/// Cuts a stream of soft symbols into codewords.
///
/// One codeblock is collected at a time, and a marker with a higher score displaces it, so neither
/// a false marker nor the flywheel hides a true one. A marker that comes where it is due has the
/// lower threshold, and once past [`PROBATION`] nothing displaces it. The decoder has no say, so a
/// core makes the same choices however long its decoder takes.
#[derive(Clone, Debug)]
pub(crate) struct Synchronizer {
    rules: SyncRules,
    /// The randomizer's bit for each symbol of a codeblock.
    flips: Vec<bool>,
    correlator: Correlator,
    /// The symbols so far.
    count: u64,
    collecting: Option<Codeblock>,
    /// The start of the last whole codeblock, and the count at which the next marker is due.
    expected: Option<(Start, u64)>,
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
        }
    }

    /// Takes a symbol, and returns the codeword that it completes.
    pub(crate) fn push(&mut self, symbol: i8) -> Option<Codeword> {
        self.correlator.push(symbol);
        self.count += 1;
        let codeword = self.collect();
        // Rails in order are delayed by one symbol.
        let position = self.count.checked_sub(self.rules.marker_symbols as u64 + 1)?;
        if let Some(start) = self.choose() {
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

    /// Adds the newest symbol to the codeblock.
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
        let codeword = Codeword {
            symbols: std::mem::take(&mut block.codeword),
            sighting: block.sighting,
            after_gap: block.start.found == Found::Search && block.length == codeword_symbols,
            dead: std::mem::take(&mut block.signs) != [true; 2],
        };
        if block.length == codewords * codeword_symbols {
            self.expected = Some((block.start, self.count + marker_symbols as u64));
            self.collecting = None;
        }
        Some(codeword)
    }

    /// The score that a marker must exceed to start a codeblock, if any can.
    fn bar(&self) -> Option<i16> {
        match &self.collecting {
            Some(block) => (block.probation() != Some(0)).then_some(block.start.score),
            None => Some(-1),
        }
    }

    /// The codeblock that starts after the newest symbol, if one does.
    fn choose(&mut self) -> Option<Start> {
        let bar = self.bar()?;
        let (mapping, correlation) = self.correlator.best();
        let score = correlation - self.correlator.threshold(self.rules.search);
        let mut start = Start { mapping, found: Found::Search, score, missed: 0 };

        let due = self.expected.take_if(|(_, count)| *count == self.count).map(|(last, _)| last);
        if let Some(Start { mapping, .. }) = due {
            let score =
                self.correlator.correlation(mapping) - self.correlator.threshold(self.rules.lock);
            if score >= start.score {
                start = Start { mapping, found: Found::Lock, score, missed: 0 };
            }
        }
        if start.score > bar {
            return Some(start);
        }
        let last =
            due.filter(|last| self.collecting.is_none() && last.missed < self.rules.flywheel)?;
        Some(Start { found: Found::Flywheel, score: -1, missed: last.missed + 1, ..last })
    }
}
