//! The search for the Attached Synchronization Marker (3.6.3).

use spacefec_hdl::prelude::*;
use spacefec_model::links::prox1::pltu::MARKER_WORD;

/// Says of each bit whether a marker ends with it, in either polarity and with no error.
///
/// The marker's last bit is 0, so the bit itself tells the polarity.
///
/// **Latency:** two clocks. **Throughput:** a bit a clock.
#[derive(LogicBlock, Parts)]
pub(super) struct Hunter {
    pub clock: Signal<In, Domain>,
    pub valid_in: Signal<In, bool>,
    pub one_in: Signal<In, bool>,
    pub span_in: Signal<In, Word<11>>,
    /// Drops the bits on their way, and goes back to the end of a marker of this polarity.
    pub seek: Signal<In, bool>,
    pub inverted: Signal<In, bool>,
    pub valid: Signal<Out, bool>,
    pub one: Signal<Out, bool>,
    pub span: Signal<Out, Word<11>>,
    /// Whether there is a bit and it ends a marker.
    pub found: Signal<Out, bool>,
    /// Whether any bit is on its way.
    pub flowing: Signal<Out, bool>,
    window: Reg<Word<24>>,
    valids: Reg<Word<2>>,
    spans: DataReg<Word<22>>,
    bit: DataReg<bool>,
    matched: Reg<bool>,
    marker: Constant<Word<24>>,
}

impl Default for Hunter {
    fn default() -> Self {
        parts!(Hunter { marker: constant(MARKER_WORD) })
    }
}

impl Logic for Hunter {
    #[hdl_gen]
    fn update(&mut self) {
        if self.valid_in.val() {
            self.window.d.next = (self.window.q.val() << 1) | self.one_in.val();
        }
        self.valids.d.next = (self.valids.q.val() << 1) | self.valid_in.val();
        self.spans.d.next = (self.spans.q.val() << 11) | bit_cast::<22>(self.span_in.val());
        self.bit.d.next = self.window.q.val().get_bit(0);
        self.matched.d.next = self.valids.q.val().get_bit(0)
            & ((self.window.q.val() == self.marker.val())
                | (self.window.q.val() == !self.marker.val()));
        if self.seek.val() {
            self.window.d.next = self.marker.val() ^ -bit_cast::<24>(self.inverted.val());
            self.valids.d.next = 0.into();
            self.matched.d.next = false;
        }
        self.valid.next = self.valids.q.val().get_bit(1);
        self.one.next = self.bit.q.val();
        self.span.next = self.spans.q.val().get_bits::<11>(11);
        self.found.next = self.matched.q.val();
        self.flowing.next = self.valids.q.val().any();
    }
}
