//! Puts further packets between those of the ordinary input.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::Content;

use crate::codes::golay;

/// Joins two streams a whole packet at a time, in turn if both have one.
#[derive(LogicBlock, Parts)]
pub struct Merge {
    pub clock: Signal<In, Domain>,
    pub first: Sink<8, 3>,
    pub second: Sink<8, 3>,
    pub m_axis: Source<8, 3>,
    /// Whether a packet of the second stream has begun and not ended.
    pub within_second: Signal<Out, bool>,
    other_waits: Signal<Local, bool>,
    at_boundary: Signal<Local, bool>,
    on_second: Reg<bool>,
    /// Whether no packet has begun and not ended.
    between: Reg<bool>,
    out: Skid<8, 3>,
}

impl Merge {
    pub fn new() -> Self {
        parts!(Merge { between: Reg::reset_to(true) })
    }
}

impl Logic for Merge {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.first.tready.next = self.out.s_axis.tready.val() & !self.on_second.q.val();
        self.second.tready.next = self.out.s_axis.tready.val() & self.on_second.q.val();
        if self.on_second.q.val() {
            self.out.s_axis.tdata.next = self.second.tdata.val();
            self.out.s_axis.tuser.next = self.second.tuser.val();
            self.out.s_axis.tvalid.next = self.second.tvalid.val();
            self.out.s_axis.tlast.next = self.second.tlast.val();
            self.other_waits.next = self.first.tvalid.val();
        } else {
            self.out.s_axis.tdata.next = self.first.tdata.val();
            self.out.s_axis.tuser.next = self.first.tuser.val();
            self.out.s_axis.tvalid.next = self.first.tvalid.val();
            self.out.s_axis.tlast.next = self.first.tlast.val();
            self.other_waits.next = self.second.tvalid.val();
        }
        self.at_boundary.next = self.between.q.val();
        if self.out.s_axis.tvalid.val() & self.out.s_axis.tready.val() {
            self.at_boundary.next = self.out.s_axis.tlast.val();
        }
        self.between.d.next = self.at_boundary.val();
        self.within_second.next = self.on_second.q.val() & !self.between.q.val();
        self.on_second.d.next =
            self.on_second.q.val() ^ (self.at_boundary.val() & self.other_waits.val());
    }
}

/// Adds the test counter (7.2.2.3) behind every so many packets, and on request.
#[derive(LogicBlock, Parts)]
pub struct TestCounter {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8, 3>,
    pub request: Signal<In, bool>,
    pub m_axis: Source<8, 3>,
    /// Whether a byte will come out without further input.
    pub busy: Signal<Out, bool>,
    taken: Signal<Local, bool>,
    packets: Counter,
    requested: Reg<bool>,
    /// Whether the counter is being sent, and a one at the place of its byte.
    sending: Reg<bool>,
    place: Reg<Word<3>>,
    value: Reg<Word<12>>,
    generator: XorMatrix<12, 24>,
    content: Constant<Word<3>>,
    /// Whether no packet has begun and not ended.
    between: Reg<bool>,
    out: Skid<8, 3>,
}

impl TestCounter {
    pub fn new(period: usize) -> Self {
        parts!(TestCounter {
            packets: Counter::new(period),
            between: Reg::reset_to(true),
            place: Reg::reset_to(1.into()),
            generator: golay::generator(),
            content: constant(Content::TestCounter.code()),
        })
    }
}

impl Logic for TestCounter {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.busy.next = self.sending.q.val()
            | self.out.m_axis.tvalid.val()
            | (self.requested.q.val() & self.between.q.val());
        self.generator.x.next = self.value.q.val();
        self.s_axis.tready.next = self.out.s_axis.tready.val() & !self.sending.q.val();
        self.taken.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.packets.step.next = self.taken.val() & self.s_axis.tlast.val();
        self.requested.d.next =
            self.request.val() | (self.requested.q.val() & !self.sending.q.val());
        if self.sending.q.val() {
            self.out.s_axis.tvalid.next = true;
            self.out.s_axis.tlast.next = self.place.q.val().get_bit(2);
            self.out.s_axis.tuser.next = self.content.val();
            self.out.s_axis.tdata.next = self.generator.y.val().get_bits::<8>(0);
            if self.place.q.val().get_bit(0) {
                self.out.s_axis.tdata.next = self.generator.y.val().get_bits::<8>(16);
            } else if self.place.q.val().get_bit(1) {
                self.out.s_axis.tdata.next = self.generator.y.val().get_bits::<8>(8);
            }
            if self.out.s_axis.tready.val() {
                self.place.d.next =
                    (self.place.q.val() << 1) | !self.place.q.val().get_bits::<2>(0).any();
                if self.place.q.val().get_bit(2) {
                    self.sending.d.next = false;
                    self.value.d.next = self.value.q.val() + 1;
                }
            }
        } else if self.taken.val() {
            self.between.d.next = self.s_axis.tlast.val();
            self.sending.d.next =
                self.s_axis.tlast.val() & (self.packets.last.val() | self.requested.q.val());
        } else {
            self.sending.d.next = self.between.q.val() & self.requested.q.val();
        }
    }
}
