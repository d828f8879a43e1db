//! The side port for time tags (3.5.6, 3.6.8).

use spacefec_hdl::prelude::*;

/// The latest time tag.
#[derive(LogicInterface, Ports, Default)]
pub(super) struct TagOut {
    /// Latest time tag: `symbol_clock` at the end of the marker's last bit.
    pub clock: Signal<Out, Word<32>>,
    /// Its sequence number, or the low octet of a version-4 frame count.
    pub sequence: Signal<Out, Word<8>>,
    /// Its QOS indicator: 1 for expedited.
    pub qos: Signal<Out, bool>,
    /// Its direction: 0 for egress, 1 for ingress.
    pub direction: Signal<Out, bool>,
    /// Time tags so far, which steps two clocks after each; wraps.
    pub count: EventCount,
}

/// Holds each tag until the next.
#[derive(LogicBlock, Parts)]
pub(super) struct TagPort {
    pub clock: Signal<In, Domain>,
    /// Whether to take these three at the next edge.
    pub capture: Signal<In, bool>,
    pub stamp: Signal<In, Word<32>>,
    pub sequence: Signal<In, Word<8>>,
    pub expedited: Signal<In, bool>,
    pub tag: TagOut,
    held_stamp: Reg<Word<32>>,
    held_sequence: Reg<Word<8>>,
    held_qos: Reg<bool>,
    tags: Tally,
    ingress: Constant<bool>,
}

impl TagPort {
    pub(super) fn new(ingress: bool) -> Self {
        parts!(TagPort { ingress: Constant::new(ingress) })
    }
}

impl Logic for TagPort {
    #[hdl_gen]
    fn update(&mut self) {
        self.tags.hit.next = self.capture.val();
        if self.capture.val() {
            self.held_stamp.d.next = self.stamp.val();
            self.held_sequence.d.next = self.sequence.val();
            self.held_qos.d.next = self.expedited.val();
        }
        self.tag.clock.next = self.held_stamp.q.val();
        self.tag.sequence.next = self.held_sequence.q.val();
        self.tag.qos.next = self.held_qos.q.val();
        self.tag.direction.next = self.ingress.val();
        self.tag.count.next = self.tags.count.val();
    }
}
