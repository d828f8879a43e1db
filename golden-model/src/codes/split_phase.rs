//! Split-phase level (SP-L, bi-phase-L, Manchester): a 1 is high then low, a 0 low then high.

use crate::stream::{Error, Frame, Transmitter};
use crate::symbols::Symbols;

/// Appends two chips for each symbol. The units end where they did.
pub fn encode(symbols: &Symbols, out: &mut Symbols) {
    let mut ends = symbols.ends().iter().peekable();
    for done in 0..=symbols.len() {
        while ends.next_if_eq(&&done).is_some() {
            out.end_unit();
        }
        if done < symbols.len() {
            out.push_bits(if symbols.get(done) { 0b10 } else { 0b01 }, 2);
        }
    }
}

/// A transmitter whose symbols leave as chips. Time tags still count symbols.
pub struct SplitPhased<T> {
    transmitter: T,
    symbols: Symbols,
}

impl<T: Transmitter> SplitPhased<T> {
    /// Puts the line code behind `transmitter`.
    pub fn new(transmitter: T) -> Self {
        Self { transmitter, symbols: Symbols::default() }
    }
}

impl<T: Transmitter> Transmitter for SplitPhased<T> {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.symbols.clear();
        self.transmitter.push(frame, &mut self.symbols).map(|()| encode(&self.symbols, out))
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.symbols.clear();
        self.transmitter.finish(&mut self.symbols).map(|()| encode(&self.symbols, out))
    }

    fn tagged(&self) -> &[Frame] {
        self.transmitter.tagged()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_one_falls_in_its_middle_and_a_zero_rises() {
        let (mut symbols, mut chips) = (Symbols::default(), Symbols::default());
        symbols.push_bits(0b110, 3);
        symbols.end_unit();
        symbols.push_bits(0b01, 2);
        encode(&symbols, &mut chips);
        assert_eq!((chips.bytes(), chips.ends()), (&[0b1010_0101, 0b1000_0000][..], &[6][..]));
    }
}
