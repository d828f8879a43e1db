//! Cuts wide beats into words, and holds frames to their length.

use spacefec_hdl::prelude::*;

/// Gives frames in words of two bytes, the first highest. A frame of the wrong length is completed
/// with zeros or cut, as by a [`FrameGuard`].
///
/// **Throughput:** a word a clock.
#[derive(LogicBlock, Parts)]
pub struct WordGuard {
    pub clock: Signal<In, Domain>,
    /// `tkeep` is read only with `tlast`, and lane 0 always counts.
    pub s_axis: Sink<64, 0, 8>,
    /// If the length is odd, the second byte of a frame's last word is to be ignored.
    pub m_axis: Source<16>,
    pub length_error: Signal<Out, bool>,
    pub length_errors: Signal<Out, Word<32>>,
    moves: Signal<Local, bool>,
    ends: Signal<Local, bool>,
    /// The bytes of a beat that have yet to leave, and a bit for each.
    held: DataReg<Word<64>>,
    left: Reg<Word<8>>,
    last: DataReg<bool>,
    place: Counter,
    filling: Reg<bool>,
    dropping: Reg<bool>,
    wrong: Reg<bool>,
    flagged: Reg<bool>,
    errors: Tally,
    out: Skid<16>,
    is_odd: Constant<bool>,
}

impl WordGuard {
    /// A guard for beats of two or more `lanes`.
    pub fn new(frame_bytes: usize, lanes: usize) -> Self {
        parts!(WordGuard {
            held: DataReg::sized(8 * lanes),
            left: Reg::sized(lanes),
            place: Counter::new(frame_bytes.div_ceil(2)),
            is_odd: Constant::new(frame_bytes % 2 == 1),
        })
    }
}

impl Logic for WordGuard {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.moves.next = self.out.s_axis.tready.val() & !self.filling.q.val();
        self.s_axis.tready.next = self.moves.val() & !self.left.q.val().get_bit(2);
        if self.moves.val() {
            self.held.d.next = self.held.q.val() >> 16;
            self.left.d.next = self.left.q.val() >> 2;
            if !self.left.q.val().get_bit(2) {
                self.held.d.next = self.s_axis.tdata.val();
                self.last.d.next = self.s_axis.tlast.val();
                self.left.d.next = 0.into();
                if self.s_axis.tvalid.val() & self.s_axis.tlast.val() {
                    self.left.d.next = self.s_axis.tkeep.val() | 1;
                } else if self.s_axis.tvalid.val() {
                    self.left.d.next = 255.into();
                }
            }
        }

        self.out.s_axis.tvalid.next =
            self.filling.q.val() | (self.left.q.val().get_bit(0) & !self.dropping.q.val());
        self.out.s_axis.tlast.next = self.place.last.val();
        self.out.s_axis.tdata.next = self.held.q.val().get_bits::<16>(0) << 8;
        if self.filling.q.val() {
            self.out.s_axis.tdata.next = 0.into();
        } else if self.left.q.val().get_bit(1) {
            self.out.s_axis.tdata.next = (self.held.q.val().get_bits::<16>(0) << 8)
                | (self.held.q.val().get_bits::<16>(0) >> 8);
        }
        self.ends.next = self.last.q.val() & !self.left.q.val().get_bit(2);
        self.place.step.next = self.out.s_axis.tvalid.val() & self.out.s_axis.tready.val();
        if self.place.step.val() {
            self.filling.d.next = !self.place.last.val() & (self.filling.q.val() | self.ends.val());
        }
        self.wrong.d.next = false;
        if self.moves.val() & self.left.q.val().get_bit(0) {
            self.dropping.d.next =
                !self.ends.val() & (self.dropping.q.val() | self.place.last.val());
            self.wrong.d.next = !self.dropping.q.val()
                & ((self.ends.val() != self.place.last.val())
                    | (self.ends.val() & (self.left.q.val().get_bit(1) == self.is_odd.val())));
        }
        self.errors.hit.next = self.wrong.q.val();
        self.flagged.d.next = self.flagged.q.val() | self.wrong.q.val();
        self.length_error.next = self.flagged.q.val();
        self.length_errors.next = self.errors.count.val();
    }
}
