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
    /// The pair that waits for the next.
    held: Reg<Pair>,
    /// Its two symbols and the first of the next: as they came, and with their levels in order.
    first: Signal<Local, SoftSymbol>,
    second: Signal<Local, SoftSymbol>,
    third: Signal<Local, SoftSymbol>,
    ordered_first: Signal<Local, SoftSymbol>,
    ordered_second: Signal<Local, SoftSymbol>,
    ordered_third: Signal<Local, SoftSymbol>,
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
        self.first.next = self.held.q.val().i;
        self.second.next = self.held.q.val().q;
        self.third.next = self.pairs.val().i;
        self.ordered_first.next = self.first.val();
        self.ordered_second.next = self.second.val();
        self.ordered_third.next = self.third.val();
        if self.held.q.val().slot == 2 {
            self.ordered_first.next.level = self.second.val().level;
            self.ordered_second.next.level = self.first.val().level;
        } else if (self.held.q.val().slot == 1) & (self.pairs.val().slot == 3) {
            self.ordered_second.next.level = self.third.val().level;
            self.ordered_third.next.level = self.second.val().level;
        }
        if self.pairs.val().valid {
            self.held.d.next = self.pairs.val();
            self.held.d.next.i = self.ordered_third.val();
        }
        self.out.d.next = self.held.q.val();
        self.out.d.next.i = self.ordered_first.val();
        self.out.d.next.q = self.ordered_second.val();
        self.out.d.next.valid = self.held.q.val().valid & self.pairs.val().valid;
        self.ordered.next = self.out.q.val();
    }
}
