//! Reads the decisions out as the frame's bytes.

use spacefec_hdl::prelude::*;

/// Eight reads, their latency and the beat.
pub(super) const CLOCKS_PER_BYTE: usize = 11;

/// Reads eight decisions, offers their byte, and goes on once it has been taken.
#[derive(LogicBlock, Parts)]
pub(super) struct FrameUnloader {
    pub clock: Signal<In, Domain>,
    pub start: Signal<In, bool>,
    /// High from the clock after `start` until the last byte has been taken.
    pub busy: Signal<Out, bool>,
    /// The place to read, and its decision two clocks later.
    pub place: Signal<Out, Word<14>>,
    pub decision: Signal<In, bool>,
    pub m_axis: Source<8>,
    /// Whether it is busy, and yet neither reads nor offers a byte: only after an upset.
    stranded: Signal<Local, bool>,
    active: Reg<bool>,
    /// Whether a place is being read, and was one and two clocks ago.
    reading: Reg<Word<3>>,
    places: Counter,
    byte: DataReg<Word<8>>,
    valid: Reg<bool>,
    last: Reg<bool>,
}

impl FrameUnloader {
    pub(super) fn new(frame_bits: usize) -> Self {
        parts!(FrameUnloader { places: Counter::new(frame_bits) })
    }
}

impl Logic for FrameUnloader {
    #[hdl_gen]
    fn update(&mut self) {
        self.busy.next = self.active.q.val();
        self.place.next = self.places.count.val().get_bits::<14>(0);
        self.m_axis.tdata.next = self.byte.q.val();
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tlast.next = self.last.q.val();

        self.places.step.next = self.reading.q.val().get_bit(0);
        self.stranded.next =
            self.active.q.val() & !self.valid.q.val() & !self.reading.q.val().any();
        self.reading.d.next = (self.reading.q.val() << 1)
            | (self.start.val()
                | self.stranded.val()
                | (self.reading.q.val().get_bit(0)
                    & !self.places.count.val().get_bits::<3>(0).all())
                | (self.valid.q.val() & self.m_axis.tready.val() & !self.last.q.val()));
        // Never while a beat is on offer, which thus holds whatever the state.
        if self.reading.q.val().get_bit(0) & !self.valid.q.val() {
            self.last.d.next = self.places.last.val();
        }
        if self.reading.q.val().get_bit(2) & !self.valid.q.val() {
            self.byte.d.next = (self.byte.q.val() << 1) | self.decision.val();
            self.valid.d.next = !self.reading.q.val().get_bit(1);
        }
        if self.start.val() {
            self.active.d.next = true;
        }
        if self.valid.q.val() & self.m_axis.tready.val() {
            self.valid.d.next = false;
            self.active.d.next = !self.last.q.val();
        }
    }
}
