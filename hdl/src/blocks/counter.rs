//! Counters that keep up with a fast clock.

use crate::language::*;

/// Counts steps modulo a period, and knows from a register when it is at the last of them.
#[derive(LogicBlock, Parts)]
pub struct Counter {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether to count at the next edge.
    pub step: Signal<In, bool>,
    /// The steps since the last wrap.
    pub count: Signal<Out, Word<20>>,
    /// Whether the next step wraps.
    pub last: Signal<Out, bool>,
    steps: Reg<Word<20>>,
    at_last: Reg<bool>,
    before_last: Constant<Word<20>>,
    single: Constant<bool>,
}

impl Counter {
    /// A counter from 0 to `period - 1`.
    pub fn new(period: usize) -> Self {
        parts!(Counter {
            steps: Reg::sized(clog2(period)),
            before_last: constant(period.saturating_sub(2)),
            single: Constant::new(period == 1),
        })
    }
}

impl Logic for Counter {
    #[hdl_gen]
    fn update(&mut self) {
        self.count.next = self.steps.q.val();
        self.last.next = self.single.val() | self.at_last.q.val();
        if self.step.val() {
            self.steps.d.next = self.steps.q.val() + 1;
            // The first count that has all of these bits is the one looked for.
            self.at_last.d.next =
                (self.steps.q.val() & self.before_last.val()) == self.before_last.val();
            if self.last.val() {
                self.steps.d.next = 0.into();
                self.at_last.d.next = false;
            }
        }
    }
}

/// A status counter of 32 bits. It wraps, and shows an event two clocks after it.
#[derive(LogicBlock, Parts)]
pub struct Tally {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether there is an event in this clock.
    pub hit: Signal<In, bool>,
    /// The events since reset.
    pub count: Signal<Out, Word<32>>,
    seen: Reg<bool>,
    /// Two halves, since one carry chain of 32 bits would set the core's clock rate.
    low: Counter,
    high: Reg<Word<16>>,
}

impl Default for Tally {
    fn default() -> Self {
        parts!(Tally { low: Counter::new(1 << 16) })
    }
}

impl Logic for Tally {
    #[hdl_gen]
    fn update(&mut self) {
        self.seen.d.next = self.hit.val();
        self.low.step.next = self.seen.q.val();
        if self.seen.q.val() & self.low.last.val() {
            self.high.d.next = self.high.q.val() + 1;
        }
        self.count.next = (bit_cast::<32>(self.high.q.val()) << 16)
            | bit_cast::<32>(self.low.count.val().get_bits::<16>(0));
    }
}
