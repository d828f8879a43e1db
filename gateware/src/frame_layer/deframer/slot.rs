//! The buffer in which one unit is put together.

use spacefec_hdl::prelude::*;

use crate::frame_layer::meter::PacketMeter;

/// Collects a unit, and lets it out only if it is whole: not too long and, if packets are wanted,
/// exactly a series of them.
///
/// **Throughput:** a byte in six clocks, and a byte a clock out.
#[derive(LogicBlock, Parts)]
pub struct UnitSlot {
    pub clock: Signal<In, Domain>,
    /// Drops what it holds, for a new unit. This and `step` may come only while it is not busy.
    pub start: Signal<In, bool>,
    /// There is a byte, and whether it ends the unit. Both stay until it is no longer busy.
    pub step: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    pub ends: Signal<In, bool>,
    /// It is working on a byte, or a unit has yet to leave.
    pub busy: Signal<Out, bool>,
    /// High for one clock if the unit that has ended is not delivered.
    pub drops: Signal<Out, bool>,
    /// The unit, or each of its packets.
    pub m_axis: Source<8>,
    is_boundary: Signal<Local, bool>,
    meter_clock: Signal<Local, Domain>,
    /// A one that runs through the clocks of a byte.
    working: Reg<Word<5>>,
    size: Counter,
    too_long: Reg<bool>,
    meter: Vec<PacketMeter>,
    clears: Reg<bool>,
    restarts: Reg<bool>,
    commits: Reg<bool>,
    dropped: Reg<bool>,
    /// Each byte above its `tlast`.
    ring: Ring<9>,
}

impl UnitSlot {
    pub fn new(most: usize, cuts_packets: bool) -> Self {
        let (words, reading) = (most.next_power_of_two().max(4), Reading::Direct);
        let plan =
            RingPlan { words, fills_up: true, commits: true, reading, ..RingPlan::default() };
        parts!(UnitSlot {
            size: Counter::new(most + 1),
            meter: Vec::from_iter(cuts_packets.then(|| PacketMeter::new(most))),
            clears: Reg::reset_to(true),
            restarts: Reg::reset_to(true),
            ring: Ring::new(plan),
        })
    }
}

impl Logic for UnitSlot {
    #[hdl_gen]
    fn update(&mut self) {
        self.working.d.next = (self.working.q.val() << 1) | self.step.val();
        self.clears.d.next = self.start.val();
        self.size.clock.next.rst = self.clears.q.val();
        self.too_long.clock.next.rst = self.clears.q.val();
        self.size.step.next = self.working.q.val().get_bit(0);
        if self.size.step.val() & self.size.last.val() {
            self.too_long.d.next = true;
        }
        self.is_boundary.next = self.ends.val();
        self.meter_clock.next = self.clock.val();
        self.meter_clock.next.rst = self.restarts.q.val();
        for i in 0..self.meter.len() {
            self.meter[i].clock.next = self.meter_clock.val();
            self.meter[i].step.next = self.step.val();
            self.meter[i].byte.next = self.byte.val();
            self.is_boundary.next = self.meter[i].complete.val();
        }
        self.restarts.d.next =
            self.start.val() | (self.working.q.val().get_bit(2) & self.is_boundary.val());
        self.ring.write.next = self.working.q.val().get_bit(2) & !self.too_long.q.val();
        self.ring.word.next = (bit_cast::<9>(self.byte.val()) << 1) | self.is_boundary.val();
        self.commits.d.next = self.ring.write.val() & self.ends.val() & self.is_boundary.val();
        self.dropped.d.next =
            self.working.q.val().get_bit(3) & self.ends.val() & !self.commits.q.val();
        self.ring.commit.next = self.commits.q.val();
        self.ring.rewind.next = self.clears.q.val();
        self.ring.release.next = false;
        self.ring.replay.next = false;
        self.ring.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.ring.m_axis.tvalid.val();
        self.m_axis.tdata.next = self.ring.m_axis.tdata.val().get_bits::<8>(1);
        self.m_axis.tlast.next = self.ring.m_axis.tdata.val().get_bit(0);
        self.drops.next = self.dropped.q.val();
        self.busy.next =
            self.working.q.val().any() | self.clears.q.val() | !self.ring.drained.val();
    }
}
