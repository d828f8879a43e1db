//! A transmitter's symbols on two header pins.

use spacefec_hdl::prelude::*;

/// The stage takes this many clocks to hand a symbol on.
pub const LEAST_CLOCKS_A_SYMBOL: u64 = 4;

/// Passes beats on, and shifts each out to a modulator at `step` / 2^32 symbols a clock.
///
/// The data changes as the symbol clock falls, and is to be read as it rises. In a period without a
/// symbol the clock stays low, so a modulator never sees a false one. With a step of 0 the pins
/// rest, and beats pass at once.
#[derive(LogicBlock, Parts)]
pub struct SymbolPins {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// What the phase gains in a clock, up to 2^30. It changes only during reset.
    pub step: Signal<In, Word<32>>,
    /// A transmitter's beats.
    pub s_axis: Sink<32>,
    /// The same beats.
    pub m_axis: Source<32>,
    /// Whether symbols have yet to leave.
    pub busy: Signal<Out, bool>,
    /// Whether the step is other than 0.
    pub on: Signal<Out, bool>,
    /// The clock pin.
    pub symbol_clock: Signal<Out, bool>,
    /// The data pin.
    pub symbol_data: Signal<Out, bool>,
    taken: Signal<Local, bool>,
    /// The phase in two halves, since one carry chain of 32 bits would set the clock rate.
    fine: Reg<Word<17>>,
    coarse: Reg<Word<16>>,
    /// The phase's top bit a clock ago, and whether it has just fallen.
    high: Reg<bool>,
    tick: Reg<bool>,
    running: DataReg<bool>,
    ready: Reg<bool>,
    valid: Reg<bool>,
    copy: DataReg<Word<32>>,
    last: DataReg<bool>,
    /// The symbols in the order of sending, the next at `top`, and their number.
    symbols: DataReg<Word<32>>,
    left: DataReg<Word<6>>,
    loaded: Reg<bool>,
    live: Reg<bool>,
    clock_pin: Reg<bool>,
    data_pin: Reg<bool>,
    width: Constant<Word<6>>,
    top: Constant<Int>,
    two_lanes: Constant<bool>,
}

impl SymbolPins {
    /// Pins for beats of `width` symbols.
    pub fn new(width: usize) -> Self {
        parts!(SymbolPins {
            copy: DataReg::sized(width),
            symbols: DataReg::sized(width),
            left: DataReg::sized(clog2(width + 1)),
            width: constant(width),
            top: int(width - 1),
            two_lanes: Constant::new(width == 16),
        })
    }
}

impl Logic for SymbolPins {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ready.q.val();
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tdata.next = self.copy.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.busy.next = self.loaded.q.val() | self.live.q.val();
        self.on.next = self.running.q.val();
        self.symbol_clock.next = self.clock_pin.q.val();
        self.symbol_data.next = self.data_pin.q.val();

        self.running.d.next = self.step.val().any();
        self.fine.d.next = bit_cast::<17>(self.fine.q.val().get_bits::<16>(0))
            + bit_cast::<17>(self.step.val().get_bits::<16>(0));
        self.coarse.d.next = self.coarse.q.val()
            + self.step.val().get_bits::<16>(16)
            + self.fine.q.val().get_bit(16);
        self.high.d.next = self.coarse.q.val().get_bit(15);
        self.tick.d.next = self.high.q.val() & !self.coarse.q.val().get_bit(15);
        self.clock_pin.d.next = self.live.q.val() & self.high.q.val();
        if self.tick.q.val() {
            self.live.d.next = self.loaded.q.val();
            if self.loaded.q.val() {
                self.data_pin.d.next = self.symbols.q.val().get_bit(self.top.val().index());
                self.symbols.d.next = self.symbols.q.val() << 1;
                self.left.d.next = self.left.q.val() - 1;
                self.loaded.d.next = self.left.q.val() != 1;
            }
        }

        self.taken.next = self.ready.q.val() & self.s_axis.tvalid.val();
        self.ready.d.next = !self.loaded.q.val() & !self.valid.q.val() & !self.taken.val();
        self.valid.d.next = self.taken.val() | (self.valid.q.val() & !self.m_axis.tready.val());
        if self.taken.val() {
            self.loaded.d.next = self.running.q.val();
        }
        if self.ready.q.val() {
            self.copy.d.next = self.s_axis.tdata.val();
            self.last.d.next = self.s_axis.tlast.val();
            self.left.d.next = self.width.val();
            self.symbols.d.next = self.s_axis.tdata.val();
            if self.two_lanes.val() {
                self.symbols.d.next =
                    (self.s_axis.tdata.val() << 8) | (self.s_axis.tdata.val() >> 8);
            }
        }
    }
}
