//! The eight LEDs.

use spacefec_hdl::prelude::*;

/// An event lights its LED for one or two ticks.
const TICKS_A_SECOND: u64 = 20;
const PRESCALE: usize = 1 << 12;

/// Shows what the design does.
///
/// | LED | Lit |
/// |---|---|
/// | 0 | Blinks while the clock runs |
/// | 1, 2 | Beats enter the core; beats leave it |
/// | 3 | Good frames end |
/// | 4 | The receiver is in lock |
/// | 5 | A bad frame has ended since the last restart |
/// | 6 | A damaged packet has come since the last restart |
/// | 7 | The output goes to the host |
#[derive(LogicBlock, Parts)]
pub struct Lamps {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The events of LEDs 1 to 3.
    pub events: Signal<In, Word<3>>,
    /// The level of LED 4.
    pub locked: Signal<In, bool>,
    /// The events of LEDs 5 and 6.
    pub faults: Signal<In, Word<2>>,
    /// Puts those two out.
    pub forget: Signal<In, bool>,
    /// The level of LED 7.
    pub echo: Signal<In, bool>,
    /// High for lit.
    pub leds: Signal<Out, Word<8>>,
    prescaler: Counter,
    divider: Counter,
    tick: DataReg<bool>,
    blink: Reg<Word<4>>,
    /// The events since the last tick, and those of the period before it.
    seen: Reg<Word<3>>,
    earlier: Reg<Word<3>>,
    failed: Reg<Word<2>>,
    lit: DataReg<Word<8>>,
}

impl Lamps {
    /// Lamps on a clock of this rate.
    pub fn new(clock_hz: u64) -> Self {
        parts!(Lamps {
            prescaler: Counter::new(PRESCALE),
            divider: Counter::new((clock_hz / TICKS_A_SECOND) as usize / PRESCALE),
        })
    }
}

impl Logic for Lamps {
    #[hdl_gen]
    fn update(&mut self) {
        self.prescaler.step.next = true;
        self.divider.step.next = self.prescaler.last.val();
        self.tick.d.next = self.prescaler.last.val() & self.divider.last.val();
        self.seen.d.next = self.seen.q.val() | self.events.val();
        if self.tick.q.val() {
            self.blink.d.next = self.blink.q.val() + 1;
            self.earlier.d.next = self.seen.q.val();
            self.seen.d.next = self.events.val();
        }
        self.failed.d.next = self.failed.q.val() | self.faults.val();
        if self.forget.val() {
            self.failed.d.next = 0.into();
        }
        self.lit.d.next = bit_cast::<8>(!self.blink.q.val().get_bit(3))
            | (bit_cast::<8>(self.seen.q.val() | self.earlier.q.val()) << 1)
            | (bit_cast::<8>(self.locked.val()) << 4)
            | (bit_cast::<8>(self.failed.q.val()) << 5)
            | (bit_cast::<8>(self.echo.val()) << 7);
        self.leds.next = self.lit.q.val();
    }
}
