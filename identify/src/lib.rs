//! Finds the link and the settings of a recording from its symbols alone.
//!
//! Each link's module proposes settings from markers and parity checks, and then has the model's
//! own receiver decode with them: nothing is reported that did not give frames. This crate is
//! internal: the stable interface is `spacefec identify`.

mod advice;
mod ch7;
mod chance;
mod contents;
mod finding;
mod inner_code;
mod link;
mod markers;
mod mismatch;
mod packing;
mod prox1;
mod repetition;
mod tc;
mod tm;
mod view;

pub use advice::changes;
pub use finding::{Finding, Grade, Search, Undetermined};
pub use link::{Link, Trials};
pub use mismatch::{Mismatch, Watch};
pub use packing::Packing;

/// The most symbols that one [`search`] looks at. They hold two of the longest frames.
pub const MOST_SYMBOLS: usize = 1 << 21;

/// Searches soft symbols, at the level that receivers take, for every link.
pub fn search(symbols: &[i8]) -> Search {
    let symbols = &symbols[..symbols.len().min(MOST_SYMBOLS)];
    let mut search = Search::default();
    let telemetry = tm::Survey::new(symbols);
    // These two LDPC links share their marker with telemetry codes that take far longer to rule out.
    let long_markers = telemetry.long_markers();
    search.offer(prox1::find(symbols, long_markers));
    search.offer(tc::find(symbols, long_markers));
    ch7::find(symbols, &mut search);
    let clues = search.clues.len();
    telemetry.find(&mut search);
    // What looks like a trace of telemetry in a stream that is explained is chance.
    if search.is_barred() {
        search.clues.truncate(clues);
    }
    search
}
