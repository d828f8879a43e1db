//! Finds the link and the settings of a recording from its symbols alone.
//!
//! Each link's module proposes settings from markers and parity checks, and then has the model's
//! own receiver decode with them: nothing is reported that did not give frames. Real data repeats,
//! so what comes again counts once, and a statistic counts by its lead over the same statistic with
//! the guess made wrong. This crate is internal: the stable interface is `spacefec identify`.
//!
//! # What is found, and how
//!
//! | Link | Setting | Evidence |
//! |---|---|---|
//! | Any | `--input-format`, `--midpoint` | The spread of the values says what to try, and a standard's marker which is right |
//! | | `--split-phase` | Equal signs are rare in one pairing of the chips, and not in the other |
//! | `tm` | `--conv`, `--conv-order`, `--modulation` | The code's parity checks on the soft symbols, at every rate and puncture phase, under every turn, mirror image and offset of I and Q |
//! | | `--asm`, `--nrz-m`, `--nrz-s` | The standards' markers by correlation. Any other is learnt from the bits that three or more frames share, and ends where the code or the contents say |
//! | | `--rs`, `--interleave`, `--basis`, `--frame-bytes` | The code and the virtual fill that need the fewest corrections behind a marker; so lone frames, and frames with fill between, are enough |
//! | | `--turbo`, `--ldpc`, `--slice-bytes`, `--slices` | The codes that the marker and its spacing allow, by decoding; a sliced stream by the markers in the messages |
//! | | `--frame-bytes` without a block code | The length at which a CRC holds, else the markers' spacing |
//! | | `--randomizer`, `--fecf` | The code. Where it cannot tell: the CRC, then bytes that are far from random, then counters in TM, AOS, USLP or other headers |
//! | `tc` | `--code`, `--codeblock-bits`, `--nrz-m`, `--tail`, `--double-tail` | Start sequences, accepted codeblocks and tail sequences |
//! | | `--randomizer`, `--fill-randomized` | The LDPC code; with BCH the frames' length fields, the fill, or the contents |
//! | `prox1` | `--code`, `--truncated-bytes`, `--max-frame-bytes` | The CRC-32 |
//! | `ch7` | `--tp-bytes`, `--stream-id` | Golay-coded headers that come in step, and whose offsets lead to further headers |
//! | | `--skip-symbols`, `--invert` | Where and in which polarity those headers come, without minor frames |
//! | | `--pcm`, `--pcm-sync`, `--pcm-crc`, `--pcm-crc-sync`, `--rnrz-l`, `--nrz-m`, `--nrz-s` | The period of a recommended sync pattern, or else of the bits, in either polarity; the place of the header in it, and the CRC |
//!
//! # What counts as proof
//!
//! Real data is not random: it has idle frames, counters and text, and it repeats. So a match is
//! weighed against the same data with the guess made wrong, and against the number of places and
//! guesses tried.
//!
//! | Evidence | How it is weighed |
//! |---|---|
//! | Parity checks of a convolutional code | Not at all within idle data; elsewhere by their lead over the other puncture phases, and over the same check backwards. They only choose what to decode, and prove no link |
//! | A standard's marker | It proves a link if three or more come at one spacing, most of all do, and a third have no wrong bit. Inexact matches count by their lead over the marker backwards, and not at all if the same bits are wrong again and again |
//! | A codeword | Not at all if it is constant or periodic, with or without the randomizer. It takes two different codeblocks if the marker was learnt, or if the code leaves bytes over between markers in step |
//! | A CRC | A frame that comes again counts once. Behind a learnt marker it takes at least three different frames |
//! | A CLTU | By its tail sequence and its clean codeblocks, each different one once. The start sequence is worth as much as it is rare in the recording |
//! | Chapter 7's headers | Each different Golay word once, and words of zeros or ones not at all |
//!
//! A code that corrects the same places in every frame is forcing bytes that it does not cover, and
//! is not taken; the last two bytes of a codeblock are exempt, since a burst may end early, but not
//! behind a learnt marker that comes in step. Of several readings, the one that explains clearly
//! more is taken, so where one link carries another's frames the outer is named. Otherwise it is
//! the one with the fewest corrections, and then with the fewest non-standard settings. A
//! standard's marker in any format goes before a learnt one, because a file with its bytes swapped
//! can pass Reed-Solomon behind a swapped marker. So can a punctured code with the wrong sense of
//! G2. Among such readings the one is taken whose frames make most sense: by their CRC, then by a
//! standard's headers, a counter, and bytes that are far from random. In a file that is evidently
//! text, frames or a capture, only the standards' markers are looked for.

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
