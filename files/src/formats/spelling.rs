//! Whether a file is written in digits: whether at least half of its lines are.
//!
//! A title, a typing error or a damaged end spoils only a few lines. Such text still counts, so that
//! its reader refuses it and names the place. Read as binary, it would give wrong data unnoticed.

use std::io::Read;

use super::as_utf8;
use super::hex_text::PUNCTUATION;

/// The lines of a file that are written in digits.
pub struct Spelling {
    pub lines: usize,
    /// Their digits, outside comments.
    pub digits: Vec<u8>,
}

impl Spelling {
    /// The spelling of a file that begins with `start`, if it has one.
    pub fn of(start: &[u8]) -> Option<Self> {
        let mut file = Vec::new();
        as_utf8(start).read_to_end(&mut file).ok()?;
        let lines = Vec::from_iter(file.split(is_line_end).map(without_comment));
        let filled = lines.iter().filter(|line| !line.trim_ascii().is_empty()).count();
        let spelt = Vec::from_iter(lines.into_iter().filter(|line| is_spelt(line)));
        let digits: Vec<u8> = spelt.concat().into_iter().filter(is_digit).collect();
        // Soft symbols may be digits and bytes beyond ASCII, but then without lines or at one level.
        let is_soft = (!file.iter().any(is_line_end)
            || digits.iter().all(|&digit| digit == digits[0]))
            && spelt
                .iter()
                .any(|line| str::from_utf8(line).is_err_and(|e| e.error_len().is_some()));
        (2 * spelt.len() >= filled.max(1) && !is_soft)
            .then_some(Self { lines: spelt.len(), digits })
    }

    /// Whether the digits are bits, but for a few typing errors.
    pub fn is_binary(&self) -> bool {
        let bits = self.digits.iter().filter(|digit| matches!(digit, b'0' | b'1')).count();
        let are_numerals = self.digits.iter().all(u8::is_ascii_digit);
        are_numerals && self.digits.contains(&b'1') && 16 * bits >= 15 * self.digits.len()
    }
}

pub fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// Verilog writes `x` and `z` for digits that it does not know.
fn is_digit(byte: &u8) -> bool {
    byte.is_ascii_hexdigit() || b"xXzZ".contains(byte)
}

/// Whether a line is mostly digits and what parts them. Zeros and bytes beyond ASCII do not count
/// against it: an editor or an encoding may have put them at every digit.
fn is_spelt(line: &[u8]) -> bool {
    let count = |test: fn(&u8) -> bool| line.iter().filter(|byte| test(byte)).count();
    let (digits, parting) = (count(is_digit), count(is_parting));
    let foreign = count(|byte| matches!(byte, 1..=0x7F)) - digits - parting;
    // The letters tell a dump with its labels and columns from a table of decimal numbers.
    let is_hex = 6 * (count(u8::is_ascii_hexdigit) - count(u8::is_ascii_digit)) >= digits;
    // Frame headers have control characters. Text has none but Ctrl-Z, with which it may end.
    let is_data = count(|byte| matches!(byte, 1..=8 | 0x0E..=0x19 | 0x1B..=0x1F)) > 0;
    !is_data && 8 * digits > line.len() - parting && foreign <= digits / if is_hex { 2 } else { 16 }
}

fn is_parting(byte: &u8) -> bool {
    byte.is_ascii_whitespace() || PUNCTUATION.contains(byte) || *byte == b'\\'
}

fn without_comment(line: &[u8]) -> &[u8] {
    let starts = |&at: &usize| line[at] == b'#' || line[at..].starts_with(b"//");
    &line[..(0..line.len()).find(starts).unwrap_or(line.len())]
}
