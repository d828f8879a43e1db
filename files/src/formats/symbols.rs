//! Channel symbols in.

use std::io::Read;

use anyhow::{Context, Result, bail};
use spacefec_fast::Fast;
use spacefec_model::soft::{self, Scaler};
use spacefec_model::stream::SOFT_LEVEL;

use super::cut::{Cut, Cuts};
use super::hex_text::{HexText, Token};
use super::{Input, Signs, Storage, SymbolFormat, as_utf8, readmemh};

/// The most bytes taken from the input at once: fewer if each holds eight symbols, so that the
/// symbols stay in the cache.
const BATCH: usize = 1 << 16;
const PACKED_BATCH: usize = 1 << 14;
/// The zeros at the very end of packed bits may be padding, which must not outvote real symbols.
const PADDING_LEVEL: i8 = SOFT_LEVEL / 8;

enum Source {
    Binary(Box<dyn Read>),
    Hex(HexText),
}

/// Reads symbols and brings them to the level that receivers take.
pub struct SymbolReader {
    source: Source,
    storage: Storage,
    name: String,
    cuts: Cuts,
    /// Its first `filled` bytes have been read and not yet turned into symbols.
    buffer: Vec<u8>,
    filled: usize,
    /// The number of bytes before them.
    offset: u64,
    scaler: Scaler,
    signs: Option<Signs>,
}

impl SymbolReader {
    pub fn new(input: Input, storage: impl Into<Storage>) -> Self {
        let storage @ Storage { format, .. } = storage.into();
        let input = match format {
            SymbolFormat::Readmemh | SymbolFormat::ReadmemhSoft => readmemh::bytes(input),
            SymbolFormat::Unpacked => Input { reader: Box::new(as_utf8(input.reader)), ..input },
            _ => input,
        };
        let source = match format {
            SymbolFormat::Hex => Source::Hex(HexText::new(input.reader)),
            _ => Source::Binary(input.reader),
        };
        let buffer = vec![0; if format.is_packed() { PACKED_BATCH } else { BATCH }];
        let (name, cuts, scaler) = (input.name, input.cuts, Scaler::new(&Fast));
        Self { source, storage, name, cuts, buffer, filled: 0, offset: 0, scaler, signs: None }
    }

    /// A reader for a decoder, which refuses symbols that lack their midpoint.
    pub fn for_decoding(input: Input, storage: Storage) -> Self {
        Self { signs: Some(Signs::new(storage)), ..Self::new(input, storage) }
    }

    /// Replaces `soft` with the next symbols, and gives whether more may follow.
    pub fn read(&mut self, soft: &mut Vec<i8>) -> Result<bool> {
        soft.clear();
        let read = self.fetch().and_then(|more| self.convert(more, soft).map(|()| more));
        self.storage.undo(soft);
        let read = read.and_then(|more| {
            let review = self.signs.as_mut().map_or(Ok(()), |signs| signs.review(soft, !more));
            // A recording is read to its end, without symbols, so that a hint has enough to search.
            if !more || self.cuts.is_live {
                review?;
            }
            Ok(more)
        });
        read.with_context(|| self.name.clone())
    }

    /// Takes what the input has ready.
    fn fetch(&mut self) -> Result<bool> {
        match &mut self.source {
            Source::Binary(reader) => {
                let count = reader.read(&mut self.buffer[self.filled..])?;
                self.filled += count;
                Ok(count > 0)
            }
            Source::Hex(text) => loop {
                let token = self.cuts.forgive(text.token(), self.offset > 0 || self.filled > 0)?;
                match token.unwrap_or(Token::EndOfFile) {
                    Token::Byte(byte) => self.buffer[self.filled] = byte,
                    token => return Ok(token == Token::EndOfLine),
                }
                self.filled += 1;
                if self.filled == self.buffer.len() {
                    return Ok(true);
                }
            },
        }
    }

    fn convert(&mut self, more: bool, soft: &mut Vec<i8>) -> Result<()> {
        let format = self.storage.format;
        let word = format.word_bytes();
        let (mut used, rest) = (self.filled / word * word, self.filled % word);
        // The last word waits until it is known whether the input ends with it.
        if format.is_packed() && more {
            used = used.saturating_sub(word);
        }
        let bytes = &mut self.buffer[..used];
        match format {
            _ if format.is_packed() => {
                format.reorder(bytes);
                unpack(bytes, !more, soft);
            }
            SymbolFormat::Unpacked => self.read_unpacked(soft)?,
            _ => self.storage.scale(&mut self.scaler, bytes, soft),
        }
        if !more && rest > 0 {
            let total = self.offset + self.filled as u64;
            let unit = if format == SymbolFormat::SoftF32 { "float" } else { "word" };
            let cut = Cut(format!("its {total} bytes end within a {word}-byte {unit}"));
            self.cuts.forgive::<()>(Err(cut.into()), total > word as u64)?;
            used = self.filled;
        }
        self.buffer.copy_within(used..self.filled, 0);
        self.filled -= used;
        self.offset += used as u64;
        if !more {
            self.scaler.finish(soft);
        }
        Ok(())
    }

    /// GNU Radio may flag a bit in the next bit up, and people write the digits 0 and 1 as text.
    fn read_unpacked(&self, soft: &mut Vec<i8>) -> Result<()> {
        let bytes = &self.buffer[..self.filled];
        if soft::from_bits(bytes, soft) {
            return Ok(());
        }
        for (&byte, at) in bytes.iter().zip(self.offset..) {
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
    spacefec_fast::symbols::unpack(bytes, soft);
    if let Some(last) = bytes.last().filter(|_| ends_input) {
        let padding = soft.len() - last.trailing_zeros().min(7) as usize;
        soft[padding..].fill(-PADDING_LEVEL);
    }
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
