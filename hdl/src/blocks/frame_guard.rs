//! Holds frames to their length.

use super::*;
use crate::language::*;

/// Passes frames of one length, each followed by `spaces` zero bytes for an encoder to fill.
///
/// A frame whose `tlast` comes early is completed with zeros. One whose `tlast` comes late is cut,
/// and the rest of it is dropped. Either way the next frame is whole.
///
/// The output register moves only while `m_axis.tready` is high, so the consumer must not wait for
/// `tvalid`; a [`Skid`] does not.
///
/// **Latency:** one clock. **Throughput:** a byte a clock, spaces included.
#[derive(LogicBlock, Parts)]
pub struct FrameGuard {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Frames, with `tlast` on the last byte.
    pub s_axis: Sink<8>,
    /// Frames and their spaces, with `tlast` on the last of all.
    pub m_axis: Source<8>,
    /// Whether the beat on `m_axis` is a space. It is high from reset until the register first moves.
    pub is_space: Signal<Out, bool>,
    /// What `m_axis.tvalid` will be in the next clock.
    pub will_be_valid: Signal<Out, bool>,
    /// Whether any frame since reset had the wrong length.
    pub length_error: Signal<Out, bool>,
    /// The frames that had the wrong length.
    pub length_errors: Signal<Out, Word<32>>,
    /// Whether there is a byte or a zero for the next place in the block.
    has_beat: Signal<Local, bool>,
    place: Counter,
    at_frame_end: Reg<bool>,
    in_spaces: Reg<bool>,
    /// Whether the block goes on with zeros, for a short frame or for the spaces.
    filling: Reg<bool>,
    dropping: Reg<bool>,
    valid: Reg<bool>,
    data: DataReg<Word<8>>,
    last: DataReg<bool>,
    space: Reg<bool>,
    flagged: Reg<bool>,
    errors: Tally,
    before_frame_end: Constant<Word<20>>,
    single_byte: Constant<bool>,
}

impl FrameGuard {
    /// A guard for frames of `frame_bytes` bytes.
    pub fn new(frame_bytes: usize, spaces: usize) -> Self {
        parts!(FrameGuard {
            place: Counter::new(frame_bytes + spaces),
            at_frame_end: Reg::reset_to(frame_bytes == 1),
            space: Reg::reset_to(true),
            before_frame_end: constant(frame_bytes.saturating_sub(2)),
            single_byte: Constant::new(frame_bytes == 1),
        })
    }
}

impl Logic for FrameGuard {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.m_axis.tready.val() & !self.filling.q.val();
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tdata.next = self.data.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.is_space.next = self.space.q.val();

        self.has_beat.next =
            self.filling.q.val() | (self.s_axis.tvalid.val() & !self.dropping.q.val());
        self.will_be_valid.next = self.valid.q.val();
        if self.m_axis.tready.val() {
            self.will_be_valid.next = self.has_beat.val();
            self.data.d.next = self.s_axis.tdata.val();
            if self.filling.q.val() {
                self.data.d.next = 0.into();
            }
            self.last.d.next = self.place.last.val();
            self.space.d.next = self.in_spaces.q.val();
        }
        self.valid.d.next = self.will_be_valid.val();

        self.place.step.next = self.m_axis.tready.val() & self.has_beat.val();
        if self.place.step.val() {
            self.at_frame_end.d.next = self.place.count.val() == self.before_frame_end.val();
            if self.single_byte.val() {
                self.at_frame_end.d.next = self.place.last.val();
            }
            self.in_spaces.d.next =
                !self.place.last.val() & (self.in_spaces.q.val() | self.at_frame_end.q.val());
            self.filling.d.next = !self.place.last.val()
                & (self.filling.q.val() | self.at_frame_end.q.val() | self.s_axis.tlast.val());
        }

        self.errors.hit.next = false;
        if self.s_axis.tvalid.val() & self.s_axis.tready.val() {
            self.dropping.d.next =
                !self.s_axis.tlast.val() & (self.dropping.q.val() | self.at_frame_end.q.val());
            self.errors.hit.next =
                !self.dropping.q.val() & (self.s_axis.tlast.val() != self.at_frame_end.q.val());
        }
        self.flagged.d.next = self.flagged.q.val() | self.errors.hit.val();
        self.length_error.next = self.flagged.q.val();
        self.length_errors.next = self.errors.count.val();
    }
}
