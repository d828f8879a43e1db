//! The synchronizer on a run of symbols at which no codeblock starts and no codeword ends.

use spacefec_model::links::Stage;
use spacefec_model::links::tm::block_receiver::rules::PROBATION;
use spacefec_model::links::tm::block_receiver::synchronizer::{Codeword, Synchronizer};

use super::correlator::{before_score_over, last_upright, push_all};

/// Fewer symbols than this are taken singly.
const FEWEST_SYMBOLS: usize = 4;

#[derive(Debug)]
pub struct Skimmer(pub Synchronizer);

impl Stage<[i8], Vec<Codeword>> for Skimmer {
    fn push(&mut self, mut symbols: &[i8], out: &mut Vec<Codeword>) {
        let plain = &mut self.0;
        while !symbols.is_empty() {
            let mut run = &symbols[..symbols.len().min(symbols_before_event(plain))];
            if run.len() < FEWEST_SYMBOLS {
                run = &[];
            } else if let Some(bar) = plain.least_heard() {
                run = &run[..before_score_over(&plain.correlator, run, bar)];
            }
            if !run.is_empty() {
                pass(plain, run);
            }
            symbols = &symbols[run.len()..];
            out.extend(symbols.split_off_first().and_then(|&symbol| plain.symbol(symbol)));
        }
    }

    fn finish(&mut self, out: &mut Vec<Codeword>) {
        self.0.finish(out);
    }
}

/// The symbols before the next that matters whatever its value.
fn symbols_before_event(plain: &Synchronizer) -> usize {
    let due = plain.expected.and_then(|(_, count)| count.checked_sub(plain.count + 1));
    let ends = plain.collecting.as_ref().map(|block| {
        let whole = plain.rules.codeword_symbols - block.codeword.len() - 1;
        // The bar changes where probation ends.
        PROBATION.checked_sub(block.length + 1).map_or(whole, |left| left.min(whole))
    });
    due.map(|due| due as usize).into_iter().chain(ends).min().unwrap_or(usize::MAX)
}

/// Takes symbols at which nothing happens.
fn pass(plain: &mut Synchronizer, symbols: &[i8]) {
    push_all(&mut plain.correlator, symbols);
    plain.count += symbols.len() as u64;
    let Some(block) = &mut plain.collecting else { return };
    let held = block.codeword.len();
    block.codeword.resize(held + symbols.len(), 0);
    let new = &mut block.codeword[held..];
    last_upright(&plain.correlator, block.start.mapping, block.length % 2, new);
    block.signs[0] = block.signs[0] || new.iter().any(|&symbol| symbol < 0);
    block.signs[1] = block.signs[1] || new.iter().any(|&symbol| symbol > 0);
    for (symbol, &flipped) in new.iter_mut().zip(&plain.flips[block.length..]) {
        *symbol = if flipped { symbol.wrapping_neg() } else { *symbol };
    }
    block.length += symbols.len();
}
