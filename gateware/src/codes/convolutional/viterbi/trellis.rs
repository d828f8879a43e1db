//! The 64 add-compare-select units.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::viterbi::Precision;
use spacefec_model::codes::convolutional::{ConvolutionalCode, MEMORY};

const STATES: usize = 1 << MEMORY;
/// No two paths into one state differ by more than this many symbols' worth.
const FREE_DISTANCE: usize = 10;

/// Extends the survivor of every state by one bit each step.
///
/// A state is the last six bits, the newest lowest. Three things keep a unit small:
///
/// - Costs wrap, and are compared by the sign of their difference, so nothing levels them.
/// - A branch costs minus the sum of the symbols that it sends as 1. A quarter of the branches
///   then cost nothing and have no adder.
/// - The upper 32 states keep their costs inverted, so each comparison is a bare carry chain.
///
/// **Latency:** two steps.
#[derive(LogicBlock, Parts)]
pub(super) struct Trellis {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    /// The two symbols of a bit, as quantized.
    pub first: Signal<In, Word<8>>,
    pub second: Signal<In, Word<8>>,
    /// For each state, the oldest bit of its survivor.
    pub decisions: Signal<Out, Word<64>>,
    /// The sum of the symbols that a branch sends as 1, for the labels 01, 10 and 11.
    sums: Vec<Reg<Word<12>>>,
    /// Those sums a step later, and their negatives.
    gains: Vec<Reg<Word<12>>>,
    losses: Vec<Reg<Word<12>>>,
    /// The cost of each state's survivor.
    costs: Vec<Reg<Word<12>>>,
    decided: DataReg<Word<64>>,
    /// The gains and losses by label, at the width of a cost.
    gain: Vec<Signal<Local, Word<12>>>,
    loss: Vec<Signal<Local, Word<12>>>,
    wide_first: Signal<Local, Word<12>>,
    wide_second: Signal<Local, Word<12>>,
    from_low: Signal<Local, Word<12>>,
    from_high: Signal<Local, Word<12>>,
    high_wins: Signal<Local, bool>,
    choices: Signal<Local, Word<64>>,
    /// For each state, the label of the branch from its lower predecessor.
    labels: Vec<Constant<Int>>,
    /// For each state, all ones if its cost is kept inverted.
    inversions: Vec<Constant<Word<12>>>,
    sign: Constant<Int>,
    above_symbol: Constant<Int>,
    above_sum: Constant<Int>,
}

impl Trellis {
    /// The steps after the one that takes a bit's symbols until its decisions are out.
    pub const LATENCY: usize = 2;

    pub fn new(code: ConvolutionalCode, precision: Precision) -> Self {
        let sum_bits = precision.soft_bits() + 1;
        let cost_bits = clog2(FREE_DISTANCE * precision.limit() as usize + 2) + 1;
        let label = |state: usize| {
            let window = (state as u8).reverse_bits() >> 1;
            let sent =
                code.outputs().map(|o| ((window & o.taps).count_ones() % 2 == 1) != o.inverted);
            int(2 * usize::from(sent[0]) + usize::from(sent[1]))
        };
        let inversion = |state: usize| if state < STATES / 2 { 0 } else { 0xFFF };
        let sums = || (1..4).map(|_| Reg::sized(sum_bits)).collect();
        let by_label = || (0..4).map(|_| Signal::default()).collect();
        let cost = |state| Reg::reset_to(Word::new(inversion(state))).cut_to(cost_bits);
        parts!(Trellis {
            sums: sums(),
            gains: sums(),
            losses: sums(),
            costs: (0..STATES).map(cost).collect(),
            gain: by_label(),
            loss: by_label(),
            labels: (0..STATES).map(label).collect(),
            inversions: (0..STATES).map(|state| constant(inversion(state))).collect(),
            sign: int(cost_bits - 1),
            above_symbol: int(8 - precision.soft_bits()),
            above_sum: int(12 - sum_bits),
        })
    }
}

impl Logic for Trellis {
    #[hdl_gen]
    fn update(&mut self) {
        self.decisions.next = self.decided.q.val();

        self.gain[0].next = 0.into();
        self.loss[0].next = 0.into();
        for i in 0..3 {
            if self.step.val() {
                self.gains[i].d.next = self.sums[i].q.val();
                self.losses[i].d.next = -self.sums[i].q.val();
            }
            self.gain[i + 1].next = (self.gains[i].q.val() << self.above_sum.val().index())
                .to_signed_bits()
                .get_bits::<12>(self.above_sum.val().index());
            self.loss[i + 1].next = (self.losses[i].q.val() << self.above_sum.val().index())
                .to_signed_bits()
                .get_bits::<12>(self.above_sum.val().index());
        }
        self.wide_first.next = (self.first.val() << self.above_symbol.val().index())
            .to_signed_bits()
            .get_bits::<12>(self.above_symbol.val().index());
        self.wide_second.next = (self.second.val() << self.above_symbol.val().index())
            .to_signed_bits()
            .get_bits::<12>(self.above_symbol.val().index());
        if self.step.val() {
            self.sums[0].d.next = self.wide_second.val();
            self.sums[1].d.next = self.wide_first.val();
            self.sums[2].d.next = self.wide_first.val() + self.wide_second.val();
        }

        self.choices.next = 0.into();
        for state in 0..STATES {
            // The branch from the upper predecessor has the opposite label, and its sum is inverted.
            self.from_low.next =
                self.costs[state / 2].q.val() + self.loss[self.labels[state].val().index()].val();
            self.from_high.next = self.costs[state / 2 + 32].q.val()
                + self.gain[3 - self.labels[state].val().index()].val();
            self.high_wins.next =
                !(self.from_low.val() + self.from_high.val()).get_bit(self.sign.val().index());
            self.choices.next = self.choices.val().replace_bit(state, self.high_wins.val());
            if self.step.val() {
                self.costs[state].d.next = self.from_low.val() ^ self.inversions[state].val();
                if self.high_wins.val() {
                    self.costs[state].d.next = !self.from_high.val() ^ self.inversions[state].val();
                }
            }
        }
        if self.step.val() {
            self.decided.d.next = self.choices.val();
        }
    }
}
