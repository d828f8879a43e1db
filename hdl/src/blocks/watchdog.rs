//! Tells a state that only an upset can make last.

use crate::language::*;

/// Expires once a condition has held for longer than it can in a sound core.
///
/// The condition must be false whenever the core waits for its producer or its consumer, so that
/// no stall, however long, is taken for an upset. `docs/evidence/upsets.md` says where they are
/// used.
#[derive(LogicBlock, Parts)]
pub struct Watchdog {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The condition.
    pub suspect: Signal<In, bool>,
    /// High for one clock, after which the count starts again. It comes from a register.
    pub expired: Signal<Out, bool>,
    clocks: Reg<Word<24>>,
    top: Constant<Int>,
}

impl Watchdog {
    /// A watchdog that expires after `clocks` clocks in a row, or the next power of two.
    pub fn new(clocks: usize) -> Self {
        let top = clog2(clocks);
        parts!(Watchdog { clocks: Reg::sized(top + 1), top: int(top) })
    }
}

impl Default for Watchdog {
    /// For a condition that may last while a beat passes a few registers.
    fn default() -> Self {
        Self::new(16)
    }
}

impl Logic for Watchdog {
    #[hdl_gen]
    fn update(&mut self) {
        self.expired.next = self.clocks.q.val().get_bit(self.top.val().index());
        self.clocks.d.next = 0.into();
        if self.suspect.val() & !self.expired.val() {
            self.clocks.d.next = self.clocks.q.val() + 1;
        }
    }
}
