//! Memory files of bytes, as Verilog's `$readmemh` reads them (IEEE 1364-2005, 17.2.9).

use std::io::{self, Write};

use anyhow::{Context, Result, bail};

use super::{Input, as_utf8};

/// Writes one byte a line.
pub fn write(out: &mut impl Write, bytes: &[u8]) -> io::Result<()> {
    let digit = |value: u8| b"0123456789abcdef"[usize::from(value & 15)];
    let lines: Vec<[u8; 3]> = bytes.iter().map(|&b| [digit(b >> 4), digit(b), b'\n']).collect();
    out.write_all(lines.as_flattened())
}

/// The bytes that a memory file holds.
pub fn bytes(input: Input) -> Input {
    let mut parser = Parser::default();
    Input { reader: Box::new(as_utf8(input.reader)), ..input }.translated(move |text, out| {
        let piece = text.fill_buf()?;
        let count = piece.len();
        let parsed = match piece {
            [] => parser.finish(out),
            _ => piece.iter().try_for_each(|&letter| parser.take(letter, out)),
        };
        text.consume(count);
        parsed.map(|()| count > 0).with_context(|| format!("line {}", parser.lines + 1))
    })
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Between,
    Number {
        value: u64,
        digits: usize,
        is_address: bool,
    },
    Slash,
    LineComment,
    BlockComment {
        after_star: bool,
    },
}

#[derive(Default)]
struct Parser {
    state: State,
    lines: u64,
    /// The address of the next word, once there has been a word or an address.
    address: Option<u64>,
}

impl Parser {
    fn take(&mut self, letter: u8, out: &mut Vec<u8>) -> Result<()> {
        let digit = char::from(letter).to_digit(16).map(u64::from);
        self.state = match (self.state, letter, digit) {
            (State::LineComment, b'\n' | b'\r', _) => State::Between,
            (State::BlockComment { after_star: true }, b'/', _) => State::Between,
            (State::BlockComment { .. }, ..) => State::BlockComment { after_star: letter == b'*' },
            (State::LineComment, ..) | (State::Slash, b'/', _) => State::LineComment,
            (State::Slash, b'*', _) => State::BlockComment { after_star: false },
            (State::Slash, ..) => bail!("a lone / is no comment; write // or /* */"),
            (State::Number { digits: 2, is_address: false, .. }, _, Some(_)) => bail!(
                "a word has more than two digits; write one byte a word, or give --input-format hex"
            ),
            (State::Number { value, digits, is_address }, _, Some(digit)) => {
                let value = value.checked_mul(16).context("an address is too large; remove it")?;
                State::Number { value: value | digit, digits: digits + 1, is_address }
            }
            (number @ State::Number { .. }, b'_', _) => number,
            (State::Between, _, Some(value)) => {
                State::Number { value, digits: 1, is_address: false }
            }
            (_, b'x' | b'X' | b'z' | b'Z', _) => {
                bail!("a word has x or z; leave out unwritten memory, and write no 0x")
            }
            (_, b'/' | b'@' | b' ' | b'\t'..=b'\r', _) => {
                self.end_number(out)?;
                match letter {
                    b'/' => State::Slash,
                    b'@' => State::Number { value: 0, digits: 0, is_address: true },
                    _ => State::Between,
                }
            }
            _ => bail!(
                "'{}' is not a hexadecimal digit; remove it, save the file as UTF-8, or give \
                 another --input-format",
                letter.escape_ascii()
            ),
        };
        self.lines += u64::from(letter == b'\n');
        Ok(())
    }

    fn end_number(&mut self, out: &mut Vec<u8>) -> Result<()> {
        let State::Number { value, digits, is_address } = self.state else { return Ok(()) };
        self.address = Some(match self.address {
            next if !is_address => {
                out.push(value as u8);
                next.unwrap_or(0).wrapping_add(1)
            }
            _ if digits == 0 => bail!("an @ has no address; remove it"),
            Some(next) if next != value => {
                bail!("the address @{value:x} is not the next, @{next:x}; a stream has no gaps")
            }
            _ => value,
        });
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<u8>) -> Result<()> {
        match self.state {
            State::BlockComment { .. } => bail!("a comment is still open; close it with */"),
            State::Number { digits: 1, is_address: false, .. } => {
                bail!("the file stops in mid-word; complete the word, or end its line")
            }
            _ => self.take(b'\r', out),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    fn read(text: &str) -> String {
        let (mut input, mut out) = (bytes(Input::of_bytes("", text.into())), Vec::new());
        match input.reader.read_to_end(&mut out) {
            Ok(_) => hex::encode(out),
            Err(error) => format!("{:#}", anyhow::Error::from(error)),
        }
    }

    #[test]
    fn comments_addresses_and_short_words_are_read_as_verilog_reads_them() {
        assert_eq!(read("\u{feff}// a\r\n@10 1A/* ff\n **/c_F\t3//\n@0013\nfc"), "1acf03fc");
    }

    #[test]
    fn what_is_no_run_of_bytes_is_named_with_its_line() {
        for (text, message) in [
            ("00\n1acf", "line 2: a word has more than two digits"),
            ("00\nxx\n", "line 2: a word has x or z"),
            ("00 @5 01", "line 1: the address @5 is not the next, @1"),
            ("00\n1", "line 2: the file stops in mid-word"),
            ("00, 01", "line 1: ',' is not"),
            ("00 /* 01", "line 1: a comment is still open"),
        ] {
            assert!(read(text).starts_with(message), "{}", read(text));
        }
    }
}
