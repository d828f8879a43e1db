//! Puts the symbols of MetOp's order back into the standard's.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::ConvolutionalCode;

use super::{Pair, SoftSymbol};

/// Exchanges the levels of the symbols in slots 2 and 3, which may lie in two pairs.
///
/// **Latency:** one pair and a clock. **Throughput:** a pair a clock.
#[derive(LogicBlock, Parts)]
pub struct Exchanger {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Pairs with their slots.
    pub pairs: Signal<In, Pair>,
    /// The same pairs in the standard's order.
    pub ordered: Signal<Out, Pair>,
    /// The pair that waits for the next, and the symbols of both.
    held: Reg<Pair>,
    held_i: Signal<Local, SoftSymbol>,
    held_q: Signal<Local, SoftSymbol>,
    next_i: Signal<Local, SoftSymbol>,
    level: Signal<Local, Word<8>>,
    out: Reg<Pair>,
}

impl Exchanger {
    /// One if the code needs it.
    pub fn of(code: Option<ConvolutionalCode>) -> Vec<Self> {
        code.iter().filter(|code| code.exchanges()).map(|_| parts!(Exchanger {})).collect()
    }
}

impl Logic for Exchanger {
    #[hdl_gen]
    fn update(&mut self) {
        self.held_i.next = self.held.q.val().i;
        self.held_q.next = self.held.q.val().q;
        self.next_i.next = self.pairs.val().i;
        self.level.next = self.held_q.val().level;
        if self.held.q.val().slot == 2 {
            self.held_q.next.level = self.held_i.val().level;
            self.held_i.next.level = self.level.val();
        } else if (self.held.q.val().slot == 1) & (self.pairs.val().slot == 3) {
            self.held_q.next.level = self.next_i.val().level;
            self.next_i.next.level = self.level.val();
        }
        if self.pairs.val().valid {
            self.held.d.next = self.pairs.val();
            self.held.d.next.i = self.next_i.val();
        }
        self.out.d.next = self.held.q.val();
        self.out.d.next.i = self.held_i.val();
        self.out.d.next.q = self.held_q.val();
        self.out.d.next.valid = self.held.q.val().valid & self.pairs.val().valid;
        self.ordered.next = self.out.q.val();
    }
}
