//! The synchronizer on a run of bits at which no marker ends, none is due and no codeblock ends.

use std::ops::Range;

use super::{Bits, Candidate, Codeblock, Synchronizer, shift};
use crate::matching::{Matcher, before_first_under};
use crate::soft::count;
use crate::symbols::{Symbols, pack, pack_all};
use crate::vector::widest;

/// Fewer bits than this are taken singly.
const FEWEST_BITS: usize = 16;

/// Room to work in.
#[derive(Clone, Debug)]
pub(super) struct Skimmer {
    matcher: Matcher,
    /// Some of the new bits, and those bits with a marker's length before them.
    surveyed: Range<usize>,
    ones: Vec<bool>,
    /// The errors of the marker that ends at each of them, in the better polarity.
    errors: Vec<u8>,
    /// For each byte of a run, its bits that are lively.
    lively: Vec<u8>,
}

impl Skimmer {
    pub fn new(marker: &[u8]) -> Self {
        let matcher = Matcher::new(vec![Symbols::from(marker).iter().collect()]);
        Self { matcher, surveyed: 0..0, ones: Vec::new(), errors: Vec::new(), lively: Vec::new() }
    }
}

impl Synchronizer {
    /// Does what [`Self::bit`] would for each of `bits`, or nothing, and says which.
    pub(super) fn skim(&mut self, bits: &Bits, out: &mut Vec<Codeblock>) -> bool {
        let Some(mut skimmer) = self.skimmer.take_if(|_| bits.len() >= FEWEST_BITS) else {
            return false;
        };
        let mut at = 0;
        skimmer.surveyed = 0..0;
        while at < bits.len() {
            let mut end = bits.first_notice(at, at + self.bits_before_event().min(bits.len() - at));
            let heard = end.min(at + self.deaf_bits());
            if heard < end {
                if !skimmer.surveyed.contains(&heard) {
                    // A little more, so that the marker after a codeblock is in the same survey.
                    skimmer.surveyed = heard..bits.len().min(end + 96);
                    self.survey(bits, at, &mut skimmer);
                }
                let errors = &skimmer.errors[heard - skimmer.surveyed.start..];
                let errors = &errors[..errors.len().min(end - heard)];
                end = heard + before_first_under(errors, self.rules.search + 1);
            }
            self.pass(bits, at..end, &mut skimmer.lively);
            if end < bits.len() {
                self.bit(bits.get(end), out);
            }
            at = end + 1;
        }
        self.skimmer = Some(skimmer);
        true
    }

    /// Looks for the marker at each bit that is to be surveyed. The window ends before bit `now`.
    fn survey(&self, bits: &Bits, now: usize, skimmer: &mut Skimmer) {
        let (Skimmer { matcher, ones, errors, surveyed: range, .. }, length) =
            (skimmer, self.rules.marker_bits);
        let held = (length - 1).saturating_sub(range.start - now);
        ones.clear();
        ones.extend((0..held).rev().map(|age| self.window[age / 64] >> (age % 64) & 1 == 1));
        ones.extend_from_slice(&bits.ones[range.start + held + 1 - length..range.end]);
        let wrong = &matcher.search(ones)[0];
        // Taken from 255, an inverted marker's errors are too many to matter.
        let all = if self.either_polarity { length as u8 } else { u8::MAX };
        errors.resize(wrong.len(), 0);
        widest(
            #[inline(always)]
            move || {
                for (errors, &wrong) in errors.iter_mut().zip(wrong) {
                    *errors = wrong.min(all.wrapping_sub(wrong));
                }
            },
        );
    }

    /// The next bits at which even a marker would not matter: nothing displaces one in lock.
    fn deaf_bits(&self) -> usize {
        let safe = 8 * (self.rules.codeblock_bytes - self.rules.correctable);
        let is_quiet = self.waiting.is_none() && self.rivals.is_none();
        let collecting = self.collecting.as_ref().filter(|c| c.bar == 0 && is_quiet);
        collecting.map_or(0, |candidate| safe.saturating_sub(candidate.bits))
    }

    /// The bits before the next that matters whatever its value.
    fn bits_before_event(&self) -> usize {
        let rules = &self.rules;
        let noticed = self.noticed.0.checked_sub(2);
        let ends = self.collecting.as_ref().map(|c| 8 * rules.codeblock_bytes - c.bits - 1);
        let judged = self.waiting.as_ref().map(|waiting| {
            let late = if waiting.bits < rules.marker_bits { 0 } else { rules.late_bits };
            rules.marker_bits + late - waiting.bits - 1
        });
        let or_never = |bits: Option<usize>| bits.unwrap_or(usize::MAX);
        or_never(noticed).min(or_never(ends)).min(or_never(judged))
    }

    /// Takes bits at which nothing happens.
    fn pass(&mut self, bits: &Bits, range: Range<usize>, room: &mut Vec<u8>) {
        let (ones, lively) = (&bits.ones[range.clone()], &bits.lively[range]);
        self.count += ones.len() as u64;
        self.noticed.0 = self.noticed.0.saturating_sub(ones.len());
        if let Some(waiting) = &mut self.waiting {
            waiting.bits += ones.len();
        }
        if let Some(candidate) = &mut self.collecting {
            candidate.take_all(self.window[0], ones, lively, self.randomized, room);
        }
        let (odd, bytes) = ones[ones.len().saturating_sub(self.rules.marker_bits)..].as_rchunks();
        odd.iter().for_each(|&one| shift(&mut self.window, one.into(), 1));
        bytes.iter().for_each(|&byte| shift(&mut self.window, pack(byte), 8));
    }
}

impl Candidate {
    /// Does what [`Self::take`] would for each of some bits, which follow those of `window`.
    fn take_all(
        &mut self,
        mut window: u64,
        ones: &[bool],
        lively: &[bool],
        randomized: bool,
        room: &mut Vec<u8>,
    ) {
        let singly = |candidate: &mut Self, window: &mut u64, range: Range<usize>| {
            for index in range {
                *window = *window << 1 | u64::from(ones[index]);
                candidate.take(*window, lively[index], randomized);
            }
        };
        // The first byte is special, and so is one that has begun.
        let start = ones.len().min(if self.bits == 0 { 8 } else { self.bits.wrapping_neg() % 8 });
        singly(self, &mut window, 0..start);

        let (held, bytes) = (self.block.bytes.len(), &mut self.block.bytes);
        pack_all(&ones[start..], bytes);
        let whole = bytes.len() - held;
        if let Some(&last) = bytes[held..].last() {
            if self.block.sighting.inverted {
                bytes[held..].iter_mut().for_each(|byte| *byte = !*byte);
            }
            room.clear();
            pack_all(&lively[start..], room);
            if randomized {
                for ((lively, a), b) in room.iter_mut().zip(&bytes[held..]).zip(&bytes[held - 1..])
                {
                    *lively = if a == b { 0 } else { *lively };
                }
            }
            self.live_bytes += count(room, |lively| lively != 0);
            self.bits += 8 * whole;
            window = last.into();
        }
        singly(self, &mut window, start + 8 * whole..ones.len());
    }
}
