//! The packets' check, a bit at a time.

use spacefec_hdl::prelude::*;

use crate::protocol::CRC;

/// The register of [`CRC`]. Fed with its own top bit, it shifts the check out.
#[derive(LogicBlock, Parts)]
pub struct SerialCrc {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Starts a packet.
    pub preset: Signal<In, bool>,
    /// Whether to take a bit.
    pub step: Signal<In, bool>,
    /// The bit.
    pub value: Signal<In, bool>,
    /// The check of the bits so far.
    pub remainder: Signal<Out, Word<16>>,
    state: DataReg<Word<16>>,
    polynomial: Constant<Word<16>>,
    start: Constant<Word<16>>,
}

impl Default for SerialCrc {
    fn default() -> Self {
        parts!(SerialCrc { polynomial: constant(CRC.polynomial), start: constant(CRC.preset) })
    }
}

impl Logic for SerialCrc {
    #[hdl_gen]
    fn update(&mut self) {
        self.remainder.next = self.state.q.val();
        if self.preset.val() {
            self.state.d.next = self.start.val();
        } else if self.step.val() {
            self.state.d.next = self.state.q.val() << 1;
            if self.state.q.val().get_bit(15) ^ self.value.val() {
                self.state.d.next = (self.state.q.val() << 1) ^ self.polynomial.val();
            }
        }
    }
}
