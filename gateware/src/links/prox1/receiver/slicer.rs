//! The front end of an uncoded link.

use spacefec_hdl::prelude::*;

use super::run::RunOut;

/// Makes a hard decision on each symbol; an erasure is a 0.
///
/// **Throughput:** a symbol a clock, at either width.
#[derive(LogicBlock, Parts)]
pub(super) struct HardSlicer {
    /// The clock; a reset starts each stream.
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    pub bits: RunOut,
    taken: Signal<Local, bool>,
    /// The decision on each lane of the beat on offer.
    ones: Signal<Local, Word<2>>,
    /// The decisions of the last beat, the next lowest, and a 1 for each that is left.
    held: DataReg<Word<2>>,
    pending: Reg<Word<2>>,
    ended: Reg<bool>,
    closed: Reg<bool>,
    lanes: Constant<Word<2>>,
}

impl HardSlicer {
    pub(super) fn new(width: usize) -> Self {
        parts!(HardSlicer { lanes: constant((1 << width) - 1) })
    }
}

impl Logic for HardSlicer {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.bits.room.val() & !self.pending.q.val().get_bit(1);
        self.taken.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.ones.next = 0.into();
        for lane in 0..2 {
            self.ones.next = self.ones.val().replace_bit(
                lane,
                self.s_axis.tdata.val().get_bits::<7>(8 * lane).any()
                    & !self.s_axis.tdata.val().get_bit(8 * lane + 7),
            );
        }
        self.held.d.next = self.ones.val();
        if self.pending.q.val().get_bit(1) {
            self.held.d.next = self.held.q.val() >> 1;
        }
        self.pending.d.next = self.pending.q.val() >> 1;
        if self.taken.val() {
            self.pending.d.next = self.lanes.val();
            self.ended.d.next = self.s_axis.tlast.val();
        }
        self.closed.d.next = self.ended.q.val() & !self.pending.q.val().any();

        self.bits.valid.next = self.pending.q.val().get_bit(0);
        self.bits.one.next = self.held.q.val().get_bit(0);
        self.bits.symbols.next = 1.into();
        self.bits.closed.next = self.closed.q.val();
    }
}
