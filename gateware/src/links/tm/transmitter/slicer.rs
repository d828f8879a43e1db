//! LDPC on a sliced stream (CCSDS 131.0-B-5): codeblocks that ignore where frames end.

use spacefec_hdl::prelude::*;

/// Cuts a stream of bytes into the messages of codeblocks, and completes the last on `flush`.
#[derive(LogicBlock, Parts)]
pub struct CodeblockSlicer {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Marked frames; `tlast` is ignored.
    pub s_axis: Sink<8>,
    /// The same bytes, with `tlast` at the end of each codeblock.
    pub m_axis: Source<8>,
    /// Asks, for a clock or longer, that the last codeblock be completed with zeros.
    pub flush: Signal<In, bool>,
    /// Whether frames are on their way here, which `flush` waits for.
    pub more_coming: Signal<In, bool>,
    /// Whether a codeblock has begun and not left.
    pub holding: Signal<Out, bool>,
    place: Counter,
    begun: Reg<bool>,
    flushing: Reg<bool>,
    padding: Reg<bool>,
    out: Skid<8>,
}

impl CodeblockSlicer {
    /// A slicer for codeblocks that carry `bytes` bytes.
    pub fn new(bytes: usize) -> Self {
        parts!(CodeblockSlicer { place: Counter::new(bytes) })
    }
}

impl Logic for CodeblockSlicer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.s_axis.tready.next = self.out.s_axis.tready.val() & !self.padding.q.val();
        self.out.s_axis.tvalid.next = self.s_axis.tvalid.val() | self.padding.q.val();
        self.out.s_axis.tlast.next = self.place.last.val();
        self.out.s_axis.tdata.next = self.s_axis.tdata.val();
        if self.padding.q.val() {
            self.out.s_axis.tdata.next = 0.into();
        }
        self.holding.next = self.begun.q.val() | self.out.m_axis.tvalid.val();

        self.flushing.d.next = self.flush.val() | (self.flushing.q.val() & self.more_coming.val());
        if self.flushing.q.val() & !self.more_coming.val() {
            self.padding.d.next = self.begun.q.val();
        }
        self.place.step.next = self.out.s_axis.tvalid.val() & self.out.s_axis.tready.val();
        if self.place.step.val() {
            self.begun.d.next = !self.place.last.val();
            if self.place.last.val() {
                self.padding.d.next = false;
            }
        }
    }
}

/// Joins codewords into a codeblock, by keeping only the last one's `tlast`.
#[derive(LogicBlock, Parts, Core)]
pub struct Joiner {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Codewords.
    pub s_axis: Sink<16>,
    /// Codeblocks.
    pub m_axis: Source<16>,
    codewords: Counter,
    out: Skid<16>,
}

impl Joiner {
    /// A joiner of `codewords` codewords, in beats of `width` bits.
    pub fn new(codewords: usize, width: usize) -> Self {
        parts!(Joiner { codewords: Counter::new(codewords), out: Skid::sized(width) })
    }
}

impl Logic for Joiner {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.codewords.step.next =
            self.s_axis.tvalid.val() & self.s_axis.tready.val() & self.s_axis.tlast.val();
        self.out.s_axis.tlast.next = self.s_axis.tlast.val() & self.codewords.last.val();
    }
}
