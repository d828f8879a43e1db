//! Where a symbol lies in its codeblock.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{PROBATION, SyncRules};

/// Counts the symbols behind a marker. The outputs describe the next one.
#[derive(LogicBlock, Parts)]
pub(super) struct Ruler {
    pub clock: Signal<In, Domain>,
    /// Whether to take a symbol at the next edge, and whether a codeblock starts behind it.
    pub step: Signal<In, bool>,
    pub starts: Signal<In, bool>,
    /// Whether it is a codeword's first, its last, and the codeblock's last.
    pub first: Signal<Out, bool>,
    pub last: Signal<Out, bool>,
    pub ends_block: Signal<Out, bool>,
    /// Whether it is an odd one, within a marker's length of the start, and the last on probation.
    pub odd: Signal<Out, bool>,
    pub early: Signal<Out, bool>,
    pub ends_probation: Signal<Out, bool>,
    counts: Signal<Local, bool>,
    /// The symbols so far in the codeword and the whole codewords before, but not at a first symbol.
    symbols: DataReg<Word<16>>,
    codewords: DataReg<Word<3>>,
    at_first: DataReg<bool>,
    at_last: DataReg<bool>,
    young: DataReg<bool>,
    at_probation_end: DataReg<bool>,
    before_last: Constant<Word<16>>,
    last_codeword: Constant<Word<3>>,
    last_early: Constant<Word<8>>,
    before_probation_end: Constant<Word<8>>,
}

impl Ruler {
    pub(super) fn new(rules: SyncRules) -> Self {
        parts!(Ruler {
            symbols: DataReg::sized(clog2(rules.codeword_symbols)),
            before_last: constant(rules.codeword_symbols - 2),
            last_codeword: constant(rules.codewords - 1),
            last_early: constant(rules.marker_symbols - 1),
            before_probation_end: constant(PROBATION - 3),
        })
    }
}

impl Logic for Ruler {
    #[hdl_gen]
    fn update(&mut self) {
        self.first.next = self.at_first.q.val();
        self.last.next = self.at_last.q.val();
        self.ends_block.next = self.at_last.q.val()
            & ((self.codewords.q.val() & self.last_codeword.val()) == self.last_codeword.val());
        self.odd.next = !self.at_first.q.val() & self.symbols.q.val().get_bit(0);
        self.early.next = self.young.q.val();
        self.ends_probation.next = self.at_probation_end.q.val();
        self.counts.next = !(self.starts.val() | self.at_first.q.val());
        if self.step.val() {
            // `starts` comes late, so the counters follow it a step later.
            self.at_first.d.next = self.starts.val() | self.at_last.q.val();
            self.at_last.d.next =
                self.counts.val() & (self.symbols.q.val() == self.before_last.val());
            self.at_probation_end.d.next = self.counts.val()
                & (self.symbols.q.val().get_bits::<8>(0) == self.before_probation_end.val());
            self.young.d.next = self.starts.val()
                | (self.young.q.val()
                    & (self.at_first.q.val()
                        | (self.symbols.q.val().get_bits::<8>(0) != self.last_early.val())));
            self.symbols.d.next = self.symbols.q.val() + 1;
            if self.at_first.q.val() {
                self.symbols.d.next = 1.into();
                self.codewords.d.next = self.codewords.q.val() + 1;
                if self.young.q.val() {
                    self.codewords.d.next = 0.into();
                }
            }
        }
    }
}
