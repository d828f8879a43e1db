//! The forward or the backward recursion: sixteen add-compare-select units.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::turbo::trellis::STATES;

use super::Metric;
use super::branches::{Layout, signals};

/// The branch that is candidate `index` of the backward recursion: two for each state that it leaves.
pub(super) fn leaving(index: usize) -> usize {
    index % 2 * STATES + index / 2
}

/// Moves the state metrics one bit time a clock. They wrap around, and are never normalized.
///
/// A state leads either to first candidates or to second ones. The latter are kept as complements,
/// so that no inverter lies between the addition and the comparison.
#[derive(LogicBlock, Parts)]
pub(super) struct Recursion {
    pub clock: Signal<In, Domain>,
    /// The metric of each label, and its complement.
    pub branches: Vec<Signal<In, Metric>>,
    pub complements: Vec<Signal<In, Metric>>,
    /// Whether to keep the metrics at the next edge.
    pub hold: Signal<In, bool>,
    /// Whether to take `start` instead of a step.
    pub load: Signal<In, bool>,
    pub start: Vec<Signal<In, Metric>>,
    /// The metric of each state.
    pub metrics: Vec<Signal<Out, Metric>>,
    /// The two paths that compete for each state.
    pub candidates: Vec<Signal<Out, Metric>>,
    /// All ones if the second candidate wins.
    second: Signal<Local, Metric>,
    states: Vec<DataReg<Metric>>,
    /// All ones for each state that is kept as its complement.
    turned: Vec<Constant<Metric>>,
    /// For each candidate, the state that it comes from and the label of its branch.
    from: Vec<Constant<Int>>,
    label: Vec<Constant<Int>>,
    sign: Constant<Int>,
}

impl Recursion {
    pub(super) fn forward(layout: Layout) -> Self {
        Self::new(layout, |register| (register, register % STATES))
    }

    pub(super) fn backward(layout: Layout) -> Self {
        Self::new(layout, |index| (leaving(index), leaving(index) / 2))
    }

    /// `path` gives a candidate's branch and the state that it comes from.
    fn new(layout: Layout, path: fn(usize) -> (usize, usize)) -> Self {
        let paths = || (0..2 * STATES).map(path);
        let is_second = |state| paths().skip(1).step_by(2).any(|(_, from)| from == state);
        let turned = |state| Constant::new(-Metric::new(is_second(state).into()));
        parts!(Recursion {
            complements: signals(1 << layout.values),
            turned: (0..STATES).map(turned).collect(),
            branches: signals(1 << layout.values),
            start: signals(STATES),
            metrics: signals(STATES),
            candidates: signals(2 * STATES),
            states: layout.registers(STATES),
            from: paths().map(|(_, state)| int(state)).collect(),
            label: paths().map(|(register, _)| int(layout.label(register))).collect(),
            sign: int(layout.format.metric_bits() - 1),
        })
    }
}

impl Logic for Recursion {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.states.len() {
            self.candidates[2 * i].next = self.states[self.from[2 * i].val().index()].q.val()
                + self.branches[self.label[2 * i].val().index()].val();
            self.candidates[2 * i + 1].next =
                !(self.states[self.from[2 * i + 1].val().index()].q.val()
                    - !self.complements[self.label[2 * i + 1].val().index()].val());
            // From a multiplexer, synthesis would make the comparison a state's enable, which is slower.
            self.second.next = 0.into();
            if (self.candidates[2 * i].val() - self.candidates[2 * i + 1].val())
                .get_bit(self.sign.val().index())
            {
                self.second.next = !self.second.val();
            }
            self.metrics[i].next = self.states[i].q.val() ^ self.turned[i].val();
            if self.hold.val() {
                self.states[i].d.next = self.states[i].q.val();
            } else if self.load.val() {
                self.states[i].d.next = self.start[i].val() ^ self.turned[i].val();
            } else {
                self.states[i].d.next = ((self.candidates[2 * i].val() & !self.second.val())
                    | (self.candidates[2 * i + 1].val() & self.second.val()))
                    ^ self.turned[i].val();
            }
        }
    }
}
