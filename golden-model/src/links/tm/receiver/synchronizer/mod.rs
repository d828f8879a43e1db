//! The frame synchronizer (CCSDS 101.0-B-6, section 5): search, check, lock and flywheel.

mod skim;

use super::bits::{Bit, Bits};
use super::report::{Found, Sighting};
use super::{ReceiverSettings, SyncRules};
use crate::links::tm::marker::MOST_BYTES;
use skim::Skimmer;

/// The bits before the newest, in words, the newest lowest.
type Window = [u64; MOST_BYTES / 8];

/// A codeblock, with what the markers and symbols around it say of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Codeblock {
    /// Its bytes, upright and still randomized.
    pub bytes: Vec<u8>,
    /// Its marker.
    pub sighting: Sighting,
    /// Whether the markers show that a frame was sent here. If not, only a code can.
    pub certain: bool,
    /// If it needs this many corrections or more, it is slipped, inverted or dead, though it
    /// decodes. Turning such a block into a codeword takes a correction for each byte of the slip
    /// or each byte with signal, while a sound block before some fill needs none.
    pub limit: usize,
}

/// A codeblock that is being collected, or that waits for the next marker.
#[derive(Clone, Debug)]
struct Candidate {
    block: Codeblock,
    /// The bits since its marker, or since its end.
    bits: usize,
    /// A marker needs fewer errors than this to displace it.
    bar: usize,
    /// The markers missing in a row, its own included.
    missed: usize,
    /// The limit that holds unless the next marker confirms it.
    doubt: usize,
    /// Whether a marker came shortly before the next was due.
    early_marker: bool,
    /// The bytes that carry a signal, and whether the present one does so far.
    live_bytes: usize,
    lively: bool,
}

/// Cuts a stream of bits into codeblocks.
///
/// One codeblock is collected at a time. Only a better marker than its own displaces it, so
/// neither a false marker in noise nor the flywheel hides a true one, and a marker pattern inside
/// a frame does no harm. A whole codeblock then waits for the next marker to speak for or against it.
#[derive(Clone, Debug)]
pub(super) struct Synchronizer {
    rules: SyncRules,
    marker: Window,
    mask: Window,
    /// NRZ-M has removed the polarity already.
    either_polarity: bool,
    randomized: bool,
    window: Window,
    /// The bits to the end of a marker that the aligner found, its last included, and its polarity.
    noticed: (usize, bool),
    collecting: Option<Candidate>,
    waiting: Option<Candidate>,
    skimmer: Option<Box<Skimmer>>,
}

impl Synchronizer {
    /// A synchronizer that is searching. A `plain` one takes every bit singly.
    pub fn new(settings: &ReceiverSettings, plain: bool) -> Self {
        let link = settings.link();
        let (mut marker, mut mask) = (Window::default(), Window::default());
        for &byte in link.marker() {
            shift(&mut marker, byte, 8);
            shift(&mut mask, 0xFF, 8);
        }
        Self {
            rules: settings.rules(),
            marker,
            mask,
            either_polarity: !link.nrz_m(),
            randomized: link.randomizer().is_some(),
            window: Window::default(),
            noticed: (0, false),
            collecting: None,
            waiting: None,
            skimmer: (!plain).then(|| Box::new(Skimmer::new(link.marker()))),
        }
    }

    /// Takes bits and appends the codeblocks that have been judged.
    pub fn push(&mut self, bits: &Bits, out: &mut Vec<Codeblock>) {
        if !self.skim(bits, out) {
            (0..bits.len()).for_each(|index| self.bit(bits.get(index), out));
        }
    }

    /// Ends the stream. A whole codeblock is appended, and part of one is dropped.
    pub fn finish(mut self, out: &mut Vec<Codeblock>) {
        self.release(usize::MAX, out);
    }

    fn count(&mut self, bit: Bit) {
        self.noticed = match bit.notice.filter(|_| self.rules.trusts_aligner) {
            Some(notice) => (usize::from(notice.lead) + self.rules.marker_bits, notice.inverted),
            None => (self.noticed.0.saturating_sub(1), self.noticed.1),
        };
    }

    /// Whether the newest bits are near enough to the marker to count where none is due.
    fn is_marker(&self, nearest: Sighting) -> bool {
        nearest.errors <= self.rules.search || self.noticed.0 == 1
    }

    fn bit(&mut self, bit: Bit, out: &mut Vec<Codeblock>) {
        shift(&mut self.window, bit.one.into(), 1);
        self.count(bit);
        let words = self.window.iter().zip(&self.marker).zip(&self.mask).take_while(|w| *w.1 != 0);
        let wrong = words.map(|((bits, marker), mask)| ((bits ^ marker) & mask).count_ones());
        let wrong = wrong.sum::<u32>() as usize;
        let inverted =
            if self.noticed.0 == 1 { self.noticed.1 } else { 2 * wrong > self.rules.marker_bits };
        let inverted = inverted && self.either_polarity;
        let nearest = Sighting {
            position: bit.end.saturating_sub(self.rules.marker_symbols as u64),
            found: Found::Search,
            inverted,
            errors: if inverted { self.rules.marker_bits - wrong } else { wrong },
        };

        let (due, doubt) = self.judge(nearest, out);
        let bar = self.collecting.as_ref().map_or(self.rules.search + 1, |c| c.bar);
        let displaces = nearest.errors < bar || (self.noticed.0 == 1 && bar > self.rules.search);
        match due {
            Some((sighting, 0)) => self.start(sighting, 0, usize::MAX),
            _ if displaces => self.start(nearest, 0, doubt),
            Some((sighting, missed)) if self.collecting.is_none() => {
                self.start(sighting, missed, usize::MAX);
            }
            _ => self.collect(bit, nearest, out),
        }
    }

    /// Looks for the marker after the waiting codeblock.
    ///
    /// Where that marker is due, gives it with the number missing in a row. Also gives the limit
    /// that a late marker puts on the codeblock behind it, as on the one before.
    fn judge(
        &mut self,
        nearest: Sighting,
        out: &mut Vec<Codeblock>,
    ) -> (Option<(Sighting, usize)>, usize) {
        let (rules, is_marker) = (self.rules, self.is_marker(nearest));
        let Some(waiting) = &mut self.waiting else { return (None, usize::MAX) };
        waiting.bits += 1;
        // Only a slip by whole bytes can turn one Reed-Solomon codeword into another.
        let slipped = is_marker && (rules.correctable == 0 || waiting.bits.is_multiple_of(8));
        let Some(late) = waiting.bits.checked_sub(rules.marker_bits) else {
            waiting.early_marker |= slipped;
            return (None, usize::MAX);
        };
        if late > 0 && slipped {
            let limit = late / 16;
            self.release(limit, out);
            return (None, if rules.correctable > 0 { limit } else { usize::MAX });
        }

        let mut due = None;
        if late == 0 {
            let inverted = waiting.block.sighting.inverted;
            let flipped = nearest.inverted != inverted;
            if nearest.errors <= rules.lock || self.noticed.0 == 1 {
                (waiting.block.certain, waiting.doubt) = (true, usize::MAX);
                self.release(if flipped { 0 } else { usize::MAX }, out);
                return (Some((Sighting { found: Found::Lock, ..nearest }, 0)), usize::MAX);
            }
            if (waiting.block.certain || waiting.missed > 0) && waiting.missed < rules.flywheel {
                let errors =
                    if flipped { rules.marker_bits - nearest.errors } else { nearest.errors };
                let sighting = Sighting { found: Found::Flywheel, inverted, errors, ..nearest };
                due = Some((sighting, waiting.missed + 1));
            }
            if waiting.early_marker {
                waiting.doubt = 0;
            }
        }
        if late == rules.slip_bits {
            self.release(usize::MAX, out);
        }
        (due, usize::MAX)
    }

    fn start(&mut self, sighting: Sighting, missed: usize, doubt: usize) {
        let rules = &self.rules;
        let (bar, certain) = match sighting.found {
            Found::Search => {
                (sighting.errors.min(rules.search + 1), sighting.errors <= rules.certain)
            }
            Found::Lock => (sighting.errors.min(rules.certain + 1), true),
            Found::Flywheel => (rules.search + 1, false),
        };
        let doubt = match rules.lone_limit {
            _ if missed > 0 && sighting.errors > rules.plausible => 0,
            Some(limit) if !certain => doubt.min(limit),
            _ => doubt,
        };
        let bytes = Vec::with_capacity(rules.codeblock_bytes);
        self.collecting = Some(Candidate {
            block: Codeblock { bytes, sighting, certain, limit: usize::MAX },
            bits: 0,
            bar,
            missed,
            doubt,
            early_marker: false,
            live_bytes: 0,
            lively: false,
        });
    }

    fn collect(&mut self, bit: Bit, nearest: Sighting, out: &mut Vec<Codeblock>) {
        let is_marker = self.is_marker(nearest);
        let Some(candidate) = &mut self.collecting else { return };
        if !candidate.take(self.window[0], bit.lively, self.randomized) {
            return;
        }
        let left = self.rules.codeblock_bytes - candidate.bits / 8;
        candidate.early_marker |= left < self.rules.correctable && is_marker;
        if left == 0 {
            self.release(usize::MAX, out);
            self.waiting = self.collecting.take().map(|whole| Candidate { bits: 0, ..whole });
        }
    }

    /// Hands on the waiting codeblock, with the strictest of `limit` and its own.
    fn release(&mut self, limit: usize, out: &mut Vec<Codeblock>) {
        let Some(Candidate { block, doubt, live_bytes, .. }) = self.waiting.take() else { return };
        let dead = live_bytes <= 2 * self.rules.correctable;
        let limit = limit.min(doubt).min(if dead { live_bytes / 4 } else { usize::MAX });
        out.push(Codeblock { limit, ..block });
    }
}

impl Candidate {
    /// Takes the bit that ends `window`, and says whether it ends a byte.
    ///
    /// Randomized data does not repeat itself, so there a byte equal to the last is as dead as one
    /// whose symbols are constant.
    fn take(&mut self, window: u64, lively: bool, randomized: bool) -> bool {
        // The change of sign into the first bit belongs to the marker.
        self.lively |= lively && self.bits > 0;
        self.bits += 1;
        if !self.bits.is_multiple_of(8) {
            return false;
        }
        let [.., before, byte] = window.to_be_bytes();
        self.block.bytes.push(if self.block.sighting.inverted { !byte } else { byte });
        let live = std::mem::take(&mut self.lively) && !(randomized && byte == before);
        self.live_bytes += usize::from(live);
        true
    }
}

/// Shifts the low `count` bits of `bits` into the window.
fn shift(window: &mut Window, bits: u8, count: usize) {
    let mut carry = u64::from(bits);
    for word in window {
        (*word, carry) = (*word << count | carry, *word >> (64 - count));
    }
}
