//! Reed-Solomon codeblocks that are stored back to back, without their markers.

use spacefec_model::links::tm::marker::STANDARD;
use spacefec_model::stream::SOFT_LEVEL;
use spacefec_model::symbols::Symbols;

use super::reed_solomon::{Guess, SURE};
use crate::{Finding, Grade, MOST_WORK, Scope, search_for};

/// The codeblocks on which each length is tried, and those that are then decoded.
const TRIED_BLOCKS: usize = 4;
const DECODED_BLOCKS: usize = 32;

/// The link, if a file that begins with `start` is its codeblocks. Unless whole codeblocks make up
/// the file's `length`, it is a guess, and virtual fill is not looked for.
pub fn in_codeblocks(start: &[u8], length: Option<u64>) -> Option<Finding> {
    let fits = |guess: &Guess| length.is_some_and(|all| all.is_multiple_of(guess.bytes() as u64));
    let guesses = Guess::whole().chain(Guess::whole().flat_map(|g| g.shorter(1)).filter(fits));
    let judged = guesses.map(|guess| {
        let blocks = start.chunks_exact(guess.bytes()).take(TRIED_BLOCKS);
        (blocks.map(|block| guess.evidence(block)).sum::<f64>(), guess.bytes())
    });
    let (_, bytes) = judged.filter(|(bits, _)| *bits >= SURE).max_by(|a, b| a.0.total_cmp(&b.0))?;

    let start = &start[..start.len().min(DECODED_BLOCKS * bytes)];
    let decoded = |file: &[u8]| {
        let cadus = file.chunks_exact(bytes).flat_map(|block| [&STANDARD, block].concat());
        let symbols = Symbols::from(&Vec::from_iter(cadus)[..]).to_soft(SOFT_LEVEL);
        let finding = search_for(Scope::Standard, &symbols, MOST_WORK / 8).finding;
        finding.filter(|finding| finding.grade == Grade::Checked)
    };
    let mut finding = decoded(start)?;
    finding.evidence[0] = format!("codeblocks of {bytes} bytes lie back to back, without markers");
    finding.undetermined.retain(|open| open.name != "modulation");
    // The code is cyclic, so codeblocks that start a few bytes late decode too.
    let is_vouched =
        finding.corrections == 0 || finding.sense.has_headers || finding.sense.is_sealed;
    if !is_vouched || !length.is_some_and(|all| all.is_multiple_of(bytes as u64)) {
        finding.note("nothing shows that the input starts with a codeblock's first byte");
        finding.grade = Grade::Guessed;
    }
    let swapped = |word| Vec::from_iter(start.chunks(word).flat_map(|w| w.iter().rev().copied()));
    for (file, change) in [
        (swapped(2), "the bytes of its 16-bit words swapped"),
        (swapped(4), "the bytes of its 32-bit words swapped"),
        (start.iter().map(|byte| !byte).collect(), "every bit inverted"),
    ] {
        if !finding.sense.is_sealed && decoded(&file).is_some_and(|f| f.sense > finding.sense) {
            finding.note(format!("its frames make more sense with {change}; undo that first"));
            finding.grade = Grade::Guessed;
        }
    }
    Some(finding)
}
