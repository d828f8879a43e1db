//! A file's format from its content.
//!
//! Content decides only where the link's default format could not give a right result.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use spacefec_model::frame_layer::packet::{self, Length};

use super::spelling::{Spelling, is_line_end};
use super::{Cadu, FrameFormat, Framing, Input, SymbolFormat, as_utf8, kiss, readmemh};

/// Twice the longest frame, so that a marker lies within it.
const START_BYTES: usize = 1 << 17;
/// Fewer symbols prove nothing.
const FEWEST_SYMBOLS: usize = 128;
const FEWEST_DIGITS: usize = 16;

/// The start of a plain file, or nothing: a pipe must not be waited for, and can be read only once.
pub fn start_of(path: &Path) -> Vec<u8> {
    let mut start = Vec::new();
    if path != Path::new("-") && path.is_file() {
        // Whoever opens the file next reports an error.
        let _ = File::open(path).and_then(|f| f.take(START_BYTES as u64).read_to_end(&mut start));
    }
    start
}

/// The format of a file of symbols that begins with `start`, if its extension or content shows it.
/// Packed bits and soft bytes look alike.
pub fn symbol_format(path: &Path, start: &[u8]) -> Option<SymbolFormat> {
    let start = &start[..start.len().min(START_BYTES)];
    SymbolFormat::of_input(path, false).or_else(|| match start {
        _ if is_readmemh(path, start) => Some(SymbolFormat::Readmemh),
        _ if is_unpacked(start) => Some(SymbolFormat::Unpacked),
        _ if is_floats(start) => Some(SymbolFormat::SoftF32),
        _ => Spelling::of(start)
            .filter(|text| text.digits.len() >= FEWEST_DIGITS)
            .map(|text| if text.is_binary() { SymbolFormat::Unpacked } else { SymbolFormat::Hex }),
    })
}

/// The format of a file of frames that has `length` bytes and begins with `start`, if its content
/// shows that it is not the default: `frames` for a fixed length, else `hex`.
pub fn frame_format(
    path: &Path,
    start: &[u8],
    length: u64,
    framing: Framing,
    cadu: Option<&Cadu>,
) -> Option<FrameFormat> {
    let Framing::Fixed(bytes) = framing else {
        return kiss::starts(start).then_some(FrameFormat::Kiss);
    };
    let is_ragged = !length.is_multiple_of(bytes as u64);
    let is_named = |format: FrameFormat| FrameFormat::of_output(path, true) == Some(format);
    // A USLP frame may start as KISS does.
    let ends_as_kiss = start.len() as u64 == length && start.ends_with(&[kiss::FEND]);
    if kiss::starts(start) && (is_named(FrameFormat::Kiss) || (is_ragged && ends_as_kiss)) {
        Some(FrameFormat::Kiss)
    } else if (is_named(FrameFormat::Cadu) || is_ragged)
        && cadu.is_some_and(|c| c.is_start_of(path, start))
    {
        Some(FrameFormat::Cadu)
    } else if is_readmemh(path, start) {
        Some(FrameFormat::Readmemh)
    } else {
        let Spelling { lines, digits } = Spelling::of(start)?;
        let is_words = is_named(FrameFormat::Readmemh) && digits.len() < 2 * bytes * lines;
        // Without a line end, digits that make whole frames may be the frames' own data.
        let is_text = is_ragged || start.iter().any(is_line_end);
        (is_text && digits.len() >= FEWEST_DIGITS.min(2 * bytes)).then_some(if is_words {
            FrameFormat::Readmemh
        } else {
            FrameFormat::Hex
        })
    }
}

/// The format of a file of space or encapsulation packets, if it is not those back to back.
pub fn packet_format(path: &Path) -> Option<FrameFormat> {
    let start = start_of(path);
    let mut rest = &start[..];
    let packets = std::iter::from_fn(|| packet::take(&mut rest)).count();
    let goes_on = start.len() == START_BYTES && packets > 0;
    if rest.is_empty() || (goes_on && packet::length(rest) != Length::NoPacket) {
        None
    } else if kiss::starts(&start) {
        Some(FrameFormat::Kiss)
    } else if is_readmemh(path, &start) {
        Some(FrameFormat::Readmemh)
    } else {
        Spelling::of(&start).map(|_| FrameFormat::Hex)
    }
}

/// Whether there are enough of both symbols for a signal.
fn is_mixed(ones: usize, all: usize) -> bool {
    all >= FEWEST_SYMBOLS && ones.min(all - ones) >= all / 32
}

fn is_unpacked(file: &[u8]) -> bool {
    let mut start = Vec::new();
    // Reading from memory cannot fail.
    let _ = as_utf8(file).read_to_end(&mut start);
    let is_text = |byte: &u8| matches!(byte, b'0' | b'1') || byte.is_ascii_whitespace();
    let symbols = || start.iter().filter(|byte| !byte.is_ascii_whitespace());
    (start.iter().all(|&byte| byte <= 3) || start.iter().all(is_text))
        && is_mixed(symbols().filter(|&byte| byte & 1 == 1).count(), symbols().count())
}

/// Whether the file is 32-bit floats of both signs.
pub(super) fn is_floats(start: &[u8]) -> bool {
    let floats = start.chunks_exact(4).map(|word| SymbolFormat::SoftF32.value(word));
    let signal = floats.filter(|x| x.is_finite() && *x != 0.0);
    are_floats(start, SymbolFormat::SoftF32)
        && is_mixed(signal.clone().filter(|&x| x > 0.0).count(), signal.count())
}

/// Whether the words of `format` have a likely size, but for a few impulses. A sync marker's bytes
/// make a float that is far too small.
pub fn are_floats(start: &[u8], format: SymbolFormat) -> bool {
    let words = start.chunks_exact(format.word_bytes());
    // A double that is too small for a float would pass for an erasure.
    let is_zero =
        |word: &&[u8]| matches!(word, [rest @ .., 0 | 0x80] if rest.iter().all(|&b| b == 0));
    let sizes = words.clone().filter(|word| !is_zero(word)).map(|word| format.value(word).abs());
    // The upper halves of clean doubles look like floats.
    let has_low_halves = start.chunks_exact(8).any(|double| double[..4] != [0; 4]);
    // Soft bytes of one magnitude, such as 64, can look like floats.
    let magnitude = |byte: &u8| (*byte as i8).unsigned_abs();
    sizes.clone().filter(|x| x.is_finite()).count() >= FEWEST_SYMBOLS / 4
        && sizes.clone().all(|x| x >= 1e-15 || x.is_nan())
        && sizes.filter(|x| x.is_finite() && *x >= 1e9).count() <= words.len() / 64
        && start.iter().any(|byte| magnitude(byte) != magnitude(&start[0]))
        && (has_low_halves || format != SymbolFormat::SoftF32)
}

pub(super) fn is_readmemh(path: &Path, start: &[u8]) -> bool {
    let words = || readmemh::bytes(Input::of_bytes("", start.to_vec())).reader;
    FrameFormat::of_output(path, false) == Some(FrameFormat::Readmemh)
        && io::copy(&mut words().take(START_BYTES as u64 / 16), &mut io::sink())
            .is_ok_and(|n| n > 0)
}
