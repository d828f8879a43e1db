//! Finds the link and the settings of a recording from its symbols alone.
//!
//! Each link's module proposes settings from markers and parity checks, and then has the model's
//! own receiver decode with them: nothing is reported that did not give frames. Real data repeats,
//! so what comes again counts once, and a statistic counts by its lead over the same statistic with
//! the guess made wrong. This crate is internal: the stable interface is `spacefec identify`.

mod advice;
mod ch7;
mod chance;
mod chips;
mod contents;
mod effort;
mod finding;
mod inner_code;
mod link;
mod markers;
mod mismatch;
mod packing;
mod prox1;
mod records;
mod repetition;
mod tc;
mod tm;
mod view;

pub use advice::changes;
use chips::Chips;
pub use contents::Sense;
use effort::Effort;
pub use finding::{Finding, Grade, Search, Undetermined};
pub use link::{Link, Trials};
pub use mismatch::{Mismatch, Watch};
pub use packing::Packing;
pub use records::describe_records;
pub use tm::in_codeblocks;

/// The most symbols that one [`search`] looks at. They hold two of the longest frames.
pub const MOST_SYMBOLS: usize = 1 << 21;

/// The work that one recording is worth, in the unit of [`Scope::least_work`]: about 7 seconds.
pub const MOST_WORK: usize = 7_000_000;

/// The markers and sync patterns that a search looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Those of the standards, which is several times as quick.
    Standard,
    /// Also any that can be learnt from the recording.
    Any,
}

/// Searches soft symbols, at the level that receivers take, for every link.
pub fn search(symbols: &[i8]) -> Search {
    search_for(Scope::Any, symbols, MOST_WORK)
}

/// The same within a scope. It starts no trial once it has done `most_work`.
pub fn search_for(scope: Scope, symbols: &[i8], most_work: usize) -> Search {
    let symbols = &symbols[..symbols.len().min(MOST_SYMBOLS)];
    let Some(chips) = Chips::of(symbols) else { return among_symbols(scope, symbols, most_work) };
    // Only the likelier reading is searched in the whole scope.
    let scope_if = |is_likelier: bool| if is_likelier { scope } else { Scope::Standard };
    let joined = among_symbols(scope_if(chips.are_evident), &chips.symbols, most_work).of_chips();
    if joined.finding.is_some() {
        return joined;
    }
    let direct =
        among_symbols(scope_if(!chips.are_evident), symbols, most_work.saturating_sub(joined.work));
    let work = joined.work + direct.work;
    Search { work, ..if chips.are_evident && direct.finding.is_none() { joined } else { direct } }
}

fn among_symbols(scope: Scope, symbols: &[i8], most_work: usize) -> Search {
    let mut search = Search::default();
    let least_work = scope.least_work(symbols.len());
    let telemetry = tm::Survey::new(symbols, Effort::new(most_work.saturating_sub(least_work)));
    // These two LDPC links share their marker with telemetry codes that take far longer to rule out.
    let long_markers = telemetry.long_markers();
    search.offer(prox1::find(symbols, long_markers));
    search.offer(tc::find(symbols, long_markers));
    search.offer(ch7::find(scope, symbols));
    telemetry.find(scope, &mut search);
    search.work = least_work + telemetry.effort.spent();
    search
}
