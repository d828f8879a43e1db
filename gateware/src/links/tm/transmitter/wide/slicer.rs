//! The sliced stream (CCSDS 131.0-B-5), two bytes a clock.

use spacefec_hdl::prelude::*;

/// Closes the gap behind each frame of an odd length, cuts the stream into the messages of
/// codeblocks, and completes the last on `flush`.
#[derive(LogicBlock, Parts)]
pub struct WordSlicer {
    pub clock: Signal<In, Domain>,
    /// Marked frames.
    pub s_axis: Sink<16>,
    /// Their bytes, with `tlast` at the end of each codeblock.
    pub m_axis: Source<16>,
    /// Asks, for a clock or longer, that the last codeblock be completed with zeros.
    pub flush: Signal<In, bool>,
    /// Whether frames are on their way here, which `flush` waits for.
    pub more_coming: Signal<In, bool>,
    /// Whether the word on offer has only one byte.
    half: Signal<Local, bool>,
    word: Signal<Local, Word<16>>,
    /// A byte that waits for the next.
    spare: DataReg<Word<8>>,
    has_spare: Reg<bool>,
    place: Counter,
    begun: Reg<bool>,
    flushing: Reg<bool>,
    padding: Reg<bool>,
    out: Skid<16>,
    is_odd: Constant<bool>,
}

impl WordSlicer {
    /// A slicer for codeblocks that carry `bytes` bytes.
    pub fn new(bytes: usize, frame_bytes: usize) -> Self {
        parts!(WordSlicer {
            place: Counter::new(bytes / 2),
            is_odd: Constant::new(frame_bytes % 2 == 1),
        })
    }
}

impl Logic for WordSlicer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.half.next = self.is_odd.val() & self.s_axis.tlast.val();
        self.s_axis.tready.next = self.out.s_axis.tready.val() & !self.padding.q.val();
        self.out.s_axis.tvalid.next = self.padding.q.val()
            | (self.s_axis.tvalid.val() & (self.has_spare.q.val() | !self.half.val()));
        self.out.s_axis.tlast.next = self.place.last.val();
        self.word.next = self.s_axis.tdata.val();
        if self.padding.q.val() {
            self.word.next = 0.into();
        }
        self.out.s_axis.tdata.next = self.word.val();
        if self.has_spare.q.val() {
            self.out.s_axis.tdata.next =
                (bit_cast::<16>(self.spare.q.val()) << 8) | (self.word.val() >> 8);
        }
        if self.s_axis.tvalid.val() & self.s_axis.tready.val() {
            self.has_spare.d.next = self.is_odd.val() & (self.has_spare.q.val() ^ self.half.val());
            self.spare.d.next = self.s_axis.tdata.val().get_bits::<8>(0);
            if self.half.val() {
                self.spare.d.next = self.s_axis.tdata.val().get_bits::<8>(8);
            }
        }

        self.flushing.d.next = self.flush.val() | (self.flushing.q.val() & self.more_coming.val());
        if self.flushing.q.val() & !self.more_coming.val() {
            self.padding.d.next = self.begun.q.val() | self.has_spare.q.val();
        }
        self.place.step.next = self.out.s_axis.tvalid.val() & self.out.s_axis.tready.val();
        if self.place.step.val() {
            self.begun.d.next = !self.place.last.val();
            if self.padding.q.val() {
                self.has_spare.d.next = false;
            }
            if self.place.last.val() {
                self.padding.d.next = false;
            }
        }
    }
}
