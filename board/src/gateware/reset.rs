//! The reset of a board, from power-up and from its button.

use spacefec_hdl::prelude::*;

/// Makes a synchronous reset that lasts 1024 clocks at power-up, since an iCE40's block RAM reads
/// wrongly for its first 3 us, and 16 clocks or more after a press of the button, however it bounces.
#[derive(LogicBlock, Parts)]
pub struct Reset {
    /// The clock. Its `rst` is the button, which is not synchronous.
    pub clock: Signal<In, Domain>,
    /// The reset.
    pub active: Signal<Out, bool>,
    /// Counts up from the FPGA's configuration. It is a design's only register with an initial value.
    power_up: DataReg<Word<11>>,
    pressed: DataReg<Word<2>>,
    calm: DataReg<Word<5>>,
    resetting: DataReg<bool>,
}

impl Default for Reset {
    fn default() -> Self {
        parts!(Reset { power_up: DataReg::zero_at_power_up() })
    }
}

impl Logic for Reset {
    #[hdl_gen]
    fn update(&mut self) {
        if !self.power_up.q.val().get_bit(10) {
            self.power_up.d.next = self.power_up.q.val() + 1;
        }
        self.pressed.d.next = (self.pressed.q.val() << 1) | self.clock.val().rst;
        if self.pressed.q.val().get_bit(1) | !self.power_up.q.val().get_bit(10) {
            self.calm.d.next = 0.into();
        } else if !self.calm.q.val().get_bit(4) {
            self.calm.d.next = self.calm.q.val() + 1;
        }
        self.resetting.d.next = !self.calm.q.val().get_bit(4);
        self.active.next = self.resetting.q.val();
    }
}
