//! Channel symbols out.

use std::io::{self, Write};

use spacefec_model::stream::SOFT_LEVEL;
use spacefec_model::symbols::Symbols;

use super::{SymbolFormat, readmemh};

/// Writes symbols.
pub struct SymbolWriter {
    format: SymbolFormat,
    /// Symbols that do not yet fill a byte.
    partial: Symbols,
    /// Bytes that do not yet fill a word.
    held: Vec<u8>,
    line_is_open: bool,
}

impl SymbolWriter {
    pub fn new(format: SymbolFormat) -> Self {
        Self { format, partial: Symbols::default(), held: Vec::new(), line_is_open: false }
    }

    pub fn write(&mut self, out: &mut impl Write, symbols: &Symbols) -> io::Result<()> {
        let mut words = Vec::new();
        let (zero, one): (&[u8], &[u8]) = match self.format {
            SymbolFormat::Unpacked => (&[0], &[1]),
            SymbolFormat::SoftI8 | SymbolFormat::ReadmemhSoft => {
                (&[-SOFT_LEVEL as u8], &[SOFT_LEVEL as u8])
            }
            SymbolFormat::SoftU8 => (&[0], &[255]),
            format if format.is_packed() => return self.write_packed(out, symbols),
            format => {
                [-1.0, 1.0].into_iter().for_each(|value| format.push_word(value, &mut words));
                words.split_at(format.word_bytes())
            }
        };
        let bytes: Vec<u8> =
            symbols.iter().flat_map(|symbol| if symbol { one } else { zero }).copied().collect();
        self.write_bytes(out, &bytes, false)
    }

    /// Writes values about +1 and -1. In a byte 1 becomes `level`, and only 0 becomes an erasure;
    /// a hard format gets the signs.
    pub fn write_real(&mut self, out: &mut impl Write, real: &[f32], level: f32) -> io::Result<()> {
        let signed = |&x: &f32| {
            let magnitude = (x.abs() * level + 0.5).clamp(1.0, 127.0) as i8;
            (magnitude * (i8::from(x > 0.0) - i8::from(x < 0.0))) as u8
        };
        let bytes: Vec<u8> = match self.format {
            SymbolFormat::SoftI8 | SymbolFormat::ReadmemhSoft => real.iter().map(signed).collect(),
            SymbolFormat::SoftU8 => real.iter().map(|x| (128.0 + x * level) as u8).collect(),
            format if format.is_soft() => {
                let mut words = Vec::new();
                real.iter().for_each(|&value| format.push_word(value, &mut words));
                words
            }
            _ => return self.write(out, &real.iter().map(|&x| x > 0.0).collect()),
        };
        self.write_bytes(out, &bytes, false)
    }

    /// Writes the last byte or word, padded with zeros.
    pub fn finish(mut self, out: &mut impl Write) -> io::Result<()> {
        let last = std::mem::take(&mut self.partial);
        let lacking =
            (self.held.len() + last.bytes().len()).wrapping_neg() % self.format.word_bytes();
        self.write_bytes(out, &[last.bytes(), &vec![0; lacking]].concat(), true)
    }

    /// In `hex` a line ends with the byte that holds a unit's last symbol, as a core's beat does,
    /// so the lines joined are the `bits` even where a unit is no whole number of bytes.
    fn write_packed(&mut self, out: &mut impl Write, symbols: &Symbols) -> io::Result<()> {
        let mut joined = std::mem::take(&mut self.partial);
        let held = joined.len();
        let ends =
            [joined.ends(), &symbols.ends().iter().map(|end| held + end).collect::<Vec<usize>>()]
                .concat();
        joined.append(symbols);
        let (whole, mut written) = (joined.len() / 8, 0);
        for end in ends.iter().map(|end| end.div_ceil(8)).filter(|&end| end <= whole) {
            self.write_bytes(out, &joined.bytes()[written..end], true)?;
            written = end;
        }
        self.write_bytes(out, &joined.bytes()[written..whole], false)?;
        self.partial = (8 * whole..joined.len()).map(|index| joined.get(index)).collect();
        if ends.last().is_some_and(|&end| end > 8 * whole) {
            self.partial.end_unit();
        }
        Ok(())
    }

    fn write_bytes(
        &mut self,
        out: &mut impl Write,
        bytes: &[u8],
        ends_line: bool,
    ) -> io::Result<()> {
        match self.format {
            SymbolFormat::Hex => out.write_all(hex::encode(bytes).as_bytes())?,
            SymbolFormat::Readmemh | SymbolFormat::ReadmemhSoft => {
                return readmemh::write(out, bytes);
            }
            SymbolFormat::BitsLsb | SymbolFormat::BitsSwap16 | SymbolFormat::BitsSwap32 => {
                self.held.extend(bytes);
                let whole = self.held.len() - self.held.len() % self.format.word_bytes();
                self.format.reorder(&mut self.held[..whole]);
                return out.write_all(self.held.drain(..whole).as_slice());
            }
            _ => return out.write_all(bytes),
        }
        self.line_is_open |= !bytes.is_empty();
        if ends_line && std::mem::take(&mut self.line_is_open) { writeln!(out) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_that_end_within_a_byte_keep_the_stream_whole() {
        for (format, expected) in [
            (SymbolFormat::Hex, &b"abcd\nef\n1230\n"[..]),
            (SymbolFormat::Bits, b"\xab\xcd\xef\x12\x30"),
        ] {
            let (mut writer, mut out) = (SymbolWriter::new(format), Vec::new());
            for unit in [0xABC, 0xDEF, 0x123] {
                let mut symbols = Symbols::default();
                symbols.push_bits(unit, 12);
                symbols.end_unit();
                writer.write(&mut out, &symbols).unwrap();
            }
            writer.finish(&mut out).unwrap();
            assert_eq!(out, expected);
        }
    }
}
