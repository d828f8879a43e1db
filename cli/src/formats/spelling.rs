//! Whether a file is written in hexadecimal digits.
//!
//! Text that is damaged still counts, so that its reader refuses it and names the place. Read as
//! binary, it would give wrong data unnoticed.

use std::collections::BTreeSet;
use std::io::{Cursor, Read};

use super::as_utf8;
use super::hex_text::{HexText, Token};

/// Damaged text has few kinds of bytes that are not text, however often each comes. Data has many.
const MOST_STRAY_KINDS: usize = 8;

/// The hexadecimal digits of a text, outside its comments.
pub struct Spelling {
    pub digits: usize,
    /// Whether both numerals and letters are common among them.
    pub is_mixed: bool,
    /// The bytes that each line spells, if it spells any, from the fewest to the most.
    pub lines: Vec<usize>,
}

impl Spelling {
    /// The spelling of a file that begins with `start`, if it is text and mostly such digits.
    pub fn of(start: &[u8]) -> Option<Self> {
        let mut file = Vec::new();
        as_utf8(start).read_to_end(&mut file).ok()?;
        let lines = Vec::from_iter(file.split(|byte| b"\n\r".contains(byte)).map(without_comment));
        let bytes = lines.concat();
        let controls = bytes.iter().filter(|b| b.is_ascii_control() && !b.is_ascii_whitespace());
        let invalid = bytes.utf8_chunks().flat_map(|chunk| chunk.invalid());
        let strays = BTreeSet::from_iter(controls.chain(invalid)).len();

        let text = String::from_utf8_lossy(&bytes);
        let count = |test: fn(&char) -> bool| text.trim_matches('\0').chars().filter(test).count();
        let (digits, numerals) = (count(char::is_ascii_hexdigit), count(char::is_ascii_digit));
        let other_letters = count(|c| matches!(c.to_ascii_lowercase(), 'g'..='w' | 'y' | 'z'));
        let is_mixed = 16 * numerals.min(digits - numerals) > digits;
        // Soft symbols at one level may be a digit and a stray, but have neither lines nor a mix.
        let is_text = strays == 0 || (strays <= MOST_STRAY_KINDS && (lines.len() > 1 || is_mixed));
        let is_digits = digits > 3 * other_letters && 4 * digits >= count(|c| !c.is_whitespace());
        (is_text && is_digits).then(|| Self { digits, is_mixed, lines: line_lengths(start) })
    }

    /// The median of `lines`, which a title or a few typing errors do not move.
    pub fn usual_line(&self) -> usize {
        self.lines.get(self.lines.len() / 2).copied().unwrap_or(0)
    }
}

fn without_comment(line: &[u8]) -> &[u8] {
    let starts = |&at: &usize| line[at] == b'#' || line[at..].starts_with(b"//");
    &line[..(0..line.len()).find(starts).unwrap_or(line.len())]
}

fn line_lengths(start: &[u8]) -> Vec<usize> {
    let mut text = HexText::new(Box::new(Cursor::new(start.to_vec())));
    let (mut lines, mut bytes) = (Vec::new(), 0);
    loop {
        match text.token() {
            Ok(Token::Byte(_)) => bytes += 1,
            Ok(Token::EndOfLine) => lines.push(std::mem::take(&mut bytes)),
            Ok(Token::EndOfFile) => break,
            Err(_) => {}
        }
    }
    lines.push(bytes);
    lines.retain(|&bytes| bytes > 0);
    lines.sort_unstable();
    lines
}
