//! The branch metrics of a bit time.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::turbo::fixed_point::FixedPoint;
use spacefec_model::codes::turbo::trellis::{CONNECTIONS, lines, output};

use super::Metric;

/// How the values of a bit time lie in one word: the prior of its bit lowest, then a channel value
/// for each forward connection vector that either component uses.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub format: FixedPoint,
    /// The values, the prior included: 2 or 4.
    pub values: usize,
}

impl Layout {
    pub(super) fn new(format: FixedPoint) -> Self {
        let only_g1 = lines(format.rate(), 0).iter().all(|&(_, connection)| connection <= 1);
        Self { format, values: if only_g1 { 2 } else { CONNECTIONS.len() } }
    }

    /// The lowest bit of a value; for the one after the last, the length of the word.
    pub(super) fn offset(&self, value: usize) -> usize {
        let prior_bits = self.format.extrinsic_bits() + 1;
        value.checked_sub(1).map_or(0, |parity| prior_bits + parity * self.format.soft_bits())
    }

    /// The index of the metric of the branch `register`: its outputs, one bit for each value.
    pub(super) fn label(&self, register: usize) -> usize {
        (0..self.values).map(|value| usize::from(output(register, value)) << value).sum()
    }

    /// Registers for metrics.
    pub(super) fn registers(&self, count: usize) -> Vec<DataReg<Metric>> {
        (0..count).map(|_| DataReg::sized(self.format.metric_bits())).collect()
    }
}

/// `count` signals.
pub(super) fn signals<T: Default>(count: usize) -> Vec<T> {
    (0..count).map(|_| T::default()).collect()
}

/// Sums the values in every combination.
///
/// **Latency:** two clocks.
#[derive(LogicBlock, Parts)]
pub(super) struct Branches {
    pub clock: Signal<In, Domain>,
    /// The values, as [`Layout`] packs them.
    pub values: Signal<In, Word<32>>,
    /// The metric of each label, and its complement.
    pub metrics: Vec<Signal<Out, Metric>>,
    pub complements: Vec<Signal<Out, Metric>>,
    extended: Vec<Signal<Local, Metric>>,
    /// The four combinations of each two values.
    pairs: Vec<DataReg<Metric>>,
    sums: Vec<DataReg<Metric>>,
    turned: Vec<DataReg<Metric>>,
    offsets: Vec<Constant<Int>>,
    /// For each value, the bits of a metric above its own.
    above: Vec<Constant<Metric>>,
    two_pairs: Constant<bool>,
    _pairs: usize,
}

impl Branches {
    pub(super) fn new(layout: Layout) -> Self {
        let bits = |value: usize| layout.offset(value + 1) - layout.offset(value);
        parts!(Branches {
            metrics: signals(1 << layout.values),
            complements: signals(1 << layout.values),
            turned: layout.registers(1 << layout.values),
            extended: signals(layout.values),
            pairs: layout.registers(2 * layout.values),
            sums: layout.registers(1 << layout.values),
            offsets: (0..=layout.values).map(|value| int(layout.offset(value))).collect(),
            above: (0..layout.values)
                .map(|value| Constant::new(Metric::new(u128::MAX << bits(value))))
                .collect(),
            two_pairs: Constant::new(layout.values == 4),
            _pairs: layout.values / 2,
        })
    }
}

impl Logic for Branches {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.extended.len() {
            self.extended[i].next = self.values.val().get_bits::<12>(self.offsets[i].val().index())
                & !self.above[i].val();
            if self.values.val().get_bit(self.offsets[i + 1].val().index() - 1) {
                self.extended[i].next = self.extended[i].val() | self.above[i].val();
            }
        }
        for i in 0..self._pairs {
            self.pairs[4 * i].d.next = 0.into();
            self.pairs[4 * i + 1].d.next = self.extended[2 * i].val();
            self.pairs[4 * i + 2].d.next = self.extended[2 * i + 1].val();
            self.pairs[4 * i + 3].d.next =
                self.extended[2 * i].val() + self.extended[2 * i + 1].val();
        }
        for i in 0..self.sums.len() {
            self.sums[i].d.next = self.pairs[i % 4].q.val();
            if self.two_pairs.val() {
                self.sums[i].d.next = self.pairs[i % 4].q.val() + self.pairs[4 + i / 4].q.val();
            }
            self.turned[i].d.next = !self.sums[i].d.val();
            self.complements[i].next = self.turned[i].q.val();
            self.metrics[i].next = self.sums[i].q.val();
        }
    }
}
