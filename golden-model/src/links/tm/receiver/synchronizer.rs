//! The frame synchronizer (CCSDS 101.0-B-6, section 5): search, check, lock and flywheel.
//!
//! One codeblock is collected at a time. A marker that is due and within `--lock-errors` keeps the
//! lock. One that was found by search gives way to a marker with fewer errors, and the flywheel
//! gives way to any, so a false marker in noise does not hide a true one. Only after two markers in
//! a row beyond `--search-errors` does the lock give way to a clear marker: an idle frame can hold
//! a poor likeness of the marker, on which a slip may leave the lock.

use std::cmp::Ordering;

use super::aligner::Notice;
use super::bits::{Bit, Bits};
use super::report::{Found, Sighting};
use super::{ReceiverSettings, SyncRules};
use crate::links::Stage;
use crate::links::tm::marker::MOST_BYTES;
use crate::links::tm::rivals::{LONGEST_GAP, Rivals};
use crate::links::tm::verdict::Behind;

/// The bits before the newest, in words, the newest lowest.
pub type Window = [u64; MOST_BYTES / 8];

/// A codeblock, with what the markers and symbols around it say of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Codeblock {
    /// Its bytes, upright and still randomized.
    pub bytes: Vec<u8>,
    /// The number in the stream of its first bit.
    pub start: u64,
    /// Its marker.
    pub sighting: Sighting,
    /// Whether the markers show that a frame was sent here.
    pub certain: bool,
    /// The marker behind it: until it is released, what holds if none comes.
    pub behind: Behind,
    /// Whether too few of its bytes carry a signal.
    pub dead: bool,
}

/// A codeblock that is being collected, or that waits for the next marker.
#[derive(Clone, Debug)]
pub struct Candidate {
    /// What it has so far.
    pub block: Codeblock,
    /// The bits since its marker, or since its end.
    pub bits: usize,
    /// A marker needs fewer errors than this to displace it.
    pub bar: usize,
    /// The markers missing in a row, its own included.
    missed: usize,
    /// Whether it ends as it would if its marker were a pattern among a frame's first bytes.
    rotated: bool,
    /// The bytes that carry a signal.
    pub live_bytes: usize,
    /// Whether the present one does so far.
    lively: bool,
}

/// Cuts a stream of bits into codeblocks.
///
/// One codeblock is collected at a time. A marker that comes where it is due keeps the lock, and
/// any other gives way to a better one, so neither a false marker in noise nor the flywheel hides
/// a true one. A whole codeblock then waits for the marker behind it.
#[derive(Clone, Debug)]
pub struct Synchronizer {
    /// Its lengths and thresholds.
    pub rules: SyncRules,
    /// The marker, its last bit lowest.
    pub marker: Window,
    mask: Window,
    /// NRZ-M has removed the polarity already.
    pub either_polarity: bool,
    /// Whether the link has a randomizer.
    pub randomized: bool,
    /// Without a randomizer, the data may hold the marker.
    pub rivals: Option<Rivals>,
    /// The bits so far.
    pub count: u64,
    /// The latest of them.
    pub window: Window,
    /// Whether the aligner has changed the alignment since the last codeblock started.
    turned: bool,
    /// Whether that codeblock's marker was beyond the search threshold.
    poor: bool,
    /// The bits to the end of a marker that the aligner found, its last included, and its polarity.
    pub noticed: (usize, bool),
    /// The codeblock that has begun.
    pub collecting: Option<Candidate>,
    /// The whole codeblock that waits for the marker behind it.
    pub waiting: Option<Candidate>,
}

/// Appends the codeblocks that have been judged. At the end, part of one is dropped.
impl Stage<Bits, Vec<Codeblock>> for Synchronizer {
    fn push(&mut self, bits: &Bits, out: &mut Vec<Codeblock>) {
        (0..bits.len()).for_each(|index| self.bit(bits.get(index), out));
    }

    fn finish(&mut self, out: &mut Vec<Codeblock>) {
        self.release(out);
    }
}

impl Synchronizer {
    /// A synchronizer that is searching.
    pub fn new(settings: &ReceiverSettings) -> Self {
        let link = settings.link();
        let (mut marker, mut mask) = (Window::default(), Window::default());
        for &byte in link.marker() {
            shift(&mut marker, byte, 8);
            shift(&mut mask, 0xFF, 8);
        }
        let (rules, randomized) = (settings.rules(), link.randomizer().is_some());
        let period = rules.marker_bits + 8 * rules.codeblock_bytes;
        Self {
            rules,
            marker,
            mask,
            either_polarity: link.nrz().is_none(),
            randomized,
            rivals: (!randomized).then(|| Rivals::new(period, LONGEST_GAP)),
            count: 0,
            window: Window::default(),
            turned: false,
            poor: false,
            noticed: (0, false),
            collecting: None,
            waiting: None,
        }
    }

    /// Whether the newest bits are near enough to the marker to count where none is due.
    fn is_marker(&self, nearest: Sighting) -> bool {
        nearest.errors <= self.rules.search || self.noticed.0 == 1
    }

    /// Takes one bit.
    pub fn bit(&mut self, bit: Bit, out: &mut Vec<Codeblock>) {
        let nearest = self.sight(bit);
        let is_marker = self.is_marker(nearest);
        let start = match self.judge(nearest, out) {
            Some((sighting, 0)) => Some((sighting, 0)),
            _ if is_marker && self.displaces(nearest) => Some((nearest, 0)),
            coasting => coasting.filter(|_| self.collecting.is_none()),
        };
        if let Some(rivals) = &mut self.rivals {
            rivals.step(self.count, is_marker, start.map(|(sighting, _)| sighting.found));
        }
        match start {
            Some((sighting, missed)) => self.start(sighting, missed),
            None => self.collect(bit, is_marker, out),
        }
        self.turned |= bit.notice == Some(Notice::Turn);
    }

    /// Takes a bit into the window, and gives the marker that would end with it.
    fn sight(&mut self, bit: Bit) -> Sighting {
        shift(&mut self.window, bit.one.into(), 1);
        self.count += 1;
        self.noticed = match bit.notice {
            Some(Notice::Marker { lead, inverted }) if self.rules.trusts_aligner => {
                (usize::from(lead) + self.rules.marker_bits, inverted)
            }
            _ => (self.noticed.0.saturating_sub(1), self.noticed.1),
        };
        let words = self.window.iter().zip(&self.marker).zip(&self.mask).take_while(|w| *w.1 != 0);
        let wrong = words.map(|((bits, marker), mask)| ((bits ^ marker) & mask).count_ones());
        let wrong = wrong.sum::<u32>() as usize;
        let inverted =
            if self.noticed.0 == 1 { self.noticed.1 } else { 2 * wrong > self.rules.marker_bits };
        let inverted = inverted && self.either_polarity;
        Sighting {
            position: bit.end.saturating_sub(self.rules.marker_symbols as u64),
            found: Found::Search,
            inverted,
            errors: if inverted { self.rules.marker_bits - wrong } else { wrong },
        }
    }

    /// Whether a marker that is not due starts a codeblock.
    fn displaces(&self, marker: Sighting) -> bool {
        let Some(Candidate { bar, .. }) = self.collecting else { return true };
        match self.rivals.as_ref().map_or(Ordering::Equal, |rivals| rivals.compare(self.count)) {
            Ordering::Equal => marker.errors < bar || bar > self.rules.search,
            rank => rank == Ordering::Greater,
        }
    }

    /// Looks for the marker behind the waiting codeblock.
    ///
    /// Where that marker is due, gives it with the number missing in a row.
    fn judge(&mut self, nearest: Sighting, out: &mut Vec<Codeblock>) -> Option<(Sighting, usize)> {
        let (rules, is_marker) = (self.rules, self.is_marker(nearest));
        let Candidate { block, bits, missed, rotated, .. } = self.waiting.as_mut()?;
        *bits += 1;
        let inverted = block.sighting.inverted;
        let (flipped, steady) = (nearest.inverted != inverted, block.sighting.found == Found::Lock);
        match bits.checked_sub(rules.marker_bits) {
            None if nearest.errors <= rules.search => block.behind = Behind::Broken,
            None if is_marker => block.behind = block.behind.max(Behind::Astray),
            None => {}
            Some(0) if nearest.errors <= rules.lock || self.noticed.0 == 1 => {
                block.behind = match (flipped || self.turned, *rotated) {
                    (true, _) => Behind::Broken,
                    (false, true) => Behind::Unsure,
                    (false, false) => Behind::InStep,
                };
                block.certain = true;
                self.release(out);
                return Some((Sighting { found: Found::Lock, ..nearest }, 0));
            }
            Some(0) => {
                if steady && rules.hides_markers {
                    block.behind = block.behind.max(Behind::Unsure);
                }
                let errors =
                    if flipped { rules.marker_bits - nearest.errors } else { nearest.errors };
                let sighting = Sighting { found: Found::Flywheel, inverted, errors, ..nearest };
                let coasts = (block.certain || *missed > 0) && *missed < rules.flywheel;
                return coasts.then_some((sighting, *missed + 1));
            }
            Some(late) if is_marker => {
                if flipped || (steady && late < rules.traceless_bits) {
                    block.behind = block.behind.max(Behind::Astray);
                } else if steady {
                    block.behind = block.behind.max(Behind::Late);
                }
                self.release(out);
            }
            Some(late) if late == rules.late_bits => self.release(out),
            Some(_) => {}
        }
        None
    }

    fn start(&mut self, sighting: Sighting, missed: usize) {
        let rules = &self.rules;
        let was_poor = std::mem::replace(&mut self.poor, sighting.errors > rules.search);
        let (bar, certain, behind) = match sighting.found {
            Found::Search if sighting.errors > rules.search => {
                let behind = if rules.hides_markers { Behind::Unsure } else { Behind::Missing };
                (rules.search + 1, false, behind)
            }
            Found::Search => {
                let bar = sighting.errors.saturating_sub(rules.handicap);
                (bar, sighting.errors <= rules.certain, Behind::Missing)
            }
            // Two poor markers in a row may be a likeness that comes with every idle frame.
            Found::Lock => (usize::from(was_poor && self.poor), true, Behind::Missing),
            // With neither marker, nothing shows its place or its polarity.
            Found::Flywheel => (rules.search + 1, false, Behind::Astray),
        };
        let bytes = Vec::with_capacity(rules.codeblock_bytes);
        self.turned = false;
        self.collecting = Some(Candidate {
            block: Codeblock { bytes, start: self.count, sighting, certain, behind, dead: false },
            bits: 0,
            bar,
            missed,
            rotated: false,
            live_bytes: 0,
            lively: false,
        });
    }

    fn collect(&mut self, bit: Bit, is_marker: bool, out: &mut Vec<Codeblock>) {
        let Some(candidate) = &mut self.collecting else { return };
        let SyncRules { codeblock_bytes, correctable, hides_long_slips, least_live, .. } =
            self.rules;
        let near_end = candidate.bits >= 8 * (codeblock_bytes - correctable);
        candidate.take(self.window[0], bit.lively, self.randomized);
        if is_marker && near_end {
            candidate.block.behind = Behind::Astray;
            candidate.rotated |= hides_long_slips && candidate.bits.is_multiple_of(8);
        } else if is_marker && hides_long_slips {
            candidate.block.behind = candidate.block.behind.max(Behind::Unsure);
        }
        if candidate.bits == 8 * codeblock_bytes {
            candidate.block.dead = candidate.live_bytes < least_live;
            self.release(out);
            self.waiting = self.collecting.take().map(|whole| Candidate { bits: 0, ..whole });
        }
    }

    /// Hands on the waiting codeblock.
    fn release(&mut self, out: &mut Vec<Codeblock>) {
        out.extend(self.waiting.take().map(|waiting| waiting.block));
    }
}

impl Candidate {
    /// Takes the bit that ends `window`.
    ///
    /// Randomized data does not repeat itself, so there a byte equal to the last is as dead as one
    /// whose symbols are constant.
    #[inline]
    pub fn take(&mut self, window: u64, lively: bool, randomized: bool) {
        // The change of sign into the first bit belongs to the marker.
        self.lively |= lively && self.bits > 0;
        self.bits += 1;
        if !self.bits.is_multiple_of(8) {
            return;
        }
        let [.., before, byte] = window.to_be_bytes();
        self.block.bytes.push(if self.block.sighting.inverted { !byte } else { byte });
        let live = std::mem::take(&mut self.lively) && !(randomized && byte == before);
        self.live_bytes += usize::from(live);
    }
}

/// Shifts the low `count` bits of `bits` into the window.
#[inline]
pub fn shift(window: &mut Window, bits: u8, count: usize) {
    let mut carry = u64::from(bits);
    for word in window {
        (*word, carry) = (*word << count | carry, *word >> (64 - count));
    }
}
