//! A block memory that is written on one clock and read on another.

use super::register::Edge;
use super::*;
use crate::verilog::{low_bits, padded};

/// A block RAM of a power of two of words, with `A` address bits and `D` data bits.
///
/// Read a word only once its write is over, as the read clock sees it.
#[derive(LogicBlock, Default)]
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
        Self { _words: vec![0; words], _bits: bits, ..Self::default() }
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

    fn hdl(&self) -> Verilog {
        let (words, bits) = (self._words.len(), self._bits);
        Verilog::Custom(format!(
            "(* ram_style = \"block\", no_rw_check *) reg [{top}:0] $words [0:{last}];\n\
             reg [{top}:0] $word;\n\
             always @(posedge $write_clk) if ($write_enable) $words[{written}] <= {data};\n\
             always @(posedge $read_clk) if ($read_enable) $word <= $words[{read}];\n\
             assign $read_data = {word};",
            top = bits - 1,
            last = words - 1,
            written = low_bits("$write_address", A, clog2(words)),
            data = low_bits("$write_data", D, bits),
            read = low_bits("$read_address", A, clog2(words)),
            word = padded("$word", bits, D),
        ))
    }
}
