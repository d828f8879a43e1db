//! Tells a block that carries no signal, whatever the parity checks make of it.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::DecoderSettings;

/// A block is dead if fewer than k of its symbols are not erasures or, unless they have been
/// derandomized, if all of those have one sign.
///
/// **Latency:** three clocks.
#[derive(LogicBlock, Parts)]
pub struct DeadInput {
    /// Reset starts a block.
    pub clock: Signal<In, Domain>,
    pub valid: Signal<In, bool>,
    pub symbol: Signal<In, Word<8>>,
    pub dead: Signal<Out, bool>,
    received: Reg<bool>,
    negative: DataReg<bool>,
    count: Counter,
    enough: Reg<bool>,
    any_one: Reg<bool>,
    any_zero: Reg<bool>,
    verdict: DataReg<bool>,
    derandomized: Constant<bool>,
}

impl DeadInput {
    pub fn new(settings: &DecoderSettings) -> Self {
        parts!(DeadInput {
            count: Counter::new(settings.code().message_bits()),
            derandomized: Constant::new(settings.is_derandomized()),
        })
    }
}

impl Logic for DeadInput {
    #[hdl_gen]
    fn update(&mut self) {
        self.received.d.next = self.valid.val() & self.symbol.val().any();
        self.negative.d.next = self.symbol.val().get_bit(7);
        self.count.step.next = self.received.q.val();
        self.enough.d.next = self.enough.q.val() | (self.received.q.val() & self.count.last.val());
        self.any_one.d.next =
            self.any_one.q.val() | (self.received.q.val() & !self.negative.q.val());
        self.any_zero.d.next =
            self.any_zero.q.val() | (self.received.q.val() & self.negative.q.val());
        self.verdict.d.next = !(self.enough.q.val()
            & (self.derandomized.val() | (self.any_one.q.val() & self.any_zero.q.val())));
        self.dead.next = self.verdict.q.val();
    }
}
