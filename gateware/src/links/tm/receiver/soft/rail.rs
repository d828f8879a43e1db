//! The correlation of soft symbols with a pattern.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{MOST_DELAY, MOST_WEIGHT};

/// A filter in transposed form: each new symbol is added to every partial sum at once.
///
/// Weights are raised by [`MOST_WEIGHT`], so that no sum is negative and each is only as wide as it
/// must be. After reset the sums are those of a stream of erasures.
#[derive(LogicBlock, Parts)]
pub(super) struct Rail {
    pub clock: Signal<In, Domain>,
    /// Whether to take a symbol at the next edge.
    pub step: Signal<In, bool>,
    /// The symbol's raised weight where the pattern has a 1, and where it has a 0.
    pub as_one: Signal<In, Word<4>>,
    pub as_zero: Signal<In, Word<4>>,
    /// The signed correlation of the window that ends with the last symbol taken, and of those that
    /// end up to [`MOST_DELAY`] symbols earlier.
    pub correlations: Vec<Signal<Out, Word<12>>>,
    sum: Signal<Local, Word<12>>,
    sums: Vec<Reg<Word<12>>>,
    ones: Vec<Constant<bool>>,
    zeros: Vec<Constant<bool>>,
    whole: Constant<Int>,
    raised: Constant<Word<12>>,
}

impl Rail {
    /// A filter for `pattern`, in sending order, with `None` for a symbol that does not count.
    pub(super) fn new(pattern: &[Option<bool>]) -> Self {
        let taps = || pattern.iter().copied().chain([None; MOST_DELAY]);
        let raised = |length: usize| MOST_WEIGHT as usize * taps().take(length).flatten().count();
        let sum = |index: usize| {
            Reg::reset_to(Word::new(raised(index + 1) as u128))
                .cut_to(clog2(2 * raised(index + 1) + 1))
        };
        parts!(Rail {
            correlations: (0..=MOST_DELAY).map(|_| Signal::default()).collect(),
            sums: (0..taps().count()).map(sum).collect(),
            ones: taps().map(|tap| Constant::new(tap == Some(true))).collect(),
            zeros: taps().map(|tap| Constant::new(tap == Some(false))).collect(),
            whole: int(pattern.len() - 1),
            raised: constant(raised(pattern.len())),
        })
    }
}

impl Logic for Rail {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = 0.into();
        for i in 0..self.sums.len() {
            if self.ones[i].val() {
                self.sum.next = self.sum.val() + self.as_one.val().get_bits::<12>(0);
            } else if self.zeros[i].val() {
                self.sum.next = self.sum.val() + self.as_zero.val().get_bits::<12>(0);
            }
            if self.step.val() {
                self.sums[i].d.next = self.sum.val();
            }
            self.sum.next = self.sums[i].q.val();
        }
        for i in 0..self.correlations.len() {
            self.correlations[i].next =
                self.sums[self.whole.val().index() + i].q.val() - self.raised.val();
        }
    }
}
