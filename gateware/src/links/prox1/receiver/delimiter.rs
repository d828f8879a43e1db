//! Finds and checks the PLTUs of one run of bits (3.6.3 to 3.6.6).

use spacefec_hdl::prelude::*;
use spacefec_model::links::prox1::pltu::MARKER_BITS;
use spacefec_model::links::prox1::{Code, Settings};

use super::collector::PltuCollector;
use super::delivery::{Flags, FrameByte};
use super::hunter::Hunter;
use super::ring::{BitCursor, BitRing};
use super::run::RunIn;

/// Goes on behind a PLTU whose CRC holds, and back to the marker of any other.
///
/// ```text
/// bits -> ring -> hunter -> collector -> frame
///          ^---------^--- seek ---+
/// ```
///
/// Only the ring's reader can be stalled. Ten bits can be on their way behind it, and the output
/// has room for the byte that they may complete.
///
/// **Throughput:** a bit a clock; the bits of a bad frame take a second turn.
#[derive(LogicBlock, Parts)]
pub(super) struct Delimiter {
    /// The clock; a reset starts each run.
    pub clock: Signal<In, Domain>,
    pub bits: RunIn,
    /// Sets the clock, before the run's first bit. Otherwise it starts at 0.
    pub begins: Signal<In, bool>,
    pub origin: Signal<In, Word<32>>,
    pub frame: Signal<Out, FrameByte>,
    /// What the [`PltuDelivery`](super::delivery::PltuDelivery) says of its room.
    pub go: Signal<In, bool>,
    pub empty: Signal<In, bool>,
    /// Whether the run has ended and every frame in it has been given.
    pub done: Signal<Out, bool>,
    flags: Signal<Local, Flags>,
    /// Whether the run has ended and nothing is on its way.
    starved: Signal<Local, bool>,
    ring: BitRing,
    hunter: Hunter,
    collector: PltuCollector,
    /// The phases. With none of the four, the bits since a good PLTU are too few for a marker.
    hunting: Reg<bool>,
    collecting: Reg<bool>,
    ending: Reg<bool>,
    seeking: Reg<bool>,
    /// `hunting` a clock later, and whether the last byte is given in this clock.
    hunted: Reg<bool>,
    delivering: Reg<bool>,
    cut_off: DataReg<bool>,
    /// The bits since the last whole byte of a PLTU.
    since: Reg<Word<5>>,
    inverted: DataReg<bool>,
    byte: DataReg<Word<8>>,
    byte_valid: Reg<bool>,
    /// The place and the clock behind the last bit, and those behind the marker.
    cursor: BitCursor,
    now: Reg<Word<32>>,
    kept: Reg<Word<20>>,
    stamp: DataReg<Word<32>>,
    /// The clocks since the ring was drained.
    quiet: Reg<Word<5>>,
    before_marker_end: Constant<Word<5>>,
    marker_bits: Constant<Word<10>>,
    in_blocks: Constant<bool>,
}

impl Delimiter {
    pub(super) fn new(link: &Settings) -> Self {
        parts!(Delimiter {
            ring: BitRing::new(link),
            collector: PltuCollector::new(link),
            hunted: Reg::reset_to(true),
            cursor: BitCursor::new(link),
            before_marker_end: constant(MARKER_BITS - 2),
            marker_bits: constant(MARKER_BITS),
            in_blocks: Constant::new(link.code == Code::Ldpc),
        })
    }
}

impl Logic for Delimiter {
    #[hdl_gen]
    fn update(&mut self) {
        RunIn::link(&mut self.bits, &mut self.ring.bits);
        self.ring.kept.next = self.kept.q.val();
        self.ring.seek.next = self.seeking.q.val();
        self.ring.go.next = self.go.val();
        self.hunter.valid_in.next = self.ring.valid.val();
        self.hunter.one_in.next = self.ring.one.val();
        self.hunter.span_in.next = self.ring.span.val();
        self.hunter.seek.next = self.seeking.q.val();
        self.hunter.inverted.next = self.inverted.q.val();
        self.collector.clock.next.rst = self.hunted.q.val();
        self.collector.valid.next = self.byte_valid.q.val();
        self.collector.byte.next = self.byte.q.val();

        self.cursor.step.next = self.hunter.valid.val();
        // With no bit on its way the cursor is where the ring's reader is, upsets or not.
        self.cursor.seek.next =
            self.seeking.q.val() | !(self.ring.flowing.val() | self.hunter.flowing.val());
        self.cursor.target.next = self.ring.next_place.val();
        if self.seeking.q.val() {
            self.cursor.target.next = self.kept.q.val();
        }
        if self.begins.val() {
            self.now.d.next = self.origin.val();
        } else if self.seeking.q.val() {
            self.now.d.next = self.stamp.q.val();
        } else if self.hunter.valid.val() {
            self.now.d.next = self.now.q.val() + bit_cast::<32>(self.hunter.span.val());
        }
        self.hunted.d.next = self.hunting.q.val();
        if self.hunted.q.val() | self.ring.jammed.val() {
            self.kept.d.next = self.cursor.place.val();
        }
        if self.hunted.q.val() {
            self.stamp.d.next = self.now.q.val();
        }

        self.byte_valid.d.next = false;
        if self.hunter.valid.val() {
            self.byte.d.next =
                (self.byte.q.val() << 1) | (self.hunter.one.val() ^ self.inverted.q.val());
            self.since.d.next = self.since.q.val() + 1;
            if self.collecting.q.val() & self.since.q.val().get_bits::<3>(0).all() {
                self.since.d.next = 0.into();
                self.byte_valid.d.next = true;
            }
            if self.since.q.val() == self.before_marker_end.val() {
                self.hunting.d.next = true;
            }
        }
        if self.hunting.q.val() {
            self.since.d.next = 0.into();
            self.inverted.d.next = self.hunter.one.val();
        }

        self.starved.next = self.quiet.q.val().get_bit(4);
        self.quiet.d.next = self.quiet.q.val() + !self.starved.val();
        if self.seeking.q.val() | !self.ring.drained.val() {
            self.quiet.d.next = 0.into();
        }
        self.seeking.d.next = false;
        self.delivering.d.next = self.ending.q.val() & self.empty.val() & !self.delivering.q.val();
        if self.hunting.q.val() & self.hunter.found.val() {
            self.hunting.d.next = false;
            self.collecting.d.next = true;
        }
        if self.collecting.q.val()
            & (self.collector.refuses.val() | self.collector.completes.val() | self.starved.val())
        {
            self.collecting.d.next = false;
            self.ending.d.next = self.collector.accepted.val();
            self.seeking.d.next = !self.collector.accepted.val();
            self.cut_off.d.next = self.starved.val();
        }
        self.flags.next.bad = self.cut_off.q.val() | !self.collector.holds.val();
        if self.delivering.q.val() {
            self.ending.d.next = false;
            self.seeking.d.next = self.flags.val().bad;
        }
        if self.seeking.q.val() {
            self.hunting.d.next = true;
        }
        self.done.next = self.starved.val()
            & !(self.collecting.q.val() | self.ending.q.val() | self.seeking.q.val());

        self.frame.next.valid = self.collector.gives.val() | self.delivering.q.val();
        self.frame.next.last = self.delivering.q.val();
        self.frame.next.byte = self.collector.given.val();
        self.flags.next.cut_off = self.cut_off.q.val();
        self.flags.next.inverted = self.inverted.q.val();
        self.flags.next.split = self.in_blocks.val()
            & self.kept.q.val().get_bits::<10>(0).any()
            & (self.kept.q.val().get_bits::<10>(0) < self.marker_bits.val());
        self.frame.next.flags = self.flags.val();
        self.frame.next.stamp = self.stamp.q.val();
        self.frame.next.sequence = self.collector.sequence.val();
        self.frame.next.expedited = self.collector.expedited.val();
        if self.delivering.q.val() {
            self.frame.next.byte = self.collector.left.val();
        }
    }
}
