//! From the paths through a bit time to its decision, extrinsic value and confidence.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::turbo::MOST_CONFIDENT;
use spacefec_model::codes::turbo::trellis::{STATES, output};

use super::Metric;
use super::branches::{Layout, signals};
use super::recursion::leaving;

/// Clocks from the paths to the posterior value: their sums, four rounds and the difference.
pub(super) const POSTERIOR_LATENCY: usize = 6;
/// Clocks from the paths to the outputs.
pub(super) const LATENCY: usize = POSTERIOR_LATENCY + 3;

/// Finds the best path on which the bit is 1 and the best on which it is 0, a bit time a clock.
#[derive(LogicBlock, Parts)]
pub(super) struct SoftOutput {
    pub clock: Signal<In, Domain>,
    /// The forward metric of each state.
    pub before: Vec<Signal<In, Metric>>,
    /// The candidates of the backward recursion.
    pub after: Vec<Signal<In, Metric>>,
    /// The bit's prior, [`POSTERIOR_LATENCY`] clocks after its paths.
    pub prior: Signal<In, Metric>,
    /// The extrinsic value above the decision.
    pub result: Signal<Out, Word<9>>,
    pub confidence: Signal<Out, Word<4>>,
    /// Two tournaments. Entry `i` is the winner of `2i + 2` and `2i + 3`; entry 0 is the best path of
    /// a 0, entry 1 that of a 1, and the last 32 are the paths.
    rounds: Vec<DataReg<Metric>>,
    posterior: DataReg<Metric>,
    signed: Signal<Local, Word<14>>,
    extrinsic: DataReg<Word<14>>,
    scaled: DataReg<Word<12>>,
    clamped: DataReg<Word<8>>,
    decisions: DataReg<Word<3>>,
    magnitude: DataReg<Metric>,
    /// The confidence, and the same a clock later.
    sure: DataReg<Word<4>>,
    sure_late: DataReg<Word<4>>,
    entry: Vec<Constant<Int>>,
    sign: Constant<Int>,
    prior_sign: Constant<Int>,
    confidence_shift: Constant<Int>,
    /// The bits above a metric, and above a prior.
    above: Constant<Word<14>>,
    above_prior: Constant<Word<14>>,
    limit: Constant<Word<12>>,
    most_confident: Constant<Word<12>>,
    prior_signed: Signal<Local, Word<14>>,
}

impl SoftOutput {
    pub(super) fn new(layout: Layout) -> Self {
        let format = layout.format;
        let entry = |index: usize| {
            let bit = output(leaving(index), 0);
            int(2 * STATES - 2 + usize::from(bit) * STATES + index / 2)
        };
        let above = |bits: usize| Constant::new(Word::new(u128::MAX << bits));
        parts!(SoftOutput {
            before: signals(STATES),
            after: signals(2 * STATES),
            rounds: layout.registers(4 * STATES - 2),
            posterior: DataReg::sized(format.metric_bits()),
            clamped: DataReg::sized(format.extrinsic_bits()),
            entry: (0..2 * STATES).map(entry).collect(),
            sign: int(format.metric_bits() - 1),
            prior_sign: int(layout.offset(1) - 1),
            confidence_shift: int(format.confidence_shift()),
            above: above(format.metric_bits()),
            above_prior: above(layout.offset(1)),
            limit: constant(format.extrinsic_limit()),
            most_confident: constant(MOST_CONFIDENT),
        })
    }
}

impl Logic for SoftOutput {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.after.len() {
            self.rounds[self.entry[i].val().index()].d.next =
                self.before[i / 2].val() + self.after[i].val();
        }
        for i in 0..30 {
            self.rounds[i].d.next = self.rounds[2 * i + 2].q.val();
            if (self.rounds[2 * i + 2].q.val() - self.rounds[2 * i + 3].q.val())
                .get_bit(self.sign.val().index())
            {
                self.rounds[i].d.next = self.rounds[2 * i + 3].q.val();
            }
        }
        self.posterior.d.next = self.rounds[1].q.val() - self.rounds[0].q.val();

        self.signed.next = bit_cast::<14>(self.posterior.q.val());
        self.magnitude.d.next = self.posterior.q.val();
        if self.posterior.q.val().get_bit(self.sign.val().index()) {
            self.signed.next = self.signed.val() | self.above.val();
            self.magnitude.d.next = -self.signed.val().get_bits::<12>(0);
        }
        self.prior_signed.next = bit_cast::<14>(self.prior.val());
        if self.prior.val().get_bit(self.prior_sign.val().index()) {
            self.prior_signed.next = self.prior_signed.val() | self.above_prior.val();
        }
        self.extrinsic.d.next = self.signed.val() - self.prior_signed.val();
        self.decisions.d.next = (self.decisions.q.val() << 1)
            | (self.signed.val().any() & !self.signed.val().get_bit(13));

        // Three quarters, to the nearest with halves towards zero.
        self.scaled.d.next = (((self.extrinsic.q.val() << 1) | true)
            + self.extrinsic.q.val()
            + self.extrinsic.q.val().get_bit(13))
        .get_bits::<12>(2);
        self.clamped.d.next = self.scaled.q.val().get_bits::<8>(0);
        // The limit is all ones, so no comparison needs a carry.
        if !self.scaled.q.val().get_bit(11) {
            if (self.scaled.q.val() & !self.limit.val()).any() {
                self.clamped.d.next = self.limit.val().get_bits::<8>(0);
            }
        } else if !(self.scaled.q.val() | self.limit.val()).all()
            | !(self.scaled.q.val() & self.limit.val()).any()
        {
            self.clamped.d.next = -self.limit.val().get_bits::<8>(0);
        }
        self.result.next =
            (bit_cast::<9>(self.clamped.q.val()) << 1) | self.decisions.q.val().get_bit(2);

        self.sure.d.next =
            self.magnitude.q.val().get_bits::<4>(self.confidence_shift.val().index());
        if ((self.magnitude.q.val() >> self.confidence_shift.val().index())
            & !self.most_confident.val())
        .any()
        {
            self.sure.d.next = self.most_confident.val().get_bits::<4>(0);
        }
        self.sure_late.d.next = self.sure.q.val();
        self.confidence.next = self.sure_late.q.val();
    }
}
