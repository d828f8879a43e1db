//! A block memory that is written on one clock and read on another.

use rust_hdl_core::prelude::{In, Logic, LogicBlock, Out, Signal, block, clog2, probe};

use super::register::Edge;
use crate::scope::{Part, Primitive, Scope};
use crate::with_defaults;
use crate::word::{Domain, Word};

/// A block RAM of a power of two of words, with `A` address bits and `D` data bits.
///
/// Read a word only once its write is over, as the read clock sees it.
#[derive(LogicBlock)]
pub struct DualClockRam<const A: usize, const D: usize> {
    /// The clock of the write port; reset does nothing.
    pub write_clock: Signal<In, Domain>,
    /// Whether to write at its next edge.
    pub write_enable: Signal<In, bool>,
    /// Where to write.
    pub write_address: Signal<In, Word<A>>,
    /// What to write.
    pub write_data: Signal<In, Word<D>>,
    /// The clock of the read port.
    pub read_clock: Signal<In, Domain>,
    /// Whether to read at its next edge.
    pub read_enable: Signal<In, bool>,
    /// Where to read.
    pub read_address: Signal<In, Word<A>>,
    /// The word last read.
    pub read_data: Signal<Out, Word<D>>,
    _words: Vec<u128>,
    _bits: usize,
    _edges: [Edge; 2],
}

impl<const A: usize, const D: usize> DualClockRam<A, D> {
    /// A memory of `words` words of `bits` bits. Higher address bits are ignored.
    pub fn new(words: usize, bits: usize) -> Self {
        assert!(words.is_power_of_two() && (1..=A).contains(&clog2(words)) && bits <= D);
        with_defaults!([write_clock write_enable write_address write_data
            read_clock read_enable read_address read_data _edges] _words: vec![0; words], _bits: bits)
    }
}

impl<const A: usize, const D: usize> Logic for DualClockRam<A, D> {
    fn update(&mut self) {
        let words = self._words.len();
        if self._edges[0].rises(self.read_clock.val()) && self.read_enable.val() {
            let word = self._words[self.read_address.val().index() % words];
            self.read_data.next = Word::new(word & u128::MAX >> (128 - self._bits));
        }
        if self._edges[1].rises(self.write_clock.val()) && self.write_enable.val() {
            self._words[self.write_address.val().index() % words] = self.write_data.val().value();
        }
    }
}

impl<const A: usize, const D: usize> Part for DualClockRam<A, D> {
    fn describe(&self) -> Vec<Scope> {
        Scope::primitive(Primitive::Ram { words: self._words.len(), bits: self._bits }, self)
    }
}
