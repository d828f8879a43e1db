//! Block memories with a registered read port.

use rust_hdl_core::prelude::{In, Logic, LogicBlock, Out, Signal, block, clog2, probe};

use super::register::Edge;
use crate::scope::{Part, Primitive, Scope};
use crate::with_defaults;
use crate::word::{Domain, Word};

/// What the simulation reads where the hardware's answer is undefined. Verilog reads something
/// else there, so a core that depends on it fails the comparison of the engines.
const UNDEFINED: u128 = 0xA5C3_96E1_D287_B4F0_5A3C_691E_2D78_4B0F;

/// A block RAM with `A` address bits and `D` data bits, one write port and one read port.
///
/// Two reads are undefined: that of a word never written, and that of the word being written.
#[derive(LogicBlock)]
pub struct Ram<const A: usize, const D: usize> {
    /// The clock; reset does nothing.
    pub clock: Signal<In, Domain>,
    /// Whether to write at the next edge.
    pub write_enable: Signal<In, bool>,
    /// Where to write.
    pub write_address: Signal<In, Word<A>>,
    /// What to write.
    pub write_data: Signal<In, Word<D>>,
    /// Whether to read at the next edge.
    pub read_enable: Signal<In, bool>,
    /// Where to read.
    pub read_address: Signal<In, Word<A>>,
    /// The word last read.
    pub read_data: Signal<Out, Word<D>>,
    _words: Vec<u128>,
    _bits: usize,
    _edge: Edge,
}

impl<const A: usize, const D: usize> Ram<A, D> {
    /// A memory of `words` words. Address bits that so many words do not need are ignored.
    pub fn new(words: usize) -> Self {
        assert!(clog2(words) <= A, "{words} words need more than {A} address bits");
        with_defaults!([clock write_enable write_address write_data read_enable read_address read_data _edge]
            _words: vec![UNDEFINED; words.max(2)], _bits: D)
    }

    /// Keeps only the low `bits` bits of each word; the others read as 0.
    #[must_use]
    pub fn sized(self, bits: usize) -> Self {
        assert!((1..=D).contains(&bits), "a word of {D} bits cannot keep {bits}");
        Self { _bits: bits, ..self }
    }
}

impl<const A: usize, const D: usize> Logic for Ram<A, D> {
    fn update(&mut self) {
        if !self._edge.rises(self.clock.val()) {
            return;
        }
        let used = self._words.len().next_power_of_two() - 1;
        let written = self.write_enable.val().then(|| self.write_address.val().index() & used);
        if self.read_enable.val() {
            let address = self.read_address.val().index() & used;
            let word = self._words.get(address).filter(|_| written != Some(address));
            self.read_data.next =
                Word::new(word.unwrap_or(&UNDEFINED) & u128::MAX >> (128 - self._bits));
        }
        if let Some(word) = written.and_then(|address| self._words.get_mut(address)) {
            *word = self.write_data.val().value();
        }
    }
}

impl<const A: usize, const D: usize> Part for Ram<A, D> {
    fn follow(&mut self, clock: Domain) {
        self.clock.next = clock;
    }

    fn describe(&self) -> Vec<Scope> {
        Scope::primitive(Primitive::Ram { words: self._words.len(), bits: self._bits }, self)
    }
}

/// A block ROM with `A` address bits and `D` data bits. For a small table in logic use `Table`.
#[derive(LogicBlock)]
pub struct Rom<const A: usize, const D: usize> {
    /// The clock; reset does nothing.
    pub clock: Signal<In, Domain>,
    /// Whether to read at the next edge.
    pub read_enable: Signal<In, bool>,
    /// Where to read.
    pub read_address: Signal<In, Word<A>>,
    /// The word last read.
    pub read_data: Signal<Out, Word<D>>,
    _words: Vec<u128>,
    _edge: Edge,
}

impl<const A: usize, const D: usize> Rom<A, D> {
    /// A memory of these words, followed by zeros up to a power of two.
    pub fn new(words: impl IntoIterator<Item = u128>) -> Self {
        with_defaults!([clock read_enable read_address read_data _edge]
            _words: super::lookup::entries::<A, D>(words))
    }
}

impl<const A: usize, const D: usize> Logic for Rom<A, D> {
    fn update(&mut self) {
        if self._edge.rises(self.clock.val()) && self.read_enable.val() {
            let address = self.read_address.val().index() % self._words.len();
            self.read_data.next = Word::new(self._words[address]);
        }
    }
}

impl<const A: usize, const D: usize> Part for Rom<A, D> {
    fn follow(&mut self, clock: Domain) {
        self.clock.next = clock;
    }

    fn describe(&self) -> Vec<Scope> {
        Scope::primitive(Primitive::Rom(self._words.clone()), self)
    }
}
