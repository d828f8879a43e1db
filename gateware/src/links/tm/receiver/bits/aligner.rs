//! Finds symbol pairing, puncture phase and QPSK mapping from the marker, before any decoding.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::MarkerSearch;

use super::chooser::Chooser;
use super::marker_fit::MarkerFit;
use crate::codes::convolutional::viterbi::{LongDelay, Pair, SoftSymbol};

/// A pair that has left the delay.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Held {
    i: SoftSymbol,
    q: SoftSymbol,
    /// Whether it has entered the delay since reset.
    real: bool,
}

/// Holds the symbols back while their alignment is chosen, so that it applies from the start of the
/// marker that showed it.
///
/// **Latency:** [`Self::latency`] pairs. **Throughput:** a pair a clock.
#[derive(LogicBlock, Parts)]
pub(super) struct Aligner {
    pub clock: Signal<In, Domain>,
    pub pairs: Signal<In, Pair>,
    /// The pairs in the order and with the signs that were sent, up to overall polarity.
    pub aligned: Signal<Out, Pair>,
    marker_fit: MarkerFit,
    chooser: Chooser,
    delay: LongDelay,
    /// The pair that leaves the delay, and those before it.
    held: Vec<Signal<Local, Held>>,
    earlier: Vec<Reg<Held>>,
    lagging: Signal<Local, Held>,
    /// The symbols that belong together, with their alignment and their notice.
    picked: Reg<bool>,
    i: DataReg<SoftSymbol>,
    q: DataReg<SoftSymbol>,
    slot: DataReg<Word<3>>,
    q_inverted: DataReg<bool>,
    notice: DataReg<Word<4>>,
    /// Those symbols as they leave.
    upright_i: Signal<Local, SoftSymbol>,
    upright_q: Signal<Local, SoftSymbol>,
    i_positive: Signal<Local, bool>,
    q_positive: Signal<Local, bool>,
    was_positive: Reg<bool>,
    valid: Reg<bool>,
    out: DataReg<Pair>,
    lags: Vec<Constant<Word<3>>>,
    skew: Constant<Int>,
    may_be_constant: Constant<bool>,
    level_mask: Constant<Word<8>>,
    sign: Constant<Int>,
    symbol_mask: Constant<Word<20>>,
    symbol_bits: Constant<Int>,
}

impl Aligner {
    /// The further pairs that push a pair out.
    pub fn latency(search: &MarkerSearch) -> usize {
        Self::decision_latency(search) + search.delay + 2 * search.skew + 1
    }

    fn decision_latency(search: &MarkerSearch) -> usize {
        MarkerFit::latency(search) + 2
    }

    pub fn new(search: &MarkerSearch, level_bits: usize, may_be_constant: bool) -> Self {
        let (latency, symbol_bits) = (Self::decision_latency(search), level_bits + 2);
        parts!(Aligner {
            marker_fit: MarkerFit::new(search),
            chooser: Chooser::new(search, latency),
            delay: LongDelay::new(latency + search.delay, 2 * symbol_bits),
            held: (0..=2 * search.skew).map(|_| Signal::default()).collect(),
            earlier: (0..2 * search.skew).map(|_| Reg::default()).collect(),
            slot: DataReg::sized(clog2(search.period)),
            out: DataReg::sized(Pair::BITS_TO_NOTICE),
            lags: (0..=2 * search.skew).map(constant).collect(),
            skew: int(search.skew),
            may_be_constant: Constant::new(may_be_constant),
            level_mask: constant((1 << level_bits) - 1),
            sign: int(level_bits - 1),
            symbol_mask: constant((1 << symbol_bits) - 1),
            symbol_bits: int(symbol_bits),
        })
    }
}

impl Logic for Aligner {
    #[hdl_gen]
    fn update(&mut self) {
        self.marker_fit.step.next = self.pairs.val().valid;
        self.marker_fit.ones.next = self.pairs.val().ones;
        self.chooser.step.next = self.pairs.val().valid;
        self.chooser.best_fit.next = self.marker_fit.best.val();
        self.delay.step.next = self.pairs.val().valid;
        self.delay.word.next = bit_cast::<20>(self.pairs.val().i)
            | (bit_cast::<20>(self.pairs.val().q) << self.symbol_bits.val().index());

        self.lagging.next.i = (self.delay.delayed.val() & self.symbol_mask.val()).into();
        self.lagging.next.q = (self.delay.delayed.val() >> self.symbol_bits.val().index()).into();
        self.lagging.next.real = true;
        self.held[0].next = self.lagging.val();
        if !self.delay.primed.val() {
            self.held[0].next = 0.into();
        }
        for k in 0..self.earlier.len() {
            self.held[k + 1].next = self.earlier[k].q.val();
            if self.pairs.val().valid {
                self.earlier[k].d.next = self.held[k].val();
            }
        }
        self.lagging.next = self.held[self.skew.val().index()].val();
        self.picked.d.next = self.pairs.val().valid & self.lagging.val().real;
        self.i.d.next = self.lagging.val().i;
        for k in 0..self.held.len() {
            if self.chooser.chosen.val().lag == self.lags[k].val() {
                self.lagging.next = self.held[k].val();
            }
        }
        self.q.d.next = self.lagging.val().q;
        self.slot.d.next = self.chooser.chosen.val().slot;
        self.q_inverted.d.next = self.chooser.chosen.val().q_inverted;
        self.notice.d.next = self.chooser.notice.val().into();

        // Changes of sign are noted before Q is inverted, so a stuck input shows as one.
        self.i_positive.next =
            self.i.q.val().level.any() & !self.i.q.val().level.get_bit(self.sign.val().index());
        self.q_positive.next =
            self.q.q.val().level.any() & !self.q.q.val().level.get_bit(self.sign.val().index());
        if self.picked.q.val() {
            self.was_positive.d.next = self.q_positive.val();
        }
        self.upright_i.next = self.i.q.val();
        self.upright_q.next = self.q.q.val();
        self.upright_i.next.lively = self.i_positive.val() ^ self.was_positive.q.val();
        self.upright_q.next.lively = self.q_positive.val() ^ self.i_positive.val();
        if self.may_be_constant.val() {
            self.upright_i.next.lively = self.i.q.val().level.any();
            self.upright_q.next.lively = self.q.q.val().level.any();
        }
        if self.q_inverted.q.val() {
            self.upright_q.next.level = -self.q.q.val().level & self.level_mask.val();
        }
        self.valid.d.next = self.picked.q.val();
        self.out.d.next.slot = self.slot.q.val();
        self.out.d.next.i = self.upright_i.val();
        self.out.d.next.q = self.upright_q.val();
        self.out.d.next.notice = self.notice.q.val();
        self.aligned.next = self.out.q.val();
        self.aligned.next.valid = self.valid.q.val();
    }
}
