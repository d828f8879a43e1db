//! The latest soft symbols, kept for a codeblock that turns out to need them.

use std::collections::VecDeque;

/// Holds the aligned symbols of the latest bits.
#[derive(Debug)]
pub(super) struct History {
    symbols: VecDeque<i8>,
    /// The symbols of each bit: a trellis step's two, or one.
    per_bit: usize,
    /// The number in the stream of the first bit that is held.
    first: u64,
    /// The bits that outlast a call of [`Self::push`].
    kept: usize,
}

impl History {
    pub fn new(per_bit: usize, kept: usize) -> Self {
        Self { symbols: VecDeque::new(), per_bit, first: 0, kept }
    }

    /// Takes the symbols of further bits.
    pub fn push(&mut self, symbols: &[i8]) {
        let old = (self.symbols.len() / self.per_bit).saturating_sub(self.kept);
        self.symbols.drain(..old * self.per_bit);
        self.first += old as u64;
        self.symbols.extend(symbols);
    }

    /// The symbols of the `count` bits from bit `start` on, and of `margin` more on either side.
    /// Those outside the stream are erasures.
    pub fn around(&mut self, start: u64, count: usize, margin: usize) -> Vec<[i8; 2]> {
        let (before, per_bit) = ((start - self.first) as usize, self.per_bit);
        let held =
            self.symbols.make_contiguous().chunks(per_bit).skip(before.saturating_sub(margin));
        let mut steps = vec![[0; 2]; count + 2 * margin];
        for (step, symbols) in steps[margin.saturating_sub(before)..].iter_mut().zip(held) {
            *step = [symbols[0], symbols.get(1).copied().unwrap_or(0)];
        }
        steps
    }
}
