//! One block column: its memories and its bits.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::quantization::LARGEST_SYMBOL;

use super::bit_node::BitNode;
use super::check_ring::{Check, Update};
use super::pacer::Step;
use super::shape::{SYMBOL_BITS, Shape};

/// Works through the bits of a block column, a word a clock.
///
/// Clocks count from the one after a step comes in. The bit nodes start on it in clock 2, and have
/// their results in clock 7.
#[derive(LogicBlock, Parts)]
pub struct BlockColumn {
    pub clock: Signal<In, Domain>,
    /// What to do, and the same for the next column.
    pub step: Signal<In, Step>,
    pub passed_on: Signal<Out, Step>,
    /// The step of clock 8, and whether it changed a decision here or in an earlier column.
    pub done: Signal<Out, Step>,
    pub changed_before: Signal<In, bool>,
    pub changed: Signal<Out, bool>,
    /// The edges of its lanes, the last lane first.
    pub checks: Vec<Signal<In, Check>>,
    pub updates: Vec<Signal<Out, Update>>,
    /// Stores a pair of symbols.
    pub load: Signal<In, bool>,
    pub load_address: Signal<In, Word<12>>,
    pub loaded: Signal<In, Word<70>>,
    /// Gives a pair of decided words three clocks later, and else zeros.
    pub unload: Signal<In, bool>,
    pub unload_address: Signal<In, Word<12>>,
    pub unloaded: Signal<Out, Word<28>>,
    now: Signal<Local, Step>,
    built: Signal<Local, Word<128>>,
    word: Signal<Local, Word<28>>,
    flips: Signal<Local, bool>,
    steps: Vec<DataReg<Step>>,
    records: Ram<9, 128>,
    /// A RAM's output is late, so its register stays beside it, and the next goes to the bit nodes.
    fetched: DataReg<Word<128>>,
    old: DataReg<Word<128>>,
    /// The number in the block of the word whose symbols are read, and of that which is decided.
    source: DataReg<Word<9>>,
    target: DataReg<Word<9>>,
    buffer: Vec<Ram<12, 70>>,
    pair: DataReg<Word<70>>,
    symbols: DataReg<Word<35>>,
    nodes: Vec<BitNode>,
    any_flipped: DataReg<bool>,
    /// The decisions of the last two passes over two blocks.
    decisions: Vec<Ram<12, 28>>,
    previous: DataReg<Word<28>>,
    passed_over: DataReg<bool>,
    read: DataReg<Word<28>>,
    was_passed_over: DataReg<bool>,
    given: DataReg<Word<28>>,
    _degree: usize,
    degree: Constant<Int>,
    record_bits: Constant<Int>,
    pair_bits: Constant<Int>,
    symbols_bits: Constant<Int>,
    planes: Constant<Int>,
    decided_bits: Constant<Int>,
    marks: Constant<bool>,
    first_word: Constant<Word<9>>,
    /// Symbols that leave the checks as they are.
    certain: Constant<Word<35>>,
}

impl BlockColumn {
    pub fn new(shape: &Shape, index: usize) -> Self {
        let (lanes, steps, pair_bits) = (shape.wiring.lanes, shape.wiring.steps, shape.pair_bits());
        let degree = shape.wiring.columns[index][0].len();
        let record_bits = BitNode::record_bits(shape.format, degree);
        let (symbols_bits, decided_bits) = (SYMBOL_BITS * lanes, shape.planes() * lanes);
        let buffer = || Ram::new(shape.slots() << pair_bits).sized(2 * symbols_bits);
        let decisions = || Ram::new(4 << pair_bits).sized(2 * decided_bits);
        let certain = (0..lanes).fold(0, |word, _| word << SYMBOL_BITS | LARGEST_SYMBOL as u64);
        parts!(BlockColumn {
            checks: (0..lanes * degree).map(|_| Signal::default()).collect(),
            updates: (0..lanes * degree).map(|_| Signal::default()).collect(),
            steps: (0..9).map(|_| DataReg::sized(Step::BITS - 8 + pair_bits)).collect(),
            records: Ram::new(steps).sized(lanes * record_bits),
            fetched: DataReg::sized(lanes * record_bits),
            old: DataReg::sized(lanes * record_bits),
            source: DataReg::sized(pair_bits + 1),
            target: DataReg::sized(pair_bits + 1),
            buffer: Vec::from_iter((index < shape.sent_columns()).then(buffer)),
            pair: DataReg::sized(2 * symbols_bits),
            symbols: DataReg::sized(symbols_bits),
            nodes: (0..lanes).map(|_| BitNode::with_degree(shape.format, degree)).collect(),
            decisions: Vec::from_iter((index < shape.message_columns()).then(decisions)),
            previous: DataReg::sized(decided_bits),
            read: DataReg::sized(2 * decided_bits),
            given: DataReg::sized(2 * decided_bits),
            _degree: degree,
            degree: int(degree),
            record_bits: int(record_bits),
            pair_bits: int(pair_bits),
            symbols_bits: int(symbols_bits),
            planes: int(shape.planes()),
            decided_bits: int(decided_bits),
            marks: Constant::new(shape.planes() > 1),
            first_word: constant(index * steps % (2 << pair_bits)),
            certain: constant(certain),
        })
    }
}

impl Logic for BlockColumn {
    #[hdl_gen]
    fn update(&mut self) {
        self.steps[0].d.next = self.step.val();
        for i in 1..self.steps.len() {
            self.steps[i].d.next = self.steps[i - 1].q.val();
        }
        self.passed_on.next = self.steps[0].q.val();
        self.done.next = self.steps[8].q.val();

        self.records.read_enable.next = true;
        self.records.read_address.next = self.step.val().word;

        self.now.next = self.steps[0].q.val();
        self.fetched.d.next = self.records.read_data.val();

        self.now.next = self.steps[1].q.val();
        self.source.d.next = self.now.val().word + self.first_word.val();
        self.old.d.next = 0.into();
        if !self.now.val().is_deaf {
            self.old.d.next = self.fetched.q.val();
        }

        self.now.next = self.steps[2].q.val();
        self.pair.d.next = 0.into();
        for i in 0..self.buffer.len() {
            self.buffer[i].write_enable.next = self.load.val();
            self.buffer[i].write_address.next = self.load_address.val();
            self.buffer[i].write_data.next = self.loaded.val();
            self.buffer[i].read_enable.next = true;
            self.buffer[i].read_address.next = self.source.q.val().get_bits::<12>(1)
                | (bit_cast::<12>(self.now.val().slot) << self.pair_bits.val().index());
            self.pair.d.next = self.buffer[i].read_data.val();
        }

        self.now.next = self.steps[3].q.val();
        self.built.next = 0.into();
        self.word.next = 0.into();
        self.flips.next = self.changed_before.val();
        for i in 0..self.nodes.len() {
            self.nodes[i].is_deaf.next = self.now.val().is_deaf;
            self.nodes[i].old.next =
                self.old.q.val().get_bits::<32>(i * self.record_bits.val().index());
            self.nodes[i].symbol.next = self.symbols.q.val().get_bits::<5>(5 * i);
            for j in 0..self._degree {
                self.nodes[i].checks[j].next = self.checks[i * self.degree.val().index() + j].val();
                self.updates[i * self.degree.val().index() + j].next =
                    self.nodes[i].updates[j].val();
            }
            self.built.next = self.built.val()
                | (self.nodes[i].new.val().get_bits::<128>(0)
                    << (i * self.record_bits.val().index()));
            self.word.next = self
                .word
                .val()
                .replace_bit(i * self.planes.val().index(), self.nodes[i].new.val().get_bit(0));
            if self.marks.val() {
                self.word.next =
                    self.word.val().replace_bit(2 * i + 1, self.nodes[i].corrected.val());
            }
            self.flips.next = self.flips.val() | self.nodes[i].flipped.val();
        }
        self.any_flipped.d.next = self.flips.val();
        self.changed.next = self.any_flipped.q.val();

        self.now.next = self.steps[4].q.val();
        self.symbols.d.next = self.pair.q.val().get_bits::<35>(self.symbols_bits.val().index());
        if self.now.val().word.get_bit(0) ^ self.first_word.val().get_bit(0) {
            self.symbols.d.next = self.pair.q.val().get_bits::<35>(0);
        }
        if self.now.val().rests {
            self.symbols.d.next = self.certain.val();
        }

        self.now.next = self.steps[6].q.val();
        self.target.d.next = self.now.val().word + self.first_word.val();

        self.now.next = self.steps[7].q.val();
        self.records.write_enable.next = !self.now.val().rests;
        self.records.write_address.next = self.now.val().word;
        self.records.write_data.next = self.built.val();
        // The half of a pair that lies in another column is kept as zeros.
        self.previous.d.next = self.word.val();
        if self.now.val().last {
            self.previous.d.next = 0.into();
        }
        self.passed_over.d.next = !self.unload.val();
        self.was_passed_over.d.next = self.passed_over.q.val();
        self.read.d.next = 0.into();
        for i in 0..self.decisions.len() {
            self.decisions[i].write_enable.next = !self.now.val().rests;
            self.decisions[i].write_address.next = self.target.q.val().get_bits::<12>(1)
                | (((bit_cast::<12>(self.now.val().slot.get_bit(0)) << 1) | self.now.val().odd)
                    << self.pair_bits.val().index());
            self.decisions[i].write_data.next = self.word.val() << self.decided_bits.val().index();
            if self.target.q.val().get_bit(0) {
                self.decisions[i].write_data.next =
                    (self.previous.q.val() << self.decided_bits.val().index()) | self.word.val();
            }
            self.decisions[i].read_enable.next = true;
            self.decisions[i].read_address.next = self.unload_address.val();
            self.read.d.next = self.decisions[i].read_data.val();
        }
        self.given.d.next = self.read.q.val();
        if self.was_passed_over.q.val() {
            self.given.d.next = 0.into();
        }
        self.unloaded.next = self.given.q.val();
    }
}
