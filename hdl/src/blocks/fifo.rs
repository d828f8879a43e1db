//! A stream FIFO in block RAM.

use super::{Reading, Ring, RingPlan};
use crate::language::*;

/// Holds beats of `D` bits, up to 127, in order.
///
/// The output comes straight from the RAM, so it is late in its clock, and `tlast` is unknown
/// while `tvalid` is low: put a [`Skid`] between it and a core's port.
///
/// **Latency:** two clocks. **Throughput:** a beat a clock.
#[derive(LogicBlock, Parts, Core)]
pub struct Fifo<const D: usize> {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Beats in.
    pub s_axis: Sink<D>,
    /// The same beats out.
    pub m_axis: Source<D>,
    /// Each beat above its `tlast`.
    ring: Ring<128>,
}

impl<const D: usize> Fifo<D> {
    /// A FIFO for at least `beats` beats; the memory is the next power of two.
    pub fn new(beats: usize) -> Self {
        let (words, reading) = (beats.next_power_of_two().max(4), Reading::Direct);
        let plan = RingPlan { words, fills_up: true, reading, ..RingPlan::default() };
        parts!(Fifo { ring: Ring::new(plan).sized(D + 1) })
    }
}

impl<const D: usize> Logic for Fifo<D> {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.ring.room.val();
        self.ring.write.next = self.s_axis.tvalid.val() & self.ring.room.val();
        self.ring.word.next =
            (bit_cast::<128>(self.s_axis.tdata.val()) << 1) | self.s_axis.tlast.val();
        self.ring.commit.next = false;
        self.ring.rewind.next = false;
        self.ring.release.next = false;
        self.ring.replay.next = false;
        self.ring.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.ring.m_axis.tvalid.val();
        self.m_axis.tdata.next = self.ring.m_axis.tdata.val().get_bits::<D>(1);
        self.m_axis.tlast.next = self.ring.m_axis.tdata.val().get_bit(0);
    }
}
