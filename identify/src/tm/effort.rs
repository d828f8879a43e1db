//! Bounds the work of trials that fail, of which data that repeats suggests without end.

use std::cell::Cell;

/// What each stage of a search may spend, in about the microseconds of one core. Work is counted,
/// and not timed, so that every machine gives the same result.
const BUDGET: usize = 700_000;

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

/// What is left of a budget.
#[derive(Debug)]
pub struct Effort(Cell<usize>);

impl Default for Effort {
    fn default() -> Self {
        Self(Cell::new(BUDGET))
    }
}

impl Effort {
    /// Starts the next stage.
    pub fn renew(&self) {
        self.0.set(BUDGET);
    }

    /// Charges for work, unless all is spent already.
    pub fn spend(&self, work: Work) -> Option<()> {
        let cost = match work {
            Work::Codewords(count) => 3 * count,
            Work::Iterating(symbols) => symbols / 2,
            Work::Pass(symbols) => symbols / 128,
            Work::Judging(bytes) => bytes / 64,
        };
        let left = self.0.get();
        self.0.set(left.saturating_sub(cost));
        (left > 0).then_some(())
    }
}
