//! Reads bytes written in hexadecimal, in any usual spelling.
//!
//! Digits are in either case, in groups of whole bytes, each perhaps behind `0x` or `\x`. Spaces
//! and punctuation part the groups, and `#` or `//` starts a comment. A lone digit is a byte only
//! behind a prefix: elsewhere it may as well be half of one.

use std::io::{self, BufReader, Bytes, Read};
use std::iter::Peekable;

use anyhow::{Error, Result, anyhow};

use super::as_utf8;
use super::cut::Cut;

/// What stands between groups, beside white space: punctuation, quotes, invisible marks and Ctrl-Z.
const SEPARATORS: &str = ",;:-_|[](){}\"'\u{2018}\u{2019}\u{201c}\u{201d}\u{200b}\u{feff}\u{1a}";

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
    /// A character that was read too early.
    ahead: Option<Option<char>>,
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
            ahead: None,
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
            let Some(letter) = self.letter()? else { return Ok(Token::EndOfFile) };
            let next_is_x = |next: Option<char>| matches!(next, Some('x' | 'X'));
            match (letter, letter.to_digit(16)) {
                ('0' | '\\', _) if next_is_x(self.peek()?) => {
                    self.letter()?;
                    self.prefixed = true;
                }
                (_, Some(high)) => return self.byte(high as u8).map(Token::Byte),
                ('\n' | '\r', _) => {
                    if letter == '\r' && self.peek()? == Some('\n') {
                        self.letter()?;
                    }
                    (self.line_has_ended, self.prefixed) = (true, false);
                    return Ok(Token::EndOfLine);
                }
                ('#' | '/', _) if letter == '#' || self.peek()? == Some('/') => {
                    while !matches!(self.peek()?, None | Some('\n' | '\r')) {
                        self.letter()?;
                    }
                }
                _ if letter.is_whitespace() || SEPARATORS.contains(letter) => {}
                _ => return Err(self.stray(letter)),
            }
        }
    }

    /// Completes the byte that starts with the digit `high`.
    fn byte(&mut self, high: u8) -> Result<u8> {
        let prefixed = std::mem::take(&mut self.prefixed);
        match self.peek()?.and_then(|letter| letter.to_digit(16)) {
            Some(low) => self.letter().map(|_| high << 4 | low as u8),
            None if prefixed => Ok(high),
            None => Err(match self.peek()? {
                Some(letter) if letter.is_alphabetic() => self.stray(letter),
                Some(_) => anyhow!(
                    "line {}: a group has an odd number of digits; write each byte with two",
                    self.line
                ),
                None => Cut(format!(
                    "line {}: a group has an odd number of digits where the text ends",
                    self.line
                ))
                .into(),
            }),
        }
    }

    fn stray(&self, letter: char) -> Error {
        anyhow!(
            "line {}: {letter:?} is not a hexadecimal digit; remove it, start a comment with #, \
             or give another --input-format if the file is not hex",
            self.line
        )
    }

    fn peek(&mut self) -> Result<Option<char>> {
        let letter = self.letter()?;
        self.ahead = Some(letter);
        Ok(letter)
    }

    fn letter(&mut self) -> Result<Option<char>> {
        if let Some(letter) = self.ahead.take() {
            return Ok(letter);
        }
        let Some(first) = self.bytes.next().transpose()? else { return Ok(None) };
        let more = match first {
            0..0x80 => return Ok(Some(first.into())),
            0xC2..0xF5 => first.leading_ones() as usize - 1,
            _ => 0,
        };
        let continues = |byte: &io::Result<u8>| matches!(byte, Ok(0x80..0xC0));
        let mut encoded = vec![first];
        encoded.extend((0..more).map_while(|_| self.bytes.next_if(continues)).flatten());
        // What is not UTF-8 is read as Latin-1.
        Ok(Some(
            str::from_utf8(&encoded).ok().and_then(|s| s.chars().next()).unwrap_or(first.into()),
        ))
    }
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
            b"\xef\xbb\xbf\"0a:1b\" # caf\xe9\nff\x1a",
            b"0a\xc2\xa01b\nff\xa0",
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
        assert!(error(b"0x123").starts_with("line 1: a group has an odd number"));
    }
}
