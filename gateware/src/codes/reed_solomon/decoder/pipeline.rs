//! From stored codewords to their errors.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;

use super::search::ChienSearch;
use super::solver::{Folding, Solver};
use super::syndromes::Syndromes;
use super::weave::Address;

/// A symbol's error.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct ErrorValue {
    pub valid: bool,
    pub address: Address,
    pub value: Word<8>,
}

/// A codeword's corrections, or none if it failed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Finding {
    pub corrections: Word<5>,
    pub failed: bool,
}

/// A codeword's finding, the corrections of its block so far, and whether any of that failed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Decision {
    pub own: Finding,
    pub total: Word<8>,
    pub any_failed: bool,
}

/// Reads codewords a symbol a clock, and gives every symbol's error and each codeword's decision.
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
    pub read_address: Signal<Out, Address>,
    pub symbol: Signal<In, Word<8>>,
    /// A strobe as a block's last codeword starts to be read.
    pub emptied: Signal<Out, bool>,
    pub error: Signal<Out, ErrorValue>,
    /// Whether a codeword is decided, its row, and the decision.
    pub decides: Signal<Out, bool>,
    pub row: Signal<Out, Word<6>>,
    pub decision: Signal<Out, Decision>,
    /// A strobe with a block's last decision.
    pub decoded: Signal<Out, bool>,
    error_address: Signal<Local, Address>,
    /// The stored blocks whose last codeword has not started.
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
    search: ChienSearch,
    error_row: Counter,
    /// The end of a search, one to three clocks later.
    searched: Reg<Word<3>>,
    finding: DataReg<Finding>,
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
            search: ChienSearch::new(code),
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
        self.read_address.next.row = self.read_row.count.val().get_bits::<6>(0);
        self.read_address.next.column = self.pace.count.val().get_bits::<8>(0);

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
        self.error_address.next.row = self.error_row.count.val().get_bits::<6>(0);
        self.error_address.next.column = self.search.column.val();
        self.error.next.valid = self.search.valid.val();
        self.error.next.address = self.error_address.val();
        self.error.next.value = self.search.error.val();

        self.searched.d.next = (self.searched.q.val() << 1) | self.search.last.val();
        if self.searched.q.val().get_bit(0) {
            self.finding.d.next.failed = self.search.failed.val();
            self.finding.d.next.corrections = self.search.roots.val();
            if self.search.failed.val() {
                self.finding.d.next.corrections = 0.into();
            }
        }
        if self.searched.q.val().get_bit(1) {
            self.total.d.next =
                self.total.q.val() + bit_cast::<8>(self.finding.q.val().corrections);
            self.any_failed.d.next = self.any_failed.q.val() | self.finding.q.val().failed;
        } else if self.searched.q.val().get_bit(2) & self.result_lane.last.val() {
            self.total.d.next = 0.into();
            self.any_failed.d.next = false;
        }
        self.result_lane.step.next = self.searched.q.val().get_bit(2);
        self.result_rows.step.next = self.searched.q.val().get_bit(2);
        self.decides.next = self.searched.q.val().get_bit(2);
        self.row.next = self.result_rows.count.val().get_bits::<6>(0);
        self.decision.next.own = self.finding.q.val();
        self.decision.next.total = self.total.q.val();
        self.decision.next.any_failed = self.any_failed.q.val();
        self.decoded.next = self.searched.q.val().get_bit(2) & self.result_lane.last.val();
    }
}
