//! The two halves of the serial port: 8 data bits, no parity, 1 stop bit.
//!
//! Both hand over single bits as they pass, and treat bit 0 of a byte as the flag of
//! [`crate::protocol`]. A bit lasts [`LEAST_CLOCKS_A_BIT`] clocks or more.

use spacefec_hdl::prelude::*;

/// The pipelines behind the port take this many clocks for a bit.
pub const LEAST_CLOCKS_A_BIT: usize = 4;

/// Samples each bit in its middle.
#[derive(LogicBlock, Parts)]
pub struct LineIn {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The pin, which is not synchronous to the clock.
    pub line: Signal<In, bool>,
    /// A pulse for a flag that is set.
    pub starts: Signal<Out, bool>,
    /// A pulse for each of the other seven bits.
    pub strobe: Signal<Out, bool>,
    /// The bit, in that clock and the next two.
    pub value: Signal<Out, bool>,
    caught: DataReg<bool>,
    level: DataReg<bool>,
    busy: Reg<bool>,
    /// The clocks of this bit so far. It counts up: on the iCE40 a long count down is slow.
    timer: Counter,
    tick: Reg<bool>,
    sample: DataReg<bool>,
    /// 0 for the start bit, 1 for the flag, 9 for the stop bit.
    phase: DataReg<Word<4>>,
    started: DataReg<bool>,
    strobed: DataReg<bool>,
    middle: Constant<Word<20>>,
}

impl LineIn {
    /// A receiver for bits of this many clocks.
    pub fn new(clocks_a_bit: usize) -> Self {
        parts!(LineIn {
            timer: Counter::new(clocks_a_bit),
            middle: constant((clocks_a_bit - 1) / 2 - 1),
        })
    }
}

impl Logic for LineIn {
    #[hdl_gen]
    fn update(&mut self) {
        self.caught.d.next = self.line.val();
        self.level.d.next = self.caught.q.val();
        self.starts.next = self.started.q.val();
        self.strobe.next = self.strobed.q.val();
        self.value.next = self.sample.q.val();

        self.timer.clock.next.rst = !self.busy.q.val();
        self.timer.step.next = true;
        self.tick.d.next = self.busy.q.val() & (self.timer.count.val() == self.middle.val());
        if self.tick.d.val() {
            self.sample.d.next = self.level.q.val();
        }
        if self.tick.q.val() {
            self.phase.d.next = self.phase.q.val() + 1;
            // A start bit that is over by its middle was a glitch.
            self.busy.d.next =
                (self.phase.q.val() != 9) & (self.phase.q.val().any() | !self.sample.q.val());
        }
        if !self.busy.q.val() {
            self.busy.d.next = !self.level.q.val();
            self.phase.d.next = 0.into();
        }
        self.started.d.next = self.tick.q.val() & (self.phase.q.val() == 1) & self.sample.q.val();
        self.strobed.d.next =
            self.tick.q.val() & (self.phase.q.val() >> 1).any() & (self.phase.q.val() != 9);
    }
}

/// Sends bytes without a pause, and asks for each bit as it is due.
#[derive(LogicBlock, Parts)]
pub struct LineOut {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The next bit.
    pub value: Signal<In, bool>,
    /// The next flag.
    pub first: Signal<In, bool>,
    /// Whether to leave the line idle for this byte.
    pub silent: Signal<In, bool>,
    /// High in the clock in which `value` is read.
    pub reads: Signal<Out, bool>,
    /// A pulse as the stop bit begins.
    pub stops: Signal<Out, bool>,
    /// The pin.
    pub line: Signal<Out, bool>,
    divider: Counter,
    /// 0 for the start bit, 1 for the flag, 9 for the stop bit.
    phase: Reg<Word<4>>,
    in_data: DataReg<bool>,
    level: Reg<bool>,
    stopped: DataReg<bool>,
}

impl LineOut {
    /// A transmitter for bits of this many clocks.
    pub fn new(clocks_a_bit: usize) -> Self {
        parts!(LineOut { divider: Counter::new(clocks_a_bit), level: Reg::reset_to(true) })
    }
}

impl Logic for LineOut {
    #[hdl_gen]
    fn update(&mut self) {
        self.divider.step.next = true;
        self.line.next = self.level.q.val();
        self.stops.next = self.stopped.q.val();
        self.reads.next = self.divider.last.val() & self.in_data.q.val();

        self.in_data.d.next = (self.phase.q.val() >> 1).any() & (self.phase.q.val() != 9);
        self.stopped.d.next = self.divider.last.val() & (self.phase.q.val() == 9);
        if self.divider.last.val() {
            self.phase.d.next = self.phase.q.val() + 1;
            if self.phase.q.val() == 9 {
                self.phase.d.next = 0.into();
            }
            self.level.d.next = self.silent.val()
                | (self.phase.q.val() == 9)
                | ((self.phase.q.val() == 1) & self.first.val())
                | (self.in_data.q.val() & self.value.val());
        }
    }
}
