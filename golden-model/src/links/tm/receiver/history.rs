//! The latest soft symbols, kept for a codeblock that turns out to need them.

use std::collections::VecDeque;
use std::ops::Range;

/// Holds the aligned symbols of the latest bits.
#[derive(Debug)]
pub(super) struct History {
    symbols: VecDeque<i8>,
    /// The symbols of each bit: a trellis step's two, or one.
    per_bit: usize,
    /// The number in the stream of the first bit that is held.
    first: u64,
    /// The most bits that are held.
    kept: usize,
}

impl History {
    pub fn new(per_bit: usize, kept: usize) -> Self {
        Self { symbols: VecDeque::new(), per_bit, first: 0, kept }
    }

    /// Takes the symbols of further bits.
    pub fn push(&mut self, newest: &[i8]) {
        let old = (self.symbols.len() + newest.len()).saturating_sub(self.kept * self.per_bit);
        let held = old.min(self.symbols.len());
        self.symbols.drain(..held);
        self.symbols.extend(&newest[old - held..]);
        self.first += (old / self.per_bit) as u64;
    }

    /// The symbols of some `bits` of the stream, and of `margin` more on either side. They are among
    /// those held or the `newest`, which have yet to be pushed. Those outside the stream are erasures.
    pub fn around(&self, newest: &[i8], bits: Range<u64>, margin: usize) -> Vec<[i8; 2]> {
        let ([start, end], per_bit) =
            ([bits.start, bits.end].map(|bit| (bit - self.first) as usize), self.per_bit);
        let (older, newer) = self.symbols.as_slices();
        let all = [older, newer, newest].concat();
        let known = all.chunks(per_bit).skip(start.saturating_sub(margin));
        let mut steps = vec![[0; 2]; end - start + 2 * margin];
        for (step, symbols) in steps[margin.saturating_sub(start)..].iter_mut().zip(known) {
            *step = [symbols[0], symbols.get(1).copied().unwrap_or(0)];
        }
        steps
    }
}
