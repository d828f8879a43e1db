//! The Viterbi decoder with its own node synchronization.

use super::{Decoder, Depuncturer, NodeSync, Precision, Slot};
use crate::codes::convolutional::ConvolutionalCode;

/// Decodes soft symbols of unknown pairing and puncture phase. Inverted symbols give inverted bits.
#[derive(Clone, Debug)]
pub struct StreamDecoder {
    precision: Precision,
    slots: Vec<Slot>,
    /// A symbol that waits for the second of its pair.
    held: Option<i8>,
    node_sync: NodeSync,
    depuncturer: Depuncturer,
    /// The steps that the decoder has yet to see.
    steps: Vec<[i8; 2]>,
    has_ended: bool,
    decoder: Decoder,
}

impl StreamDecoder {
    /// A decoder at the start of a stream.
    pub fn new(code: ConvolutionalCode, precision: Precision) -> Self {
        Self {
            precision,
            slots: Slot::period(code),
            held: None,
            node_sync: NodeSync::new(code),
            depuncturer: Depuncturer::new(code),
            steps: Vec::new(),
            has_ended: false,
            decoder: Decoder::new(code, precision),
        }
    }

    /// Takes soft symbols and appends the bits that are now decided.
    pub fn push(&mut self, symbols: &[i8], out: &mut Vec<bool>) {
        for &symbol in symbols {
            match self.held.take() {
                Some(first) => _ = self.pair(&[first, symbol], out),
                None => self.held = Some(symbol),
            }
        }
    }

    /// Ends the stream and appends the remaining bits: one for each bit of which a symbol came.
    pub fn finish(mut self, out: &mut Vec<bool>) {
        let held = self.held.take();
        let mut surplus = self.pair(held.as_slice(), out);
        if self.depuncturer.waits() {
            surplus += self.pair(&[], out);
        }
        self.decoder.steps(&self.steps, out);
        self.decoder.finish(out);
        out.truncate(out.len() - surplus);
    }

    /// Takes two symbols, or fewer at the end of the stream. Gives the number of bits of which no
    /// symbol came.
    fn pair(&mut self, symbols: &[i8], out: &mut Vec<bool>) -> usize {
        let pair = [0, 1].map(|index| symbols.get(index).copied().unwrap_or(0));
        let (slots, mut surplus) = (self.node_sync.push(pair.map(|symbol| symbol > 0)), 0);
        for (index, slot) in slots.map(|slot| self.slots[slot]).into_iter().enumerate() {
            if let Some(step) = self.depuncturer.push(self.precision.quantize(pair[index]), slot) {
                let may_close = slot == Slot::Closes && !self.has_ended;
                surplus += usize::from(index >= symbols.len() + usize::from(may_close));
                self.steps.push(step);
                self.depuncturer.put_back(slot, &mut self.steps);
            }
        }
        self.has_ended = symbols.len() < 2;
        let ready = self.steps.len() - usize::from(self.depuncturer.waits());
        self.decoder.steps(self.steps.drain(..ready).as_slice(), out);
        surplus
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;
    use crate::codes::convolutional::{Encoder, Order, Rate};
    use crate::options::Choice;
    use crate::symbols::Symbols;

    fn codes() -> impl Iterator<Item = ConvolutionalCode> {
        let pairs = Rate::ALL.iter().flat_map(|&rate| Order::ALL.iter().map(move |&o| (rate, o)));
        pairs.filter_map(|(rate, order)| ConvolutionalCode::new(rate, order).ok())
    }

    fn encoded(code: ConvolutionalCode, bytes: usize) -> (Vec<bool>, Vec<i8>) {
        let mut random = Pcg64::seed_from_u64(1);
        let data: Vec<u8> = (0..bytes).map(|_| random.r#gen()).collect();
        let mut symbols = Symbols::default();
        Encoder::new(code).encode(&data, &mut symbols);
        (Symbols::from(&data[..]).iter().collect(), symbols.to_soft(32))
    }

    fn decoded(code: ConvolutionalCode, symbols: &[i8]) -> Vec<bool> {
        let (mut decoder, mut bits) = (StreamDecoder::new(code, Precision::hardware(code)), vec![]);
        symbols.chunks(333).for_each(|chunk| decoder.push(chunk, &mut bits));
        decoder.finish(&mut bits);
        bits
    }

    #[test]
    fn an_aligned_stream_is_corrected_from_its_first_bit_to_its_last() {
        for code in codes() {
            let (bits, mut symbols) = encoded(code, 302);
            symbols.iter_mut().skip(150).step_by(150).take(15).for_each(|s| *s = -*s);
            assert!(decoded(code, &symbols) == bits, "{code:?}");
        }
    }

    #[test]
    fn every_phase_is_found_in_either_polarity() {
        for code in codes() {
            let (bits, symbols) = encoded(code, 500);
            for cut in 1..code.period_symbols() {
                let inverted: Vec<i8> = symbols[cut..].iter().map(|symbol| -symbol).collect();
                let upright: Vec<bool> = decoded(code, &inverted).iter().map(|bit| !bit).collect();
                assert!(upright.ends_with(&bits[1500..]), "{code:?} less {cut} symbols");
            }
        }
    }
}
