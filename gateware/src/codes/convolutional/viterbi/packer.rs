//! From decoded bits to a stream of bytes.

use spacefec_hdl::prelude::*;

use super::Decoded;

/// Packs bits, the first in the top of a byte, and ends the stream with `tlast`.
///
/// A byte leaves when the bit after it comes, since only that shows whether it is the last. The
/// last is completed with zeros, so the bits after the end must number eight or more.
#[derive(LogicBlock, Parts)]
pub(super) struct Packer {
    pub clock: Signal<In, Domain>,
    pub bits: Signal<In, Decoded>,
    /// Whether more bits may come. A hundred more can be taken after it falls.
    pub room: Signal<Out, bool>,
    pub m_axis: Source<8>,
    valid: Reg<bool>,
    one: DataReg<bool>,
    after_end: DataReg<bool>,
    /// The bits so far, below a 1 that reaches bit 8 when the byte is whole.
    byte: DataReg<Word<9>>,
    queue: Fifo<8>,
    out: Skid<8>,
    /// Whether the byte holds no bit of the stream.
    empty: Reg<bool>,
}

impl Default for Packer {
    fn default() -> Self {
        parts!(Packer { queue: Fifo::new(16), empty: Reg::reset_to(true) })
    }
}

impl Logic for Packer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::join(&mut self.queue.m_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        // Each clock that could take a byte out lets one more pair in.
        self.room.next = self.out.s_axis.tready.val();

        self.valid.d.next = self.bits.val().valid;
        self.after_end.d.next = self.bits.val().after_end;
        self.one.d.next = self.bits.val().one & !self.bits.val().after_end;
        self.queue.s_axis.tdata.next = self.byte.q.val().get_bits::<8>(0);
        self.queue.s_axis.tlast.next = self.after_end.q.val();
        self.queue.s_axis.tvalid.next =
            self.valid.q.val() & !self.empty.q.val() & self.byte.q.val().get_bit(8);
        if self.valid.q.val() {
            self.byte.d.next = (self.byte.q.val() << 1) | self.one.q.val();
            if self.empty.q.val() | self.byte.q.val().get_bit(8) {
                self.byte.d.next = bit_cast::<9>(self.one.q.val()) | 2;
                self.empty.d.next = self.after_end.q.val();
            }
        }
    }
}
