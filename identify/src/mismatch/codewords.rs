//! Tells the codewords that an encoder made from those that are codewords by nature.

use spacefec_model::codes::reed_solomon::field::{alpha, evaluate};
use spacefec_model::codes::reed_solomon::{Encoder, ReedSolomonCode};
use spacefec_model::links::tm::receiver::report::CORRECTED;
use spacefec_model::options::Options;
use spacefec_model::stream::{Detail, Frame};

/// The symbols of a codeword without virtual fill, which are also the lines of its spectrum.
const WHOLE: usize = 255;

/// The codewords of `codeblock`, as field elements, that only an encoder can have made.
///
/// Constants, short cycles and the sequences of 8-bit shift registers are codewords of both codes
/// at any depth, since nearly all of their spectrum is zero. That of any other codeword is zero at
/// little more than the generator's roots.
pub fn crafted(code: ReedSolomonCode, codeblock: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let codeword = move |first: usize| -> Vec<u8> {
        let symbols = codeblock.iter().skip(first).step_by(code.depth());
        symbols.map(|&symbol| code.basis().element(symbol)).collect()
    };
    let is_crafted = |word: &Vec<u8>| {
        let mut lines = (0..WHOLE).filter(|&line| evaluate(word, alpha(line)) != 0);
        lines.nth(WHOLE / 2).is_some()
    };
    (0..code.depth()).map(codeword).filter(is_crafted)
}

/// Whether an encoder must have made some codeword of `frame`.
pub fn is_crafted(code: ReedSolomonCode, frame: &Frame) -> bool {
    crafted(code, &Encoder::new(code).encode(&frame.data)).next().is_some()
}

/// The symbols that were corrected in a frame's codewords.
pub fn corrected(frame: &Frame) -> usize {
    match frame.detail(CORRECTED) {
        Some(&Detail::Count(count)) => count as usize,
        _ => 0,
    }
}

/// The flags that turn the `given` code into the `right` one.
pub fn changes(given: ReedSolomonCode, right: ReedSolomonCode) -> Options {
    let mut changes = Options::default();
    if right.strength() != given.strength() {
        changes.set("rs", right.strength());
    }
    if right.depth() != given.depth() {
        changes.set("interleave", right.depth());
    }
    if right.basis() != given.basis() {
        changes.set("basis", right.basis());
    }
    if right.frame_bytes() != given.frame_bytes() {
        changes.set("frame-bytes", right.frame_bytes());
    }
    changes
}
