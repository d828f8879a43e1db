//! The reset of a board, from power-up and from its button.

use spacefec_gateware::hdl::*;

/// The clocks of reset at power-up. An iCE40's block RAM reads wrongly for its first 3 µs.
const POWER_UP_CLOCKS: usize = 1 << 10;

/// A counter that starts at 0 without a reset, which is how an SRAM FPGA is configured.
///
/// It is the only register of a design with an initial value.
#[derive(LogicBlock, Default)]
struct PowerUp {
    pub clock: Signal<In, Domain>,
    pub over: Signal<Out, bool>,
    _count: usize,
    _was_high: bool,
}

impl Logic for PowerUp {
    fn update(&mut self) {
        let high = self.clock.val().clk;
        if !std::mem::replace(&mut self._was_high, high) && high {
            self._count = POWER_UP_CLOCKS.min(self._count + 1);
        }
        self.over.next = self._count == POWER_UP_CLOCKS;
    }

    fn hdl(&self) -> Verilog {
        let top = POWER_UP_CLOCKS.ilog2();
        let bits = top + 1;
        Verilog::Custom(format!(
            "reg [{top}:0] $count = {bits}'h0;\n\
             always @(posedge $clk) if (!$count[{top}]) $count <= $count + {bits}'h1;\n\
             assign $over = $count[{top}];"
        ))
    }
}

/// Makes a synchronous reset that lasts [`POWER_UP_CLOCKS`] at power-up, and 16 clocks or more
/// after a press of the button, however it bounces.
#[derive(LogicBlock, Default)]
pub struct Reset {
    /// The clock. Its `rst` is the button, which is not synchronous.
    pub clock: Signal<In, Domain>,
    /// The reset.
    pub active: Signal<Out, bool>,
    power_up: PowerUp,
    pressed: Reg<Word<2>>,
    calm: Reg<Word<5>>,
    resetting: Reg<bool>,
}

impl Logic for Reset {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, pressed, calm, resetting);
        clock!(self, clock, power_up);
        self.pressed.d.next = (self.pressed.q.val() << 1) | self.clock.val().rst;
        if self.pressed.q.val().get_bit(1) | !self.power_up.over.val() {
            self.calm.d.next = 0.into();
        } else if !self.calm.q.val().get_bit(4) {
            self.calm.d.next = self.calm.q.val() + 1;
        }
        self.resetting.d.next = !self.calm.q.val().get_bit(4);
        self.active.next = self.resetting.q.val();
    }
}
