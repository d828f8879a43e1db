//! Channel symbols in.

use std::io::{BufRead, BufReader, Read};

use anyhow::{Context, Result, bail};
use spacefec_model::soft::Scaler;
use spacefec_model::stream::SOFT_LEVEL;

use super::hex_text::{HexText, Token};
use super::{Input, SymbolFormat, as_utf8, readmemh};

/// The most bytes taken from the input at once.
const BATCH: usize = 1 << 14;
/// The zeros at the very end of packed bits may be padding, which must not outvote real symbols.
const PADDING_LEVEL: i8 = SOFT_LEVEL / 8;

enum Source {
    Binary(BufReader<Box<dyn Read>>),
    Hex(HexText),
}

/// Reads symbols and brings them to the level that receivers take.
pub struct SymbolReader {
    source: Source,
    format: SymbolFormat,
    name: String,
    /// Bytes that have been read and not yet turned into symbols, and the number before them.
    bytes: Vec<u8>,
    offset: u64,
    real: Vec<f32>,
    scaler: Scaler,
}

impl SymbolReader {
    /// A reader. A file that cannot be a whole number of symbols is refused before any is read.
    pub fn new(input: Input, format: SymbolFormat) -> Result<Self> {
        if let (SymbolFormat::SoftF32, Some(total)) = (format, input.length) {
            check_whole_floats(total).with_context(|| input.name.clone())?;
        }
        let input = match format {
            SymbolFormat::Readmemh | SymbolFormat::ReadmemhSoft => readmemh::bytes(input),
            SymbolFormat::Unpacked => Input { reader: Box::new(as_utf8(input.reader)), ..input },
            _ => input,
        };
        let source = match format {
            SymbolFormat::Hex => Source::Hex(HexText::new(input.reader)),
            _ => Source::Binary(BufReader::with_capacity(BATCH, input.reader)),
        };
        let (bytes, real, scaler) = Default::default();
        Ok(Self { source, format, name: input.name, bytes, offset: 0, real, scaler })
    }

    /// Replaces `soft` with the next symbols, and gives whether more may follow.
    pub fn read(&mut self, soft: &mut Vec<i8>) -> Result<bool> {
        soft.clear();
        let read = self.fetch().and_then(|more| self.convert(more, soft).map(|()| more));
        read.with_context(|| self.name.clone())
    }

    /// Takes what the input has ready.
    fn fetch(&mut self) -> Result<bool> {
        match &mut self.source {
            Source::Binary(reader) => {
                let count = reader.fill_buf()?.len();
                self.bytes.extend_from_slice(reader.buffer());
                reader.consume(count);
                Ok(count > 0)
            }
            Source::Hex(text) => loop {
                match text.token()? {
                    Token::Byte(byte) => self.bytes.push(byte),
                    token => return Ok(token == Token::EndOfLine),
                }
                if self.bytes.len() > BATCH {
                    return Ok(true);
                }
            },
        }
    }

    fn convert(&mut self, more: bool, soft: &mut Vec<i8>) -> Result<()> {
        let mut used = self.bytes.len();
        match self.format {
            SymbolFormat::Bits
            | SymbolFormat::Hex
            | SymbolFormat::Cadu
            | SymbolFormat::Readmemh => {
                // The last byte waits until it is known whether the input ends with it.
                used = used.saturating_sub(more.into());
                unpack(&self.bytes[..used], !more, soft);
            }
            SymbolFormat::Unpacked => self.read_unpacked(soft)?,
            SymbolFormat::SoftI8 | SymbolFormat::ReadmemhSoft => {
                self.real.extend(self.bytes.iter().map(|&b| f32::from(b as i8)))
            }
            SymbolFormat::SoftU8 => {
                self.real.extend(self.bytes.iter().map(|&b| f32::from(b) - 127.5))
            }
            SymbolFormat::SoftF32 => {
                let (floats, rest) = self.bytes.as_chunks();
                self.real.extend(floats.iter().map(|&float| f32::from_le_bytes(float)));
                used -= rest.len();
                if !more {
                    check_whole_floats(self.offset + self.bytes.len() as u64)?;
                }
            }
        }
        self.bytes.drain(..used);
        self.offset += used as u64;
        self.scaler.push(&self.real, soft);
        self.real.clear();
        if !more {
            self.scaler.finish(soft);
        }
        Ok(())
    }

    /// GNU Radio may flag a bit in the next bit up, and people write the digits 0 and 1 as text.
    fn read_unpacked(&self, soft: &mut Vec<i8>) -> Result<()> {
        for (&byte, at) in self.bytes.iter().zip(self.offset..) {
            match byte {
                0..=3 | b'0' | b'1' => soft.push(level(byte & 1 == 1)),
                _ if byte.is_ascii_whitespace() => {}
                _ => bail!(
                    "byte {at} is {byte}, and an unpacked symbol is 0 or 1; \
                     try --input-format bits, soft-i8 or soft-u8"
                ),
            }
        }
        Ok(())
    }
}

fn level(one: bool) -> i8 {
    if one { SOFT_LEVEL } else { -SOFT_LEVEL }
}

fn unpack(bytes: &[u8], ends_input: bool, soft: &mut Vec<i8>) {
    let symbols = |byte: u8| std::array::from_fn::<i8, 8, _>(|bit| level(byte << bit & 0x80 != 0));
    soft.extend(bytes.iter().flat_map(|&byte| symbols(byte)));
    if let Some(last) = bytes.last().filter(|_| ends_input) {
        let padding = soft.len() - last.trailing_zeros().min(7) as usize;
        soft[padding..].fill(-PADDING_LEVEL);
    }
}

fn check_whole_floats(total: u64) -> Result<()> {
    if !total.is_multiple_of(4) {
        bail!(
            "it has {total} bytes, which is not a whole number of 4-byte floats; check --input-format"
        );
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_zeros_that_may_be_padding_are_weak() {
        let mut soft = Vec::new();
        unpack(&[0x00, 0b0100_0100], true, &mut soft);
        assert_eq!(soft[6..], [-32, -32, -32, 32, -32, -32, -32, 32, -4, -4]);
    }
}
