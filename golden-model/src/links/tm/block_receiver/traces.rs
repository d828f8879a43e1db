//! What a slip, a flip or a fade leaves among the corrections of an LDPC codeword.

use super::rules::{CORRECTED_BITS, FADED_BYTES, SyncRules};
use crate::links::tm::verdict::{EDGE_BYTES, RUN_BYTES};
use crate::symbols::pack;

/// Whether the decoder corrected a run of bytes at the start, or the two zeros that end a codeword
/// of the (8160,7136) code came inverted.
pub(super) fn has_run(rules: SyncRules, symbols: &[i8], message: &[u8]) -> bool {
    let at_start = corrected(symbols, &message[..EDGE_BYTES]).count() >= RUN_BYTES;
    let padding: i16 = symbols.iter().rev().take(2).map(|&symbol| i16::from(symbol)).sum();
    rules.looks_behind && (at_start || (rules.flips_decode && padding >= 0))
}

/// The bytes of the message until its corrections show a fade that may have inverted a circulant.
pub(super) fn before_fade(rules: SyncRules, symbols: &[i8], message: &[u8]) -> usize {
    let shown = rules.flips_decode.then(|| corrected(symbols, message).nth(FADED_BYTES - 1));
    shown.flatten().map_or(message.len(), |index| index + 1)
}

/// The indices of the bytes that count as corrected. The code is systematic.
fn corrected(symbols: &[i8], message: &[u8]) -> impl Iterator<Item = usize> {
    let received = symbols.as_chunks().0.iter().map(|byte| pack(byte.map(|symbol| symbol > 0)));
    let errors = received.zip(message).map(|(before, after)| (before ^ after).count_ones());
    errors.enumerate().filter(|&(_, errors)| errors >= CORRECTED_BITS).map(|(index, _)| index)
}
