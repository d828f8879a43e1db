//! The side port for time tags (3.5.6, 3.6.8), and the clock that they capture.

use crate::hdl::*;

/// What each signal of a [`TagOut`] means, for a core's list of ports.
pub(super) mod meaning {
    pub const CLOCK: &str = "Latest time tag: symbol_clock at the end of the marker's last bit";
    pub const SEQUENCE: &str = "Its sequence number, or the low octet of a version-4 frame count";
    pub const QOS: &str = "Its QOS indicator: 1 for expedited";
    pub const DIRECTION: &str = "Its direction: 0 for egress, 1 for ingress";
    pub const COUNT: &str = "Time tags so far, which steps two clocks after each; wraps";
}

/// The latest time tag.
#[derive(LogicInterface, Default)]
pub(super) struct TagOut {
    pub clock: Signal<Out, Word<32>>,
    pub sequence: Signal<Out, Word<8>>,
    pub qos: Signal<Out, bool>,
    pub direction: Signal<Out, bool>,
    pub count: Signal<Out, Word<32>>,
}

/// Holds each tag until the next.
#[derive(LogicBlock)]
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
        Self {
            clock: Signal::default(),
            capture: Signal::default(),
            stamp: Signal::default(),
            sequence: Signal::default(),
            expedited: Signal::default(),
            tag: TagOut::default(),
            held_stamp: Reg::cleared(),
            held_sequence: Reg::cleared(),
            held_qos: Reg::cleared(),
            tags: Tally::default(),
            ingress: Constant::new(ingress),
        }
    }
}

impl Logic for TagPort {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, held_stamp, held_sequence, held_qos);
        clock!(self, clock, tags);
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

/// Counts the symbols that cross a core's channel side, and shows a beat two clocks after it.
#[derive(LogicBlock)]
pub(super) struct SymbolClock {
    pub clock: Signal<In, Domain>,
    pub beat_moves: Signal<In, bool>,
    pub symbols: Signal<Out, Word<32>>,
    beats: Tally,
    width_bits: Constant<Int>,
}

impl SymbolClock {
    pub(super) fn new(width: usize) -> Self {
        let (clock, beat_moves, symbols, beats) = Default::default();
        Self { clock, beat_moves, symbols, beats, width_bits: int(clog2(width)) }
    }
}

impl Logic for SymbolClock {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, beats);
        self.beats.hit.next = self.beat_moves.val();
        self.symbols.next = self.beats.count.val() << self.width_bits.val().index();
    }
}
