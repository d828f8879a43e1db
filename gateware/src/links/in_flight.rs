//! Knows whether a pipeline is empty, so that `flush` never pads the middle of a stream.

use spacefec_hdl::prelude::*;

/// More clocks than any pipeline takes from a unit's last beat in to its next beat out.
const LONGEST_SILENCE: usize = 64;

/// Counts the units between two points of a stream: from a first beat in to a last beat out.
///
/// The count would keep an upset for ever, so it is also cleared by a long enough silence.
#[derive(LogicBlock, Parts)]
pub struct InFlight {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether a beat enters in this clock.
    pub enters: Signal<In, bool>,
    /// Whether that beat is the last of its unit.
    pub is_last: Signal<In, bool>,
    /// Whether the last beat of a unit leaves in this clock.
    pub leaves: Signal<In, bool>,
    /// Whether a beat is offered at the far point, or a unit has other cause to wait.
    pub held_up: Signal<In, bool>,
    /// Whether a unit has begun to enter and has not yet left, from the clock after its first beat.
    pub any: Signal<Out, bool>,
    within_unit: Reg<bool>,
    /// The events are counted a clock late, which keeps the handshake out of the adder's path.
    began: Reg<bool>,
    ended: Reg<bool>,
    units: Reg<Word<8>>,
    miscounted: Watchdog,
}

impl Default for InFlight {
    fn default() -> Self {
        parts!(InFlight {
            // Units of a single byte can fill every register of a pipeline, but never 32.
            units: Reg::sized(5),
            miscounted: Watchdog::new(LONGEST_SILENCE),
        })
    }
}

impl Logic for InFlight {
    #[hdl_gen]
    fn update(&mut self) {
        if self.enters.val() {
            self.within_unit.d.next = !self.is_last.val();
        }
        self.began.d.next = self.enters.val() & !self.within_unit.q.val();
        self.ended.d.next = self.leaves.val();
        self.units.d.next = self.units.q.val() + self.began.q.val() - self.ended.q.val();
        self.miscounted.suspect.next = self.units.q.val().any()
            & !(self.within_unit.q.val() | self.began.q.val() | self.held_up.val());
        if self.miscounted.expired.val() {
            self.units.d.next = bit_cast::<8>(self.began.q.val());
        }
        self.any.next = self.began.q.val() | self.units.q.val().any();
    }
}
