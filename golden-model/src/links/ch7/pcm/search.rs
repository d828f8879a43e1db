//! Sights the exact sync pattern at any bit offset, in either polarity.

use std::collections::VecDeque;

use super::Line;
use crate::codes::nrz_m;
use crate::links::ch7::minor_frame::MinorFrame;

/// An exact sync pattern that ends in the latest byte.
#[derive(Clone, Copy, Debug)]
pub struct Sighting {
    /// The bits of that byte behind it.
    pub after: usize,
    pub inverted: bool,
    /// Whether the stream starts with it.
    pub opens: bool,
    /// Whether there was another a frame before it, to within a byte.
    pub paired: bool,
}

/// Undoes the line code, and looks at every byte whatever the state of the lock.
pub struct Search {
    frame: MinorFrame,
    nrz: Option<nrz_m::Decoder>,
    line: Line,
    /// The last bits received, and the number of all.
    window: u64,
    received: u64,
    /// Whether each of the last bytes had a sighting, back to the one in which a frame ago lies.
    seen: VecDeque<bool>,
}

impl Search {
    pub fn new(frame: &MinorFrame) -> Self {
        let seen = vec![false; frame.bits().div_ceil(8)].into();
        let nrz = frame.nrz.map(nrz_m::Decoder::new);
        Self { frame: frame.clone(), nrz, line: Line::default(), window: 0, received: 0, seen }
    }

    /// Takes eight bits, and gives the first pattern that ends in them, an upright one by choice.
    pub fn push(&mut self, byte: u8) -> Option<Sighting> {
        for bit in (0..8).rev().map(|at| byte >> at & 1 == 1) {
            let bit = self.nrz.as_mut().map_or(bit, |nrz| nrz.decode_bit(bit));
            let bit = if self.frame.rnrz_l { self.line.derandomize(bit) } else { bit };
            self.window = self.window << 1 | u64::from(bit);
        }
        self.received += 8;
        let sync_bits = self.frame.sync_bits;
        let uneven = !self.frame.bits().is_multiple_of(8);
        let paired = self.seen.pop_front() == Some(true) || uneven && self.seen[0];
        let sighting = [false, true].into_iter().find_map(|inverted| {
            let after = (0..8).rev().find(|&after| self.is_exact(after, inverted))?;
            let opens = self.received == sync_bits.next_multiple_of(8) as u64
                && self.is_exact(sync_bits.wrapping_neg() % 8, inverted);
            Some(Sighting { after, inverted, opens, paired })
        });
        self.seen.push_back(sighting.is_some());
        sighting
    }

    /// The bit that came `after` bits ago.
    pub fn bit(&self, after: usize) -> bool {
        self.window >> after & 1 == 1
    }

    /// The wrong bits in a sync pattern that ends `after` bits ago.
    pub fn errors(&self, after: usize, inverted: bool) -> usize {
        self.difference(after, inverted).count_ones() as usize
    }

    fn is_exact(&self, after: usize, inverted: bool) -> bool {
        let sync_bits = self.frame.sync_bits;
        let opens = |(pattern, turns): (u64, bool)| {
            turns == inverted && (self.window >> after ^ pattern) << (64 - sync_bits) == 0
        };
        self.difference(after, inverted) == 0
            || (self.received == (sync_bits + after) as u64
                && self.frame.inverted_opening().is_some_and(opens))
    }

    fn difference(&self, after: usize, inverted: bool) -> u64 {
        let window = if inverted { !self.window } else { self.window };
        (window >> after ^ self.frame.sync) << (64 - self.frame.sync_bits)
    }
}
