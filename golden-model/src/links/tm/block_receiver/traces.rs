//! What a slip, a flip or a fade leaves among the corrections of an LDPC codeword.

use super::rules::{CORRECTED_BITS, ERASED_GROUPS, GROUP_SYMBOLS, faded_bytes};
use crate::codes::ldpc::LdpcCode;
use crate::links::tm::verdict::{EDGE_BYTES, RUN_BYTES};
use crate::soft::signs;

/// The traces in one codeword.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Traces {
    /// Whether the decoder corrected a run of bytes at its start.
    pub run: bool,
    /// Whether its padding, which only the (8160,7136) code has, came inverted.
    pub inverted: bool,
    /// The first byte of its message by which corrections or erasures have shown a fade.
    pub fade: Option<usize>,
}

impl Traces {
    pub fn new(code: LdpcCode, symbols: &[i8], message: &[u8]) -> Self {
        let padding = &symbols[symbols.len() - code.padding_bits()..];
        let sum: i16 = padding.iter().map(|&symbol| i16::from(symbol)).sum();
        let erased = symbols.chunks(GROUP_SYMBOLS).filter(|&group| group == [0; GROUP_SYMBOLS]);
        let is_erased = !padding.is_empty() && erased.count() >= ERASED_GROUPS;
        let last_corrected = || corrected(symbols, message).nth(faded_bytes(code) - 1);
        Self {
            run: corrected(symbols, &message[..EDGE_BYTES]).count() >= RUN_BYTES,
            inverted: !padding.is_empty() && sum >= 0,
            fade: if is_erased { Some(0) } else { last_corrected().map(|index| index + 1) },
        }
    }
}

/// The indices of the bytes that count as corrected. The code is systematic.
fn corrected(symbols: &[i8], message: &[u8]) -> impl Iterator<Item = usize> {
    let mut errors = signs(&symbols[..8 * message.len()]);
    errors
        .iter_mut()
        .zip(message)
        .for_each(|(byte, after)| *byte = (*byte ^ after).count_ones() as u8);
    (0..errors.len()).filter(move |&index| u32::from(errors[index]) >= CORRECTED_BITS)
}
