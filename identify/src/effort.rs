//! Counts and bounds the work of a search. Data that repeats suggests trials without end.
//!
//! Work is counted and not timed, so that every machine gives the same result. The unit is about a
//! microsecond of a busy core.

use std::cell::Cell;

use crate::Scope;

/// A piece of work.
#[derive(Clone, Copy, Debug)]
pub enum Work {
    /// Reed-Solomon codewords that are tried.
    Codewords(usize),
    /// Symbols that a turbo or LDPC decoder tries.
    Iterating(usize),
    /// Symbols that are passed over once, as in a correlation.
    Pass(usize),
    /// Bytes whose contents are judged.
    Judging(usize),
}

impl Scope {
    /// The work of a search of so many symbols that finds nothing to try, as in noise.
    pub fn least_work(self, symbols: usize) -> usize {
        symbols * if self == Self::Any { 8 } else { 5 } / 10
    }
}

/// The work so far, and what the present stage may still spend on trials.
#[derive(Debug)]
pub struct Effort {
    /// Beyond this no stage may.
    most: usize,
    spent: Cell<usize>,
    left: Cell<usize>,
}

impl Effort {
    /// Nothing spent, of `most` in all.
    pub fn new(most: usize) -> Self {
        Self { most, spent: Cell::default(), left: Cell::default() }
    }

    /// Starts a stage of the search of so many symbols. One that `is_likely` to succeed gets more.
    pub fn renew(&self, symbols: usize, is_likely: bool) {
        let share = (600_000 + symbols / 4) / if is_likely { 1 } else { 6 };
        self.left.set(share.min(self.most.saturating_sub(self.spent())));
    }

    /// Counts work that is done in any case.
    pub fn count(&self, work: Work) {
        let cost = match work {
            Work::Codewords(count) => 3 * count,
            Work::Iterating(symbols) => symbols / 4,
            Work::Pass(symbols) => symbols / 128,
            Work::Judging(bytes) => bytes / 64,
        };
        self.spent.set(self.spent.get() + cost);
        self.left.set(self.left.get().saturating_sub(cost));
    }

    /// Allows a trial and counts it, unless the stage has spent all.
    pub fn spend(&self, work: Work) -> Option<()> {
        (self.left.get() > 0).then(|| self.count(work))
    }

    /// All work so far.
    pub fn spent(&self) -> usize {
        self.spent.get()
    }
}
