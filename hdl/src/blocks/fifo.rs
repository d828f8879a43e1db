//! A stream FIFO in block RAM.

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
    ram: Ram<20, 128>,
    /// The two positions have one bit more than an address, which tells full from empty.
    written: Reg<Word<20>>,
    read: Reg<Word<20>>,
    valid: Reg<bool>,
    capacity: Constant<Word<20>>,
}

impl<const D: usize> Fifo<D> {
    /// A FIFO for at least `beats` beats; the memory is the next power of two.
    pub fn new(beats: usize) -> Self {
        let capacity = beats.next_power_of_two().max(4);
        let position = || Reg::sized(clog2(capacity) + 1);
        parts!(Fifo {
            ram: Ram::new(capacity).sized(D + 1),
            written: position(),
            read: position(),
            capacity: constant(capacity),
        })
    }
}

impl<const D: usize> Logic for Fifo<D> {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = (self.written.q.val() ^ self.read.q.val()) != self.capacity.val();
        self.ram.write_enable.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.ram.write_address.next = self.written.q.val();
        self.ram.write_data.next =
            (bit_cast::<128>(self.s_axis.tdata.val()) << 1) | self.s_axis.tlast.val();
        if self.s_axis.tvalid.val() & self.s_axis.tready.val() {
            self.written.d.next = self.written.q.val() + 1;
        }

        self.ram.read_enable.next = self.m_axis.tready.val() | !self.valid.q.val();
        self.ram.read_address.next = self.read.q.val();
        if self.m_axis.tready.val() | !self.valid.q.val() {
            self.valid.d.next = self.written.q.val() != self.read.q.val();
            if self.written.q.val() != self.read.q.val() {
                self.read.d.next = self.read.q.val() + 1;
            }
        }
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tdata.next = self.ram.read_data.val().get_bits::<D>(1);
        self.m_axis.tlast.next = self.ram.read_data.val().get_bit(0);
    }
}
