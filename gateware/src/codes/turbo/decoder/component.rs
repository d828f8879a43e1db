//! The component decoder: windowed max-log-MAP at a bit time a clock.
//!
//! While the forward recursion runs through a window and stacks its metrics, the backward
//! recursion unstacks those of the window before. Each word is read a clock before it is
//! overwritten, and the direction turns with each window, so the stack holds just one.
//!
//! Between two windows lies one idle slot. In it the same memory gives the backward recursion its
//! next start, and keeps its last end for the next iteration.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::turbo::TurboCode;
use spacefec_model::codes::turbo::fixed_point::WINDOW;
use spacefec_model::codes::turbo::trellis::STATES;

use super::branches::{Branches, Layout};
use super::recursion::Recursion;
use super::schedule::{self, BOUNDARY_LAG, Slot};
use super::soft_output::{self, SoftOutput};
use super::{Metric, Tag};

/// Clocks from a slot's values to its step of the recursions.
const BRANCH_LATENCY: usize = 2;

/// Runs one pass over the slots that the schedule gives it.
#[derive(LogicBlock, Parts)]
pub(super) struct ComponentDecoder {
    pub clock: Signal<In, Domain>,
    pub slot: Signal<In, Slot>,
    /// Whether no earlier iteration has left starts for the backward recursion.
    pub first_iteration: Signal<In, bool>,
    /// A clock after the slot: its values and its tag.
    pub values: Signal<In, Word<32>>,
    pub tag: Signal<In, Tag>,
    /// Whether there is a result, and for which place.
    pub valid: Signal<Out, bool>,
    pub place: Signal<Out, Word<14>>,
    /// The extrinsic value above the decision.
    pub result: Signal<Out, Word<9>>,
    pub confidence: Signal<Out, Word<4>>,
    /// The slot's address and flags one, two and three clocks later.
    addresses: Vec<DataReg<Word<9>>>,
    idles: DataReg<Word<3>>,
    paddings: DataReg<Word<3>>,
    terminations: DataReg<Word<3>>,
    unstackings: Reg<Word<12>>,
    value_stack: Ram<9, 48>,
    /// The low byte of every state's metric, and the rest: this fills whole block RAMs.
    low_stack: Ram<9, 128>,
    high_stack: Ram<9, 64>,
    low: Signal<Local, Word<128>>,
    high: Signal<Local, Word<64>>,
    metric: Signal<Local, Metric>,
    forward_branches: Branches,
    backward_branches: Branches,
    forward: Recursion,
    backward: Recursion,
    soft_output: SoftOutput,
    priors: Vec<DataReg<Metric>>,
    tags: Vec<DataReg<Tag>>,
    state_zero: Vec<Constant<Metric>>,
    value_bits: Constant<Int>,
    high_bits: Constant<Int>,
    high_mask: Constant<Word<4>>,
    boundary_lag: Constant<Word<9>>,
}

impl ComponentDecoder {
    pub(super) fn new(code: TurboCode, layout: Layout) -> Self {
        let format = layout.format;
        let (value_bits, tag_bits) = (layout.offset(layout.values), clog2(code.frame_bits()) + 1);
        let (words, high_bits) = (schedule::metric_words(code), format.metric_bits() - 8);
        let head_start = |state: usize| constant(if state == 0 { format.head_start() } else { 0 });
        parts!(ComponentDecoder {
            addresses: (0..3).map(|_| DataReg::sized(clog2(words))).collect(),
            value_stack: Ram::new(WINDOW).sized(value_bits + tag_bits),
            low_stack: Ram::new(words),
            high_stack: Ram::new(words).sized(STATES * high_bits),
            forward_branches: Branches::new(layout),
            backward_branches: Branches::new(layout),
            forward: Recursion::forward(layout),
            backward: Recursion::backward(layout),
            soft_output: SoftOutput::new(layout),
            priors: (0..BRANCH_LATENCY + soft_output::POSTERIOR_LATENCY)
                .map(|_| DataReg::sized(layout.offset(1)))
                .collect(),
            tags: (0..BRANCH_LATENCY + soft_output::LATENCY)
                .map(|_| DataReg::sized(tag_bits))
                .collect(),
            state_zero: (0..STATES).map(head_start).collect(),
            value_bits: int(value_bits),
            high_bits: int(high_bits),
            high_mask: constant((1 << high_bits) - 1),
            boundary_lag: constant(BOUNDARY_LAG),
        })
    }
}

impl Logic for ComponentDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.idles.d.next = (self.idles.q.val() << 1) | self.slot.val().idle;
        self.paddings.d.next = (self.paddings.q.val() << 1) | self.slot.val().padding;
        self.terminations.d.next = (self.terminations.q.val() << 1) | self.slot.val().terminated;
        self.unstackings.d.next = (self.unstackings.q.val() << 1) | self.slot.val().unstacking;
        self.addresses[0].d.next = self.slot.val().address;
        self.addresses[1].d.next = self.addresses[0].q.val();
        self.addresses[2].d.next = self.addresses[1].q.val();
        if self.idles.q.val().get_bit(1) {
            self.addresses[2].d.next = self.addresses[1].q.val() - self.boundary_lag.val();
        }

        self.value_stack.read_enable.next = true;
        self.value_stack.read_address.next = self.slot.val().address;
        self.value_stack.write_enable.next = !self.idles.q.val().get_bit(0);
        self.value_stack.write_address.next = self.addresses[0].q.val();
        self.value_stack.write_data.next = (bit_cast::<48>(self.tag.val())
            << self.value_bits.val().index())
            | bit_cast::<48>(self.values.val());
        self.forward_branches.values.next = self.values.val();
        self.backward_branches.values.next = self.value_stack.read_data.val().get_bits::<32>(0);
        for i in 0..self.forward.branches.len() {
            self.forward.branches[i].next = self.forward_branches.metrics[i].val();
            self.forward.complements[i].next = self.forward_branches.complements[i].val();
            self.backward.complements[i].next = self.backward_branches.complements[i].val();
            self.backward.branches[i].next = self.backward_branches.metrics[i].val();
        }

        self.forward.hold.next = self.idles.q.val().get_bit(2);
        self.forward.load.next = self.paddings.q.val().get_bit(2);
        self.backward.hold.next = false;
        self.backward.load.next = self.idles.q.val().get_bit(2);
        self.low.next = 0.into();
        self.high.next = 0.into();
        for i in 0..self.state_zero.len() {
            self.metric.next = self.forward.metrics[i].val();
            if self.idles.q.val().get_bit(2) {
                self.metric.next = self.backward.metrics[i].val();
            }
            self.low.next =
                self.low.val() | (self.metric.val().get_bits::<8>(0).get_bits::<128>(0) << (8 * i));
            self.high.next = self.high.val()
                | ((self.metric.val().get_bits::<4>(8) & self.high_mask.val()).get_bits::<64>(0)
                    << (self.high_bits.val().index() * i));

            self.metric.next =
                self.low_stack.read_data.val().get_bits::<8>(8 * i).get_bits::<12>(0)
                    | (self
                        .high_stack
                        .read_data
                        .val()
                        .get_bits::<12>(self.high_bits.val().index() * i)
                        << 8);
            self.soft_output.before[i].next = self.metric.val();
            self.forward.start[i].next = self.state_zero[i].val();
            if self.terminations.q.val().get_bit(2) {
                self.backward.start[i].next = self.state_zero[i].val();
            } else if self.first_iteration.val() {
                self.backward.start[i].next = 0.into();
            } else {
                self.backward.start[i].next = self.metric.val();
            }
        }
        self.low_stack.read_enable.next = true;
        self.low_stack.read_address.next = self.addresses[1].q.val();
        self.low_stack.write_enable.next = true;
        self.low_stack.write_address.next = self.addresses[2].q.val();
        self.low_stack.write_data.next = self.low.val();
        self.high_stack.read_enable.next = true;
        self.high_stack.read_address.next = self.addresses[1].q.val();
        self.high_stack.write_enable.next = true;
        self.high_stack.write_address.next = self.addresses[2].q.val();
        self.high_stack.write_data.next = self.high.val();

        for i in 0..self.soft_output.after.len() {
            self.soft_output.after[i].next = self.backward.candidates[i].val();
        }
        self.priors[0].d.next = self.value_stack.read_data.val().get_bits::<12>(0);
        for i in 1..self.priors.len() {
            self.priors[i].d.next = self.priors[i - 1].q.val();
        }
        self.tags[0].d.next =
            (self.value_stack.read_data.val() >> self.value_bits.val().index()).into();
        for i in 1..self.tags.len() {
            self.tags[i].d.next = self.tags[i - 1].q.val();
        }
        self.soft_output.prior.next = self.priors[7].q.val();
        self.valid.next = self.unstackings.q.val().get_bit(11) & self.tags[10].q.val().in_frame;
        self.place.next = self.tags[10].q.val().place;
        self.result.next = self.soft_output.result.val();
        self.confidence.next = self.soft_output.confidence.val();
    }
}
