//! Reads bytes written in hexadecimal, in any usual spelling.
//!
//! Digits are in either case, in groups of whole bytes, each perhaps behind `0x` or `\x`. Spaces
//! and punctuation part the groups, and `#` or `//` starts a comment. A lone digit is a byte only
//! behind a prefix: elsewhere it may as well be half of one.

use std::io::{BufReader, Bytes, Read};
use std::iter::Peekable;

use anyhow::{Result, bail};

use super::as_utf8;
use super::cut::Cut;

/// What stands between groups, beside white space.
pub const PUNCTUATION: &[u8] = b",;:-_|[](){}\"'";

/// One thing read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    Byte(u8),
    EndOfLine,
    EndOfFile,
}

/// Reads tokens without holding a line in memory.
pub struct HexText {
    bytes: Peekable<Bytes<BufReader<Box<dyn Read>>>>,
    line: u64,
    line_has_ended: bool,
    /// Whether a prefix has been read and no byte since.
    prefixed: bool,
}

impl HexText {
    pub fn new(reader: Box<dyn Read>) -> Self {
        let text: Box<dyn Read> = Box::new(as_utf8(reader));
        Self {
            bytes: BufReader::new(text).bytes().peekable(),
            line: 1,
            line_has_ended: false,
            prefixed: false,
        }
    }

    /// The line of the last token, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    pub fn token(&mut self) -> Result<Token> {
        self.line += u64::from(std::mem::take(&mut self.line_has_ended));
        loop {
            let Some(letter) = self.bytes.next().transpose()? else { return Ok(Token::EndOfFile) };
            match (letter, digit(letter)) {
                (b'0' | b'\\', _) if self.next_if(|x| matches!(x, b'x' | b'X')).is_some() => {
                    self.prefixed = true;
                }
                (_, Some(high)) => return self.byte(high).map(Token::Byte),
                (b'\n' | b'\r', _) => {
                    if letter == b'\r' {
                        self.next_if(|next| next == b'\n');
                    }
                    (self.line_has_ended, self.prefixed) = (true, false);
                    return Ok(Token::EndOfLine);
                }
                (b'#' | b'/', _) if letter == b'#' || self.next_if(|x| x == b'/').is_some() => {
                    while self.next_if(|next| !matches!(next, b'\n' | b'\r')).is_some() {}
                }
                _ => self.separator(letter)?,
            }
        }
    }

    /// Completes the byte that starts with the digit `high`.
    fn byte(&mut self, high: u8) -> Result<u8> {
        let prefixed = std::mem::take(&mut self.prefixed);
        match self.next_if(|next| next.is_ascii_hexdigit()).and_then(digit) {
            Some(low) => return Ok(high << 4 | low),
            None if prefixed => return Ok(high),
            None => {}
        }
        let odd = format!("line {}: a group has an odd number of digits", self.line);
        match self.bytes.next().transpose()? {
            None => bail!(Cut(format!("{odd} where the text ends"))),
            Some(next) if !next.is_ascii_punctuation() => self.separator(next)?,
            Some(_) => {}
        }
        bail!("{odd}; write each byte with two")
    }

    /// Passes a space or a punctuation mark, and refuses any other character.
    fn separator(&mut self, first: u8) -> Result<()> {
        if first.is_ascii_whitespace() || PUNCTUATION.contains(&first) {
            return Ok(());
        }
        let rest = (1..first.leading_ones()).map_while(|_| self.next_if(|next| !next.is_ascii()));
        let bytes: Vec<u8> = [first].into_iter().chain(rest).collect();
        match String::from_utf8_lossy(&bytes).trim().chars().next() {
            None => Ok(()),
            Some(letter) => bail!(
                "line {}: {letter:?} is not a hexadecimal digit; remove it, start a comment with \
                 #, save the file as UTF-8, or give another --input-format if it is not hex",
                self.line
            ),
        }
    }

    /// The next byte if it is `wanted`. An error stays for the next read.
    fn next_if(&mut self, wanted: impl Fn(u8) -> bool) -> Option<u8> {
        self.bytes.next_if(|next| next.as_ref().is_ok_and(|&byte| wanted(byte)))?.ok()
    }
}

fn digit(letter: u8) -> Option<u8> {
    char::from(letter).to_digit(16).map(|value| value as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &[u8]) -> Result<String> {
        let mut reader = HexText::new(Box::new(std::io::Cursor::new(text.to_vec())));
        let mut seen = String::new();
        loop {
            match reader.token()? {
                Token::Byte(byte) => seen += &format!("{byte:02x}"),
                Token::EndOfLine => seen += "/",
                Token::EndOfFile => return Ok(seen),
            }
        }
    }

    #[test]
    fn every_usual_spelling_gives_the_same_bytes() {
        let utf16: Vec<u8> =
            "\u{feff}0a1B\r\nff".encode_utf16().flat_map(u16::to_le_bytes).collect();
        for text in [
            &b"0a1b\nff"[..],
            b"0A 1B \r\n\tFF",
            b"0x0a1b\r0XFF",
            b"{0xA, 0x1B},\n\\xff // last",
            b"\xef\xbb\xbf\"0a:1b\" # caf\xe9\nff",
            b"0a\xc2\xa01b\nff",
            &utf16,
        ] {
            assert_eq!(read(text).unwrap(), "0a1b/ff", "{text:?}");
        }
    }

    #[test]
    fn a_mistake_is_named_with_its_line() {
        let error = |text: &[u8]| read(text).unwrap_err().to_string();
        assert!(error(b"00\r\n\r\n0g").starts_with("line 3: 'g' is not"));
        assert!(error(b"00\n0 a").starts_with("line 2: a group has an odd number"));
        assert!(error("\u{201c}0a".as_bytes()).starts_with("line 1: '\u{201c}' is not"));
        assert!(error(b"00\n\x1a").starts_with(r"line 2: '\u{1a}' is not"));
        assert!(error(b"0x123").starts_with("line 1: a group has an odd number"));
    }
}
