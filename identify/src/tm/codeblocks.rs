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

    let blocks = start.chunks_exact(bytes).take(DECODED_BLOCKS);
    let cadus = Vec::from_iter(blocks.flat_map(|block| [&STANDARD, block].concat()));
    let search =
        search_for(Scope::Standard, &Symbols::from(&cadus[..]).to_soft(SOFT_LEVEL), MOST_WORK);
    let mut finding = search.finding.filter(|finding| finding.grade == Grade::Checked)?;
    finding.evidence[0] = format!("codeblocks of {bytes} bytes lie back to back, without markers");
    finding.undetermined.retain(|open| open.name != "modulation");
    // The code is cyclic, so codeblocks that start a few bytes late decode too.
    if !length.is_some_and(|all| all.is_multiple_of(bytes as u64)) {
        finding.note("nothing shows that the input starts with a codeblock's first byte");
        finding.grade = Grade::Guessed;
    }
    Some(finding)
}
