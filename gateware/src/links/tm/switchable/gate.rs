//! Holds frames back while the mode changes, and to the length of their mode.

use spacefec_hdl::prelude::*;

/// A [`FrameGuard`] whose length is an input: a short frame is completed with zeros, and a long one
/// cut. A beat takes two clocks to reach the gate, and so does the news of another mode.
#[derive(LogicBlock, Parts, Default)]
pub struct FrameGate {
    pub clock: Signal<In, Domain>,
    /// It may change only while `closed` is high and `passing` low.
    pub length: Signal<In, Word<12>>,
    /// No frame may begin.
    pub closed: Signal<In, bool>,
    /// A frame has begun, and has not all left.
    pub passing: Signal<Out, bool>,
    /// That, or a beat is on its way to the gate.
    pub busy: Signal<Out, bool>,
    pub s_axis: Sink<8>,
    pub m_axis: Source<8>,
    pub length_error: Signal<Out, bool>,
    pub length_errors: Signal<Out, Word<32>>,
    open: Signal<Local, bool>,
    first: Skid<8>,
    second: Skid<8>,
    within: Reg<bool>,
    /// One more than the bytes of the frame that are left, and whether one is left.
    left: DataReg<Word<12>>,
    at_end: Reg<bool>,
    filling: Reg<bool>,
    dropping: Reg<bool>,
    flagged: Reg<bool>,
    errors: Tally,
    out: Skid<8>,
}

impl Logic for FrameGate {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.first.s_axis);
        axis::join(&mut self.first.m_axis, &mut self.second.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.open.next = !self.dropping.q.val() & (self.within.q.val() | !self.closed.val());
        self.second.m_axis.tready.next = self.dropping.q.val()
            | (self.open.val() & !self.filling.q.val() & self.out.s_axis.tready.val());
        self.out.s_axis.tvalid.next =
            self.filling.q.val() | (self.open.val() & self.second.m_axis.tvalid.val());
        self.out.s_axis.tlast.next = self.at_end.q.val();
        self.out.s_axis.tdata.next = self.second.m_axis.tdata.val();
        if self.filling.q.val() {
            self.out.s_axis.tdata.next = 0.into();
        }
        if self.second.m_axis.tlast.val() {
            self.dropping.d.next = false;
        }
        if !self.within.q.val() {
            self.left.d.next = self.length.val();
        }
        self.errors.hit.next = false;
        if self.out.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
            self.within.d.next = !self.at_end.q.val();
            self.at_end.d.next = self.within.q.val() & (self.left.q.val() == 3);
            if self.within.q.val() {
                self.left.d.next = self.left.q.val() - 1;
            }
            self.filling.d.next =
                !self.at_end.q.val() & (self.filling.q.val() | self.second.m_axis.tlast.val());
            self.dropping.d.next =
                self.at_end.q.val() & !self.filling.q.val() & !self.second.m_axis.tlast.val();
            self.errors.hit.next =
                !self.filling.q.val() & (self.second.m_axis.tlast.val() != self.at_end.q.val());
        }
        self.flagged.d.next = self.flagged.q.val() | self.errors.hit.val();
        self.length_error.next = self.flagged.q.val();
        self.length_errors.next = self.errors.count.val();
        self.passing.next = self.within.q.val() | self.m_axis.tvalid.val();
        self.busy.next =
            self.passing.val() | self.first.m_axis.tvalid.val() | self.second.m_axis.tvalid.val();
    }
}
