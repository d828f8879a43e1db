//! The turbo code permutation, computed on the fly (CCSDS 101.0-B-6, 4.2 (7)).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::turbo::TurboCode;
use spacefec_model::codes::turbo::permutation::{ODD_LEAD, quarter};

/// Gives the place in the frame of each bit that component b reads, and starts over after the last.
///
/// In the standard's terms the place is bit 2t + 1 - m of byte c, and c grows by a prime, modulo
/// k2, every other step. So the addition has two clocks, and serves both values of m in turn.
#[derive(LogicBlock, Parts)]
pub(super) struct Permutation {
    pub clock: Signal<In, Domain>,
    /// Whether to move on at the next edge.
    pub step: Signal<In, bool>,
    /// The place, counted from 0.
    pub place: Signal<Out, Word<14>>,
    /// Whether this is the frame's last step.
    pub last: Signal<Out, bool>,
    within: Counter,
    quarter: Reg<Word<2>>,
    c: Reg<Word<12>>,
    /// The next step's c, before and after k2 is taken off.
    sum: Reg<Word<12>>,
    wrapped: Reg<Word<12>>,
    t: Table<2, 2>,
    prime: Table<2, 12>,
    prime_less_k2: Table<2, 12>,
    sign: Constant<Int>,
}

impl Permutation {
    pub(super) fn new(code: TurboCode) -> Self {
        let k2 = code.frame_bytes();
        let bits = clog2(k2);
        let less_k2 = |value: usize| ((2 << bits) + value - k2) as u128;
        let quarters = || (0..4).map(quarter);
        parts!(Permutation {
            within: Counter::new(2 * k2),
            c: Reg::sized(bits),
            sum: Reg::reset_to(Word::new(ODD_LEAD as u128)).cut_to(bits),
            wrapped: Reg::reset_to(Word::new(less_k2(ODD_LEAD))).cut_to(bits + 1),
            t: Table::new(quarters().map(|(t, _)| t as u128)),
            prime: Table::new(quarters().map(|(_, prime)| prime as u128)),
            prime_less_k2: Table::new(quarters().map(|(_, prime)| less_k2(prime))),
            sign: int(bits),
        })
    }
}

impl Logic for Permutation {
    #[hdl_gen]
    fn update(&mut self) {
        self.t.x.next = self.quarter.q.val();
        self.prime.x.next = self.quarter.q.val();
        self.prime_less_k2.x.next = self.quarter.q.val();
        self.place.next = (bit_cast::<14>(self.c.q.val()) << 3)
            | (bit_cast::<14>(self.t.y.val()) << 1)
            | !self.within.count.val().get_bit(0);
        self.last.next = self.within.last.val() & self.quarter.q.val().all();

        self.within.step.next = self.step.val();
        if self.step.val() {
            self.quarter.d.next = self.quarter.q.val() + self.within.last.val();
            self.sum.d.next = self.c.q.val() + self.prime.y.val();
            self.wrapped.d.next = self.c.q.val() + self.prime_less_k2.y.val();
            self.c.d.next = self.wrapped.q.val();
            if self.wrapped.q.val().get_bit(self.sign.val().index()) {
                self.c.d.next = self.sum.q.val();
            }
        }
    }
}
