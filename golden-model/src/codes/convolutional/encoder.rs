//! The convolutional encoder (CCSDS 101.0-B-6, figures 2-1 and 2-2).

use super::{ConvolutionalCode, Output};
use crate::symbols::Symbols;

/// The bits that are kept, which is the most that any symbol order needs.
const STATE_BITS: usize = 7;

/// Encodes without end, from the all-zero state and the start of the puncturing pattern.
#[derive(Clone, Debug)]
pub struct Encoder {
    code: ConvolutionalCode,
    /// The symbols that each bit of a period sends.
    sent: Vec<Vec<Output>>,
    /// The last bits, the newest highest.
    state: u8,
    phase: usize,
    /// [`Self::step`] over four bits, by phase, state and those bits.
    nibbles: Vec<Steps>,
}

/// The result of encoding some bits.
#[derive(Clone, Copy, Debug, Default)]
struct Steps {
    symbols: u8,
    count: u8,
    state: u8,
    phase: u8,
}

impl Encoder {
    /// An encoder at the start of a stream.
    pub fn new(code: ConvolutionalCode) -> Self {
        let sent = Vec::from_iter((0..code.period_bits()).map(|bit| code.sent(bit)));
        let nibbles = (0..sent.len() << (STATE_BITS + 4)).map(|index| {
            let (phase, state) = (index >> (STATE_BITS + 4), (index >> 4) % (1 << STATE_BITS));
            let start = Steps { phase: phase as u8, state: state as u8, ..Steps::default() };
            (0..4).rev().fold(start, |steps, bit| Self::step(&sent, steps, index >> bit & 1 == 1))
        });
        Self { code, state: 0, phase: 0, nibbles: nibbles.collect(), sent }
    }

    /// Shifts one bit in and adds the symbols that it sends.
    fn step(sent: &[Vec<Output>], mut steps: Steps, bit: bool) -> Steps {
        let window = u8::from(bit) << STATE_BITS | steps.state;
        for output in &sent[usize::from(steps.phase)] {
            steps.symbols = steps.symbols << 1 | u8::from(output.of(window));
            steps.count += 1;
        }
        Steps { state: window >> 1, phase: (steps.phase + 1) % sent.len() as u8, ..steps }
    }

    /// Appends the symbols of one bit.
    pub fn encode_bit(&mut self, bit: bool, out: &mut Symbols) {
        let start = Steps { state: self.state, phase: self.phase as u8, ..Steps::default() };
        let steps = Self::step(&self.sent, start, bit);
        (self.state, self.phase) = (steps.state, steps.phase.into());
        out.push_bits(steps.symbols.into(), steps.count.into());
    }

    /// Appends the symbols of packed bits.
    pub fn encode(&mut self, bytes: &[u8], out: &mut Symbols) {
        for group in bytes.chunks(4) {
            let (mut symbols, mut count) = (0_u64, 0);
            for nibble in group.iter().flat_map(|byte| [byte >> 4, byte & 15]) {
                let index = (self.phase << STATE_BITS | usize::from(self.state)) << 4;
                let steps = self.nibbles[index | usize::from(nibble)];
                (self.state, self.phase) = (steps.state, steps.phase.into());
                symbols = symbols << steps.count | u64::from(steps.symbols);
                count += usize::from(steps.count);
            }
            out.push_bits(symbols, count);
        }
    }

    /// Ends the stream. If the last bit's symbol waits for another bit, a byte of zeros follows.
    pub fn finish(&mut self, out: &mut Symbols) {
        if self.code.exchanges() && self.phase == 2 {
            self.encode(&[0], out);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Order, Rate};
    use super::*;

    #[test]
    fn the_marker_encodes_to_its_known_symbols() {
        for (rate, order, expected, count) in [
            (Rate::Half, Order::Ccsds, "56081C971AA73D3E", 64),
            (Rate::Half, Order::CcsdsUninverted, "035D49C24FF2686B", 64),
            (Rate::Half, Order::NasaDsn, "A9042C6B255B3E3D", 64),
            (Rate::Half, Order::NasaDsnUninverted, "03AE86C18FF19497", 64),
            (Rate::TwoThirds, Order::Ccsds, "05F5705F8515", 48),
            (Rate::ThreeQuarters, Order::Ccsds, "0EE0CAFD53A0", 43),
            (Rate::ThreeQuarters, Order::Metop, "0DD0C9FE6380", 42),
            (Rate::ThreeQuarters, Order::G2Inverted, "6886AC9B35C0", 43),
            (Rate::FiveSixths, Order::Ccsds, "09AB2BE23A", 39),
            (Rate::SevenEighths, Order::Ccsds, "0B6217CC48", 37),
        ] {
            let code = ConvolutionalCode::new(rate, order).unwrap();
            let marker = [0x1A, 0xCF, 0xFC, 0x1D];
            let (mut by_byte, mut by_bit) = (Symbols::default(), Symbols::default());
            Encoder::new(code).encode(&marker, &mut by_byte);
            assert_eq!(
                (hex::encode_upper(by_byte.bytes()), by_byte.len()),
                (expected.into(), count)
            );

            let mut encoder = Encoder::new(code);
            Symbols::from(&marker[..]).iter().for_each(|bit| encoder.encode_bit(bit, &mut by_bit));
            assert_eq!(by_bit, by_byte);
        }
    }
}
