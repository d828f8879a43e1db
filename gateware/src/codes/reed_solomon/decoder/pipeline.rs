//! From stored codewords to their errors.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;

use super::search::Search;
use super::solver::{Folding, Solver};
use super::syndromes::Syndromes;

/// Reads codewords a symbol a clock, and gives every symbol's error and each codeword's result.
///
/// It never stalls: a codeword starts only when the memories have room for all that follows from
/// it, and no sooner than the slowest stage allows. So no register here needs an enable.
#[derive(LogicBlock, Parts)]
pub(super) struct Pipeline {
    pub clock: Signal<In, Domain>,
    /// A strobe for each codeblock that has been stored.
    pub stored: Signal<In, bool>,
    /// Whether a codeword is being read, where, and the symbol two clocks later.
    pub reading: Signal<Out, bool>,
    pub read_address: Signal<Out, Word<14>>,
    pub symbol: Signal<In, Word<8>>,
    /// A strobe as a block's last codeword starts to be read.
    pub emptied: Signal<Out, bool>,
    pub error_valid: Signal<Out, bool>,
    pub error_address: Signal<Out, Word<14>>,
    pub error: Signal<Out, Word<8>>,
    /// A codeword's corrections and above them whether it failed; then the corrections of its
    /// block so far, and whether any of that failed.
    pub result_valid: Signal<Out, bool>,
    pub result_row: Signal<Out, Word<6>>,
    pub result: Signal<Out, Word<15>>,
    /// A strobe with a block's last result.
    pub decoded: Signal<Out, bool>,
    waiting: Reg<Word<2>>,
    starts: Signal<Local, bool>,
    busy: Reg<bool>,
    pace: Counter,
    read_lane: Counter,
    read_row: Counter,
    /// The reading of a codeword's first and last symbol, on their way beside the symbol.
    firsts: Reg<Word<3>>,
    lasts: Reg<Word<4>>,
    emptying: Reg<bool>,
    syndromes: Syndromes,
    solver: Solver,
    search: Search,
    error_row: Counter,
    /// The end of a search, one to three clocks later.
    searched: Reg<Word<3>>,
    outcome: DataReg<Word<6>>,
    total: Reg<Word<8>>,
    any_failed: Reg<bool>,
    result_lane: Counter,
    result_rows: Counter,
    last_column: Constant<Word<20>>,
}

impl Pipeline {
    /// The clocks from the start of one codeword to that of the next.
    pub fn period(code: ReedSolomonCode, folding: Folding) -> usize {
        code.codeword_symbols().max(folding.clocks())
    }

    /// A pipeline that reads a ring of `stored_blocks` codeblocks, and writes one of `blocks`.
    pub fn new(
        code: ReedSolomonCode,
        folding: Folding,
        stored_blocks: usize,
        blocks: usize,
    ) -> Self {
        let depth = code.depth();
        parts!(Pipeline {
            pace: Counter::new(Self::period(code, folding)),
            read_lane: Counter::new(depth),
            read_row: Counter::new(depth * stored_blocks),
            syndromes: Syndromes::new(code),
            solver: Solver::new(code, folding),
            search: Search::new(code),
            error_row: Counter::new(depth * blocks),
            result_lane: Counter::new(depth),
            result_rows: Counter::new(depth * blocks),
            last_column: constant(code.codeword_symbols() - 1),
        })
    }
}

impl Logic for Pipeline {
    #[hdl_gen]
    fn update(&mut self) {
        self.starts.next = self.waiting.q.val().any() & (!self.busy.q.val() | self.pace.last.val());
        self.busy.d.next = self.starts.val() | (self.busy.q.val() & !self.pace.last.val());
        self.pace.step.next = self.busy.q.val();
        self.read_row.step.next = self.pace.last.val();
        self.firsts.d.next = (self.firsts.q.val() << 1) | self.starts.val();
        self.lasts.d.next =
            (self.lasts.q.val() << 1) | (self.pace.count.val() == self.last_column.val());
        self.read_lane.step.next = self.firsts.q.val().get_bit(0);
        self.emptying.d.next = self.firsts.q.val().get_bit(0) & self.read_lane.last.val();
        self.waiting.d.next = self.waiting.q.val() + self.stored.val() - self.emptying.q.val();
        self.emptied.next = self.emptying.q.val();
        self.reading.next = self.busy.q.val();
        self.read_address.next = (self.read_row.count.val().get_bits::<14>(0) << 8)
            | bit_cast::<14>(self.pace.count.val().get_bits::<8>(0));

        self.syndromes.symbol.next = self.symbol.val();
        self.syndromes.first.next = self.firsts.q.val().get_bit(2);
        self.solver.load.next = self.lasts.q.val().get_bit(3);
        for j in 0..self.syndromes.values.len() {
            self.solver.syndromes[j].next = self.syndromes.values[j].val();
        }
        self.search.load.next = self.solver.done.val();
        self.search.errors.next = self.solver.errors.val();
        for i in 0..self.solver.coefficients.len() {
            self.search.coefficients[i].next = self.solver.coefficients[i].val();
        }
        self.error_row.step.next = self.search.last.val();
        self.error_valid.next = self.search.valid.val();
        self.error_address.next = (self.error_row.count.val().get_bits::<14>(0) << 8)
            | bit_cast::<14>(self.search.column.val());
        self.error.next = self.search.error.val();

        self.searched.d.next = (self.searched.q.val() << 1) | self.search.last.val();
        if self.searched.q.val().get_bit(0) {
            self.outcome.d.next = bit_cast::<6>(self.search.roots.val());
            if self.search.failed.val() {
                self.outcome.d.next = 32.into();
            }
        }
        if self.searched.q.val().get_bit(1) {
            self.total.d.next = self.total.q.val() + (self.outcome.q.val().get_bits::<8>(0) & 31);
            self.any_failed.d.next = self.any_failed.q.val() | self.outcome.q.val().get_bit(5);
        } else if self.searched.q.val().get_bit(2) & self.result_lane.last.val() {
            self.total.d.next = 0.into();
            self.any_failed.d.next = false;
        }
        self.result_lane.step.next = self.searched.q.val().get_bit(2);
        self.result_rows.step.next = self.searched.q.val().get_bit(2);
        self.result_valid.next = self.searched.q.val().get_bit(2);
        self.result_row.next = self.result_rows.count.val().get_bits::<6>(0);
        self.result.next = (bit_cast::<15>(self.any_failed.q.val()) << 14)
            | (bit_cast::<15>(self.total.q.val()) << 6)
            | bit_cast::<15>(self.outcome.q.val());
        self.decoded.next = self.searched.q.val().get_bit(2) & self.result_lane.last.val();
    }
}
