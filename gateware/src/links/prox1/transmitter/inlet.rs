//! The frame side of the transmitter.

use spacefec_hdl::prelude::*;

use super::TransmitterSettings;

/// Cuts frames at the longest length and, in a continuous core, keeps each until it is whole.
#[derive(LogicBlock, Parts)]
pub(super) struct Inlet {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// Whether no further frame may begin.
    pub closed: Signal<In, bool>,
    pub m_axis: Source<8>,
    /// Whether a PLTU may begin, and whether any frame is inside, in whole or in part. Both know
    /// of a frame's leaving three clocks later.
    pub has_frame: Signal<Out, bool>,
    pub holding: Signal<Out, bool>,
    /// Whether a frame is cut in this clock.
    pub cuts: Signal<Out, bool>,
    open: Signal<Local, bool>,
    taken: Signal<Local, bool>,
    within: Reg<bool>,
    dropping: Reg<bool>,
    /// The bytes of this frame so far, and whether the next is the last that may pass.
    bytes: Reg<Word<16>>,
    at_most: Reg<bool>,
    /// Whether a frame's last byte entered, or left, in the last clock.
    entered: Reg<bool>,
    left: Reg<bool>,
    /// The frames whose last byte is inside.
    frames: Reg<Word<17>>,
    /// Sets that count right if it contradicts the store, as after an upset.
    miscounted: Watchdog,
    any_whole: Reg<bool>,
    any: Reg<bool>,
    store: Chain<8, 8>,
    before_most: Constant<Word<16>>,
    continuous: Constant<bool>,
}

impl Inlet {
    pub(super) fn new(settings: &TransmitterSettings) -> Self {
        let most = settings.link.max_frame_bytes;
        let (mut store, mut capacity) = (Chain::default(), 2);
        store.push("input", Skid::<8>::default());
        if settings.continuous {
            store.push("fifo", Fifo::<8>::new(most));
            store.push("output", Skid::<8>::default());
            capacity += most.next_power_of_two() + 3;
        }
        parts!(Inlet {
            bytes: Reg::sized(clog2(most)),
            frames: Reg::sized(clog2(capacity + 1)),
            store,
            before_most: constant(most - 2),
            continuous: Constant::new(settings.continuous),
        })
    }
}

impl Logic for Inlet {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.store.m_axis);
        self.open.next = self.within.q.val() | !self.closed.val();
        self.s_axis.tready.next = self.open.val() & self.store.s_axis.tready.val();
        self.taken.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.store.s_axis.tvalid.next =
            self.s_axis.tvalid.val() & self.open.val() & !self.dropping.q.val();
        self.store.s_axis.tdata.next = self.s_axis.tdata.val();
        self.store.s_axis.tlast.next = self.s_axis.tlast.val() | self.at_most.q.val();

        self.cuts.next = false;
        self.entered.d.next = false;
        if self.taken.val() {
            self.within.d.next = !self.s_axis.tlast.val();
            self.dropping.d.next =
                !self.s_axis.tlast.val() & (self.dropping.q.val() | self.at_most.q.val());
            self.bytes.d.next = self.bytes.q.val() + 1;
            self.at_most.d.next = self.bytes.q.val() == self.before_most.val();
            if self.s_axis.tlast.val() {
                self.bytes.d.next = 0.into();
                self.at_most.d.next = false;
            }
            if !self.dropping.q.val() {
                self.entered.d.next = self.s_axis.tlast.val() | self.at_most.q.val();
                self.cuts.next = !self.s_axis.tlast.val() & self.at_most.q.val();
            }
        }

        self.left.d.next = self.store.m_axis.tvalid.val()
            & self.m_axis.tready.val()
            & self.store.m_axis.tlast.val();
        if self.entered.q.val() != self.left.q.val() {
            self.frames.d.next = self.frames.q.val() + (-bit_cast::<17>(self.left.q.val()) | 1);
        }
        self.miscounted.suspect.next = !self.store.m_axis.tvalid.val();
        if !self.any_whole.q.val() {
            self.miscounted.suspect.next = self.store.m_axis.tvalid.val()
                & (!self.within.q.val()
                    | (self.continuous.val() & !self.store.s_axis.tready.val()));
        }
        if self.miscounted.expired.val() {
            self.frames.d.next = bit_cast::<17>(!self.any_whole.q.val());
        }
        self.any_whole.d.next = self.frames.q.val().any();
        self.any.d.next = self.taken.val()
            | self.within.q.val()
            | self.entered.q.val()
            | self.frames.q.val().any();
        self.holding.next = self.any.q.val();
        self.has_frame.next = self.store.m_axis.tvalid.val();
        if self.continuous.val() {
            self.has_frame.next = self.any_whole.q.val();
        }
    }
}
