//! Knows the blocks that end a (128,64) CLTU without being decoded.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::cltu::LDPC_ENDING_ERRORS;

/// Compares the hard decisions of a block of 128 symbols with one pattern.
///
/// **Latency:** `near` is final two clocks after the last symbol.
#[derive(LogicBlock, Parts)]
pub struct EndingMatcher {
    /// The clock. Reset starts a block.
    pub clock: Signal<In, Domain>,
    /// Whether there is a symbol in this clock.
    pub step: Signal<In, bool>,
    /// Its place in the block.
    pub place: Signal<In, Word<7>>,
    /// Its hard decision.
    pub one: Signal<In, bool>,
    /// The block so far is within the allowed errors of the pattern.
    pub near: Signal<Out, bool>,
    pattern: Table<7, 1>,
    differs: Reg<bool>,
    /// Counts up to a carry, which comes with the first error too many.
    errors: Reg<Word<5>>,
}

impl EndingMatcher {
    /// A matcher for a pattern whose first symbol is its highest bit.
    pub fn new(pattern: u128) -> Self {
        parts!(EndingMatcher {
            pattern: Table::new((0..u128::BITS).rev().map(|bit| pattern >> bit & 1)),
            errors: Reg::reset_to(u128::from(15 - LDPC_ENDING_ERRORS).into()),
        })
    }
}

impl Logic for EndingMatcher {
    #[hdl_gen]
    fn update(&mut self) {
        self.pattern.x.next = self.place.val();
        self.differs.d.next = self.step.val() & (self.one.val() ^ self.pattern.y.val().any());
        self.near.next = !self.errors.q.val().get_bit(4);
        if self.differs.q.val() & self.near.val() {
            self.errors.d.next = self.errors.q.val() + 1;
        }
    }
}
