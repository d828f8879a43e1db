//! The synchronizer on a run of bits at which no marker ends, none is due and no codeblock ends.

use std::ops::Range;

use spacefec_model::links::Stage;
use spacefec_model::links::tm::receiver::bits::Bits;
use spacefec_model::links::tm::receiver::synchronizer::{
    Candidate, Codeblock, Synchronizer, Window, shift,
};
use spacefec_model::soft::count;
use spacefec_model::symbols::pack;

use crate::matching::{Matcher, before_first_under};
use crate::symbols::pack_all;
use crate::vector::widest;

/// Fewer bits than this are taken singly.
const FEWEST_BITS: usize = 16;

#[derive(Debug)]
pub struct Skimmer {
    plain: Synchronizer,
    matcher: Matcher,
    /// Some of the new bits, and those bits with a marker's length before them.
    surveyed: Range<usize>,
    ones: Vec<bool>,
    /// The errors of the marker that ends at each of them, in the better polarity.
    errors: Vec<u8>,
    /// For each byte of a run, its bits that are lively.
    lively: Vec<u8>,
}

impl Stage<Bits, Vec<Codeblock>> for Skimmer {
    fn push(&mut self, bits: &Bits, out: &mut Vec<Codeblock>) {
        if bits.len() < FEWEST_BITS {
            return self.plain.push(bits, out);
        }
        let mut at = 0;
        self.surveyed = 0..0;
        while at < bits.len() {
            let most = bits_before_event(&self.plain).min(bits.len() - at);
            let mut end = bits.first_notice(at, at + most);
            let heard = end.min(at + deaf_bits(&self.plain));
            if heard < end {
                if !self.surveyed.contains(&heard) {
                    // A little more, so that the marker after a codeblock is in the same survey.
                    self.surveyed = heard..bits.len().min(end + 96);
                    self.survey(bits, at);
                }
                let errors = &self.errors[heard - self.surveyed.start..];
                let errors = &errors[..errors.len().min(end - heard)];
                end = heard + before_first_under(errors, self.plain.rules.search + 1);
            }
            pass(&mut self.plain, bits, at..end, &mut self.lively);
            if end < bits.len() {
                self.plain.bit(bits.get(end), out);
            }
            at = end + 1;
        }
    }

    fn finish(&mut self, out: &mut Vec<Codeblock>) {
        self.plain.finish(out);
    }
}

impl Skimmer {
    pub fn new(plain: Synchronizer) -> Self {
        Self {
            matcher: Matcher::new(vec![latest(&plain.marker, plain.rules.marker_bits).collect()]),
            plain,
            surveyed: 0..0,
            ones: Vec::new(),
            errors: Vec::new(),
            lively: Vec::new(),
        }
    }

    /// Looks for the marker at each bit that is to be surveyed. The window ends before bit `now`.
    fn survey(&mut self, bits: &Bits, now: usize) {
        let Self { plain, matcher, ones, errors, surveyed: range, .. } = self;
        let length = plain.rules.marker_bits;
        let held = (length - 1).saturating_sub(range.start - now);
        ones.clear();
        ones.extend(latest(&plain.window, held));
        ones.extend_from_slice(&bits.ones[range.start + held + 1 - length..range.end]);
        let wrong = &matcher.search(ones)[0];
        // Taken from 255, an inverted marker's errors are too many to matter.
        let all = if plain.either_polarity { length as u8 } else { u8::MAX };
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
}

/// The last `count` bits of a window, the oldest first.
fn latest(window: &Window, count: usize) -> impl Iterator<Item = bool> {
    (0..count).rev().map(|age| window[age / 64] >> (age % 64) & 1 == 1)
}

/// The next bits at which even a marker would not matter: nothing displaces one in lock.
fn deaf_bits(plain: &Synchronizer) -> usize {
    let safe = 8 * (plain.rules.codeblock_bytes - plain.rules.correctable);
    let is_quiet = plain.waiting.is_none() && plain.rivals.is_none();
    let collecting = plain.collecting.as_ref().filter(|c| c.bar == 0 && is_quiet);
    collecting.map_or(0, |candidate| safe.saturating_sub(candidate.bits))
}

/// The bits before the next that matters whatever its value.
fn bits_before_event(plain: &Synchronizer) -> usize {
    let rules = &plain.rules;
    let noticed = plain.noticed.0.checked_sub(2);
    let ends = plain.collecting.as_ref().map(|c| 8 * rules.codeblock_bytes - c.bits - 1);
    let judged = plain.waiting.as_ref().map(|waiting| {
        let late = if waiting.bits < rules.marker_bits { 0 } else { rules.late_bits };
        rules.marker_bits + late - waiting.bits - 1
    });
    let or_never = |bits: Option<usize>| bits.unwrap_or(usize::MAX);
    or_never(noticed).min(or_never(ends)).min(or_never(judged))
}

/// Takes bits at which nothing happens.
fn pass(plain: &mut Synchronizer, bits: &Bits, range: Range<usize>, room: &mut Vec<u8>) {
    let (ones, lively) = (&bits.ones[range.clone()], &bits.lively[range]);
    plain.count += ones.len() as u64;
    plain.noticed.0 = plain.noticed.0.saturating_sub(ones.len());
    if let Some(waiting) = &mut plain.waiting {
        waiting.bits += ones.len();
    }
    if let Some(candidate) = &mut plain.collecting {
        take_all(candidate, plain.window[0], ones, lively, plain.randomized, room);
    }
    let (odd, bytes) = ones[ones.len().saturating_sub(plain.rules.marker_bits)..].as_rchunks();
    odd.iter().for_each(|&one| shift(&mut plain.window, one.into(), 1));
    bytes.iter().for_each(|&byte| shift(&mut plain.window, pack(byte), 8));
}

/// Does what [`Candidate::take`] would for each of some bits, which follow those of `window`.
fn take_all(
    candidate: &mut Candidate,
    mut window: u64,
    ones: &[bool],
    lively: &[bool],
    randomized: bool,
    room: &mut Vec<u8>,
) {
    let singly = |candidate: &mut Candidate, window: &mut u64, range: Range<usize>| {
        for index in range {
            *window = *window << 1 | u64::from(ones[index]);
            candidate.take(*window, lively[index], randomized);
        }
    };
    // The first byte is special, and so is one that has begun.
    let start =
        ones.len().min(if candidate.bits == 0 { 8 } else { candidate.bits.wrapping_neg() % 8 });
    singly(candidate, &mut window, 0..start);

    let (held, bytes) = (candidate.block.bytes.len(), &mut candidate.block.bytes);
    pack_all(&ones[start..], bytes);
    let whole = bytes.len() - held;
    if let Some(&last) = bytes[held..].last() {
        if candidate.block.sighting.inverted {
            bytes[held..].iter_mut().for_each(|byte| *byte = !*byte);
        }
        room.clear();
        pack_all(&lively[start..], room);
        if randomized {
            for ((lively, a), b) in room.iter_mut().zip(&bytes[held..]).zip(&bytes[held - 1..]) {
                *lively = if a == b { 0 } else { *lively };
            }
        }
        candidate.live_bytes += count(room, |lively| lively != 0);
        candidate.bits += 8 * whole;
        window = last.into();
    }
    singly(candidate, &mut window, start + 8 * whole..ones.len());
}
