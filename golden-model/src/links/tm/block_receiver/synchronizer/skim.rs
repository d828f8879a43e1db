//! The synchronizer on a run of symbols at which no codeblock starts and no codeword ends.

use super::{Codeword, Synchronizer};
use crate::soft::count;

/// Fewer symbols than this are taken singly.
const FEWEST_SYMBOLS: usize = 4;

impl Synchronizer {
    /// Does what [`Self::push`] would for each of `symbols`, and appends the codewords.
    pub(crate) fn push_all(&mut self, mut symbols: &[i8], out: &mut Vec<Codeword>) {
        while !symbols.is_empty() {
            let mut run = &symbols[..symbols.len().min(self.symbols_before_event())];
            if run.len() < FEWEST_SYMBOLS {
                run = &[];
            } else if let Some(bar) = self.least_heard() {
                run = &run[..self.correlator.before_score_over(run, bar)];
            }
            if !run.is_empty() {
                self.pass(run);
            }
            symbols = &symbols[run.len()..];
            out.extend(symbols.split_off_first().and_then(|&symbol| self.push(symbol)));
        }
    }

    /// The symbols before the next that matters whatever its value.
    fn symbols_before_event(&self) -> usize {
        let due = self.expected.and_then(|(_, count)| count.checked_sub(self.count + 1));
        let ends = self.collecting.as_ref().map(|block| {
            let whole = self.rules.codeword_symbols - block.codeword.len() - 1;
            block.probation().and_then(|left| left.checked_sub(1)).map_or(whole, |l| l.min(whole))
        });
        due.map(|due| due as usize).into_iter().chain(ends).min().unwrap_or(usize::MAX)
    }

    /// Takes symbols at which nothing happens.
    fn pass(&mut self, symbols: &[i8]) {
        self.correlator.push_all(symbols);
        self.count += symbols.len() as u64;
        let Some(block) = &mut self.collecting else { return };
        let held = block.codeword.len();
        block.codeword.resize(held + symbols.len(), 0);
        let new = &mut block.codeword[held..];
        self.correlator.last_upright(block.start.mapping, block.length % 2, new);
        let signs = [count(new, |symbol| symbol < 0), count(new, |symbol| symbol > 0)];
        block.signs = [0, 1].map(|sign| block.signs[sign] || signs[sign] > 0);
        for (symbol, &flipped) in new.iter_mut().zip(&self.flips[block.length..]) {
            *symbol = if flipped { symbol.wrapping_neg() } else { *symbol };
        }
        block.length += symbols.len();
    }
}
