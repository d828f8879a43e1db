//! Joins fragments in a ring (7.2.3), checks their CRCs, and takes back what stays incomplete.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{Content, EP_HEADER_BYTES, Settings};

use super::parser::Events;
use super::reader::{Report, Whole};
use super::window::Window;
use crate::links::ch7::buffers::ring_plan;
use crate::links::ch7::crc_byte;
use crate::links::ch7::header::{PacketType, PacketWord};

/// Compares a payload's CRC of one variant with the two bytes behind it.
#[derive(LogicBlock, Parts)]
struct CrcCheck {
    pub clock: Signal<In, Domain>,
    pub events: Signal<In, Events>,
    pub byte: Signal<In, Word<8>>,
    pub holds: Signal<Out, bool>,
    step: XorMatrix<64, 32>,
    check: DataReg<Word<16>>,
    first_matches: DataReg<bool>,
    both_match: DataReg<bool>,
}

impl CrcCheck {
    fn new(step: XorMatrix<64, 32>) -> Self {
        parts!(CrcCheck { step })
    }
}

impl Logic for CrcCheck {
    #[hdl_gen]
    fn update(&mut self) {
        self.holds.next = self.both_match.q.val();
        self.step.x.next =
            (bit_cast::<64>(self.check.q.val()) << 32) | bit_cast::<64>(self.byte.val());
        if self.events.val().payload {
            self.check.d.next = self.step.y.val().get_bits::<16>(0);
        }
        if self.events.val().crc_high {
            self.first_matches.d.next = self.byte.val() == self.check.q.val().get_bits::<8>(8);
        }
        self.both_match.d.next = self.events.val().crc_low
            & self.first_matches.q.val()
            & (self.byte.val() == self.check.q.val().get_bits::<8>(0));
        if self.events.val().begins {
            self.check.d.next = 0.into();
            self.first_matches.d.next = false;
        }
    }
}

/// The source packets of one lane.
#[derive(LogicBlock, Parts)]
pub struct Assembler {
    pub clock: Signal<In, Domain>,
    /// What a [`Parser`](super::parser::Parser) gives.
    pub events: Signal<In, Events>,
    pub byte: Signal<In, Word<8>>,
    pub kind: Signal<In, PacketWord>,
    pub roomy: Signal<Out, bool>,
    /// Whether a packet is whole.
    pub whole: Signal<Out, bool>,
    pub descriptor: Signal<Out, Whole>,
    pub read: Signal<In, bool>,
    pub payload: Signal<Out, Word<8>>,
    /// Whether a whole packet was unread in the last clock, and whether more was read than that.
    pub holds: Signal<Out, bool>,
    pub overdrawn: Signal<Out, bool>,
    /// Events to count.
    pub other_type: Signal<Out, bool>,
    pub reserved_type: Signal<Out, bool>,
    pub drops: Signal<Out, bool>,
    pub too_long: Signal<Out, bool>,
    report: Signal<Local, Report>,
    crc_holds: Signal<Local, bool>,
    stores: Signal<Local, bool>,
    /// What the coming header asks for: a wanted type, a new packet, or more of the open one.
    wanted: DataReg<bool>,
    starts: DataReg<bool>,
    same_content: DataReg<bool>,
    /// The end and the abandonment, a clock later, when the CRC is known.
    ended: Reg<bool>,
    abandoned: Reg<bool>,
    /// Whether a packet is being put together, and whether this payload belongs to it.
    open: Reg<bool>,
    taking: Reg<bool>,
    content: Reg<Word<3>>,
    length: DataReg<Word<24>>,
    empty: DataReg<bool>,
    full: DataReg<bool>,
    bad: DataReg<bool>,
    has_crc: DataReg<bool>,
    fragmented: DataReg<bool>,
    complete: Reg<bool>,
    had_kept: Reg<bool>,
    was_read: Reg<bool>,
    checks: Vec<CrcCheck>,
    ring: Ring<8>,
    /// A one for each code that the link carries.
    carried: Constant<Word<16>>,
    is_urgent: Constant<bool>,
    is_limited: Constant<bool>,
    before_limit: Constant<Word<24>>,
}

impl Assembler {
    /// The clocks from a full ring to its last write, but for the windows on the way.
    const SLACK: usize = 4;

    /// The assembler of ordinary packets.
    pub fn ordinary(link: &Settings) -> Self {
        let (limit, slack) = (link.max_packet_bytes(), Self::SLACK + 2 * Window::LATENCY + 1);
        // The margin lets a longest packet start to leave before the next has to wait.
        Self::new(link, limit, ring_plan(limit + 32, slack))
    }

    /// The assembler of low-latency packets, which are never fragments.
    pub fn low_latency(link: &Settings) -> Self {
        let longest = (link.payload_bytes() - EP_HEADER_BYTES).clamp(1, link.max_packet_bytes());
        let is_limited = longest == link.max_packet_bytes();
        let ring = ring_plan(longest - usize::from(!is_limited), Self::SLACK + Window::LATENCY);
        Self {
            is_urgent: Constant::new(true),
            is_limited: Constant::new(is_limited),
            ..Self::new(link, longest, ring)
        }
    }

    fn new(link: &Settings, longest: usize, ring: RingPlan) -> Self {
        let carried = |code: &u8| Content::from_code(*code).is_some_and(|c| link.carries(c));
        let check = |&variant| CrcCheck::new(crc_byte(variant));
        parts!(Assembler {
            length: DataReg::sized(clog2(longest + 1)),
            checks: link.accepted_crcs().iter().map(check).collect(),
            ring: Ring::new(ring),
            carried: constant((0..16).filter(carried).map(|code| 1 << code).sum::<u32>()),
            is_urgent: Constant::new(false),
            is_limited: Constant::new(true),
            before_limit: constant(longest - 1),
        })
    }
}

impl Logic for Assembler {
    #[hdl_gen]
    fn update(&mut self) {
        self.crc_holds.next = !self.kind.val().has_crc;
        for i in 0..self.checks.len() {
            self.checks[i].events.next = self.events.val();
            self.checks[i].byte.next = self.byte.val();
            self.crc_holds.next = self.crc_holds.val() | self.checks[i].holds.val();
        }
        self.wanted.d.next = self.carried.val().get_bit(self.kind.val().content.index());
        self.starts.d.next = self.wanted.q.val()
            & !self.kind.val().continued
            & !(self.is_urgent.val() & self.kind.val().outer);
        self.same_content.d.next = !self.is_urgent.val()
            & (self.kind.val().content.get_bits::<3>(0) == self.content.q.val());
        self.ended.d.next = self.events.val().ends;
        self.abandoned.d.next = self.events.val().abandons;

        self.stores.next = self.events.val().payload & self.taking.q.val();
        self.too_long.next = self.stores.val() & self.full.q.val() & self.is_limited.val();
        self.reserved_type.next = self.events.val().begins
            & (self.kind.val().content >= bit_cast::<4>(PacketType::Reserved));
        self.other_type.next = self.events.val().begins
            & !self.wanted.q.val()
            & self.kind.val().content.any()
            & !self.reserved_type.val();
        self.drops.next = false;
        self.complete.d.next = false;
        if self.stores.val() {
            self.length.d.next = self.length.q.val() + 1;
            self.full.d.next =
                (self.length.q.val() & self.before_limit.val()) == self.before_limit.val();
            self.empty.d.next = false;
        }
        if self.events.val().begins & self.starts.q.val() {
            self.content.d.next = self.kind.val().content.get_bits::<3>(0);
            self.length.d.next = 0.into();
            self.empty.d.next = true;
            self.full.d.next = false;
            self.bad.d.next = false;
            self.has_crc.d.next = true;
            self.fragmented.d.next = self.kind.val().outer;
        }

        // Packets that are skipped, fill among them, may stand between two fragments.
        if self.events.val().begins & self.wanted.q.val() {
            self.open.d.next =
                self.starts.q.val() | (self.open.q.val() & self.same_content.q.val());
            self.taking.d.next =
                self.starts.q.val() | (self.open.q.val() & self.same_content.q.val());
            self.drops.next = self.open.q.val();
            if !self.starts.q.val() {
                self.drops.next = !self.open.q.val() | !self.same_content.q.val();
            }
        } else if self.too_long.val() {
            self.open.d.next = false;
            self.taking.d.next = false;
        } else if self.ended.q.val() & self.taking.q.val() {
            self.taking.d.next = false;
            self.bad.d.next = self.bad.q.val() | !self.crc_holds.val();
            self.has_crc.d.next = self.has_crc.q.val() & self.kind.val().has_crc;
            if self.kind.val().continued == self.kind.val().outer {
                self.open.d.next = false;
                self.complete.d.next = !self.empty.q.val();
                self.drops.next = self.empty.q.val();
            }
        } else if self.abandoned.q.val() {
            self.open.d.next = false;
            self.taking.d.next = false;
            self.drops.next = self.open.q.val();
        }

        self.ring.write.next = self.stores.val();
        self.ring.word.next = self.byte.val();
        self.ring.commit.next = self.complete.q.val();
        self.ring.rewind.next = (!self.open.q.val() & !self.complete.q.val())
            | (self.events.val().begins & self.starts.q.val());
        self.ring.release.next = false;
        self.ring.replay.next = false;
        self.ring.m_axis.tready.next = self.read.val();
        self.payload.next = self.ring.m_axis.tdata.val();
        self.roomy.next = self.ring.room.val();
        self.had_kept.d.next = self.ring.readable.val();
        self.was_read.d.next = self.read.val();
        self.holds.next = self.had_kept.q.val();
        self.overdrawn.next = self.was_read.q.val() & !self.had_kept.q.val();
        self.whole.next = self.complete.q.val();
        self.report.next.bad = self.bad.q.val();
        self.report.next.content = self.content.q.val().into();
        self.report.next.urgent = self.is_urgent.val();
        self.report.next.has_crc = self.has_crc.q.val();
        self.report.next.fragmented = self.fragmented.q.val();
        self.descriptor.next.report = self.report.val();
        self.descriptor.next.length = self.length.q.val();
    }
}
