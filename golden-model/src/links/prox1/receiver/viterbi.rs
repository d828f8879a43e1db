//! The Viterbi decoder, with the symbol at which each of its bits ended.

use std::collections::VecDeque;

use crate::codes::convolutional::ConvolutionalCode;
use crate::codes::convolutional::viterbi::{Decoder, Depuncturer, NodeSync, Precision, Slot};
use crate::parts::Parts;

const SLOTS: [Slot; 2] = [Slot::Opens, Slot::Closes];

/// Decodes soft symbols of unknown pairing.
pub(super) struct TimedViterbi {
    precision: Precision,
    /// A symbol that waits for the second of its pair, and the symbols before it.
    held: Option<i8>,
    symbols: u64,
    node_sync: NodeSync,
    depuncturer: Depuncturer,
    /// The two symbols of each bit that the decoder has yet to see.
    steps: Vec<[i8; 2]>,
    decoder: Decoder,
    decided: Vec<bool>,
    /// The clock at the end of each bit that has yet to be given out.
    clocks: VecDeque<u64>,
}

impl TimedViterbi {
    pub fn new(precision: Precision, parts: &dyn Parts) -> Self {
        Self {
            precision,
            held: None,
            symbols: 0,
            node_sync: NodeSync::new(ConvolutionalCode::BASIC),
            depuncturer: Depuncturer::default(),
            steps: Vec::new(),
            decoder: parts.viterbi(ConvolutionalCode::BASIC, precision),
            decided: Vec::new(),
            clocks: VecDeque::new(),
        }
    }

    /// Takes symbols, and gives the bits that are now decided.
    pub fn push(&mut self, symbols: &[i8]) -> impl Iterator<Item = (bool, u64)> {
        for &symbol in symbols {
            match self.held.take() {
                Some(first) => self.pair(&[first, symbol]),
                None => self.held = Some(symbol),
            }
        }
        self.decoder.steps(&self.steps, &mut self.decided);
        self.steps.clear();
        let clocks = self.clocks.drain(..self.decided.len());
        self.decided.drain(..).zip(clocks)
    }

    /// Gives the remaining bits: one for each bit of which a symbol came.
    pub fn finish(mut self) -> impl Iterator<Item = (bool, u64)> {
        let held = self.held.take();
        self.pair(held.as_slice());
        self.decoder.steps(&self.steps, &mut self.decided);
        self.decoder.finish(&mut self.decided);
        self.decided.into_iter().zip(self.clocks)
    }

    /// Takes two symbols, or fewer at the end of the stream.
    fn pair(&mut self, symbols: &[i8]) {
        let pair = [0, 1].map(|index| symbols.get(index).copied().unwrap_or(0));
        for (index, slot) in self.node_sync.push(pair.map(|s| s > 0)).into_iter().enumerate() {
            self.symbols += 1;
            let step = self.depuncturer.push(self.precision.quantize(pair[index]), SLOTS[slot]);
            if let Some(step) = step.filter(|_| index <= symbols.len()) {
                self.clocks.push_back(self.symbols);
                self.steps.push(step);
            }
        }
    }
}
