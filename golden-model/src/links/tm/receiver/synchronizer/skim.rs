//! The synchronizer on a run of bits at which no marker ends, none is due and no codeblock ends.

use std::ops::Range;

use super::{Bits, Candidate, Codeblock, Synchronizer, shift};
use crate::matching::{Matcher, before_first_under};
use crate::soft::count;
use crate::symbols::{Symbols, pack};
use crate::vector::widest;

/// Fewer bits than this are taken singly.
const FEWEST_BITS: usize = 16;

/// Room to work in.
#[derive(Clone, Debug)]
pub(super) struct Skimmer {
    matcher: Matcher,
    /// The new bits, after those of the window.
    ones: Vec<bool>,
    /// The errors of the marker that ends at each new bit, in the better polarity.
    errors: Vec<u8>,
}

impl Skimmer {
    pub fn new(marker: &[u8]) -> Self {
        let matcher = Matcher::new(vec![Symbols::from(marker).iter().collect()]);
        Self { matcher, ones: Vec::new(), errors: Vec::new() }
    }
}

impl Synchronizer {
    /// Does what [`Self::bit`] would for each of `bits`, or nothing, and says which.
    pub(super) fn skim(&mut self, bits: &Bits, out: &mut Vec<Codeblock>) -> bool {
        let Some(mut skimmer) = self.skimmer.take_if(|_| bits.len() >= FEWEST_BITS) else {
            return false;
        };
        self.survey(bits, &mut skimmer);
        let mut at = 0;
        while at < bits.len() {
            let notice = bits.next_notice(at).map_or(bits.len(), |(index, _)| index);
            let end = notice.min(at.saturating_add(self.bits_before_event()));
            let end = at + before_first_under(&skimmer.errors[at..end], self.rules.search + 1);
            self.pass(bits, at..end);
            if end < bits.len() {
                self.bit(bits.get(end), out);
            }
            at = end + 1;
        }
        self.skimmer = Some(skimmer);
        true
    }

    fn survey(&self, bits: &Bits, skimmer: &mut Skimmer) {
        let (Skimmer { matcher, ones, errors }, length) = (skimmer, self.rules.marker_bits);
        ones.clear();
        ones.extend((0..length - 1).rev().map(|age| self.window[age / 64] >> (age % 64) & 1 == 1));
        ones.extend_from_slice(&bits.ones);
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

    /// The bits before the next that matters whatever its value.
    fn bits_before_event(&self) -> usize {
        let rules = &self.rules;
        let noticed = self.noticed.0.checked_sub(2);
        let ends = self.collecting.as_ref().map(|c| 8 * rules.codeblock_bytes - c.bits - 1);
        let judged = self.waiting.as_ref().map(|waiting| {
            let late = if waiting.bits < rules.marker_bits { 0 } else { rules.slip_bits };
            rules.marker_bits + late - waiting.bits - 1
        });
        [noticed, ends, judged].into_iter().flatten().min().unwrap_or(usize::MAX)
    }

    /// Takes bits at which nothing happens.
    fn pass(&mut self, bits: &Bits, range: Range<usize>) {
        let (ones, lively) = (&bits.ones[range.clone()], &bits.lively[range.clone()]);
        // A bit has at most three symbols, so a part's sum fits a byte.
        let sum = |part: &[u8]| part.iter().fold(0_u8, |sum, &count| sum.wrapping_add(count));
        let (parts, rest) = bits.symbols[range].as_chunks::<64>();
        self.symbols += parts.iter().fold(u64::from(sum(rest)), |n, p| n + u64::from(sum(p)));
        self.noticed.0 = self.noticed.0.saturating_sub(ones.len());
        if let Some(waiting) = &mut self.waiting {
            waiting.bits += ones.len();
        }
        if let Some(candidate) = &mut self.collecting {
            candidate.take_all(self.window[0], ones, lively, self.randomized);
        }
        let (odd, bytes) = ones[ones.len().saturating_sub(self.rules.marker_bits)..].as_rchunks();
        odd.iter().for_each(|&one| shift(&mut self.window, one.into(), 1));
        bytes.iter().for_each(|&byte| shift(&mut self.window, pack(byte), 8));
    }
}

impl Candidate {
    /// Does what [`Self::take`] would for each of some bits, which follow those of `window`.
    fn take_all(&mut self, mut window: u64, ones: &[bool], lively: &[bool], randomized: bool) {
        let singly = |candidate: &mut Self, window: &mut u64, range: Range<usize>| {
            for index in range {
                *window = *window << 1 | u64::from(ones[index]);
                candidate.take(*window, lively[index], randomized);
            }
        };
        let start = ones.len().min(8 - self.bits % 8);
        singly(self, &mut window, 0..start);

        let (bytes, lively) = (ones[start..].as_chunks().0, lively[start..].as_chunks::<8>().0);
        let (held, block) = (self.block.bytes.len(), &mut self.block.bytes);
        if !bytes.is_empty() {
            let polarity = if self.block.sighting.inverted { u8::MAX } else { 0 };
            block.extend(bytes.iter().map(|&byte| pack(byte) ^ polarity));
            let is_still = |lively: [bool; 8]| lively == [false; 8];
            let mut dead = count(lively, is_still);
            if randomized {
                let pairs = block[held..].iter().zip(&block[held - 1..]).zip(lively);
                dead += pairs.filter(|((a, b), lively)| a == b && !is_still(**lively)).count();
            }
            self.live_bytes += bytes.len() - dead;
            self.bits += 8 * bytes.len();
            window = u64::from(block[block.len() - 1] ^ polarity);
        }
        singly(self, &mut window, start + 8 * bytes.len()..ones.len());
    }
}
