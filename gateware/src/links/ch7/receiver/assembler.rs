//! Joins fragments in a ring (7.2.3), checks their CRCs, and takes back what stays incomplete.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{Content, EP_HEADER_BYTES, Settings};

use super::parser::TakenEvents;
use super::window::Window;
use crate::links::ch7::buffers::Ring;
use crate::links::ch7::crc_byte;

/// Compares a payload's CRC of one variant with the two bytes behind it.
#[derive(LogicBlock, Parts)]
struct CrcCheck {
    pub clock: Signal<In, Domain>,
    pub begins: Signal<In, bool>,
    pub role: Signal<In, Word<3>>,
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
        if self.role.val().get_bit(0) {
            self.check.d.next = self.step.y.val().get_bits::<16>(0);
        }
        if self.role.val().get_bit(1) {
            self.first_matches.d.next = self.byte.val() == self.check.q.val().get_bits::<8>(8);
        }
        self.both_match.d.next = self.role.val().get_bit(2)
            & self.first_matches.q.val()
            & (self.byte.val() == self.check.q.val().get_bits::<8>(0));
        if self.begins.val() {
            self.check.d.next = 0.into();
            self.first_matches.d.next = false;
        }
    }
}

/// The source packets of one lane.
#[derive(LogicBlock, Parts)]
pub struct Assembler {
    pub clock: Signal<In, Domain>,
    pub events: TakenEvents,
    pub roomy: Signal<Out, bool>,
    /// Whether a packet is whole. Its descriptor is its `tuser`, above that whether it was in
    /// fragments, and then its length.
    pub whole: Signal<Out, bool>,
    pub descriptor: Signal<Out, Word<32>>,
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
    code: Signal<Local, Word<4>>,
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
        Self::new(link, limit, Ring::new(limit + 32, slack))
    }

    /// The assembler of low-latency packets, which are never fragments.
    pub fn low_latency(link: &Settings) -> Self {
        let longest = (link.payload_bytes() - EP_HEADER_BYTES).clamp(1, link.max_packet_bytes());
        let is_limited = longest == link.max_packet_bytes();
        let ring = Ring::new(longest - usize::from(!is_limited), Self::SLACK + Window::LATENCY);
        Self {
            is_urgent: Constant::new(true),
            is_limited: Constant::new(is_limited),
            ..Self::new(link, longest, ring)
        }
    }

    fn new(link: &Settings, longest: usize, ring: Ring<8>) -> Self {
        let carried = |code: &u8| Content::from_code(*code).is_some_and(|c| link.carries(c));
        let check = |&variant| CrcCheck::new(crc_byte(variant));
        parts!(Assembler {
            length: DataReg::sized(clog2(longest + 1)),
            checks: link.accepted_crcs().iter().map(check).collect(),
            ring,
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
        self.crc_holds.next = !self.events.kind.val().get_bit(11);
        for i in 0..self.checks.len() {
            self.checks[i].begins.next = self.events.begins.val();
            self.checks[i].role.next = self.events.role.val();
            self.checks[i].byte.next = self.events.byte.val();
            self.crc_holds.next = self.crc_holds.val() | self.checks[i].holds.val();
        }
        self.code.next = self.events.kind.val().get_bits::<4>(6);
        self.wanted.d.next = self.carried.val().get_bit(self.code.val().index());
        self.starts.d.next = self.wanted.q.val()
            & !self.events.kind.val().get_bit(5)
            & !(self.is_urgent.val() & self.events.kind.val().get_bit(4));
        self.same_content.d.next =
            !self.is_urgent.val() & (self.code.val().get_bits::<3>(0) == self.content.q.val());
        self.ended.d.next = self.events.ends.val();
        self.abandoned.d.next = self.events.abandons.val();

        self.stores.next = self.events.role.val().get_bit(0) & self.taking.q.val();
        self.too_long.next = self.stores.val() & self.full.q.val() & self.is_limited.val();
        self.reserved_type.next = self.events.begins.val() & (self.code.val() > 6);
        self.other_type.next = self.events.begins.val()
            & !self.wanted.q.val()
            & self.code.val().any()
            & !self.reserved_type.val();
        self.drops.next = false;
        self.complete.d.next = false;
        if self.stores.val() {
            self.length.d.next = self.length.q.val() + 1;
            self.full.d.next =
                (self.length.q.val() & self.before_limit.val()) == self.before_limit.val();
            self.empty.d.next = false;
        }
        if self.events.begins.val() & self.starts.q.val() {
            self.content.d.next = self.code.val().get_bits::<3>(0);
            self.length.d.next = 0.into();
            self.empty.d.next = true;
            self.full.d.next = false;
            self.bad.d.next = false;
            self.has_crc.d.next = true;
            self.fragmented.d.next = self.events.kind.val().get_bit(4);
        }

        // Packets that are skipped, fill among them, may stand between two fragments.
        if self.events.begins.val() & self.wanted.q.val() {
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
            self.has_crc.d.next = self.has_crc.q.val() & self.events.kind.val().get_bit(11);
            if self.events.kind.val().get_bit(5) == self.events.kind.val().get_bit(4) {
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
        self.ring.write_data.next = self.events.byte.val();
        self.ring.keep.next = self.complete.q.val();
        self.ring.rewind.next = (!self.open.q.val() & !self.complete.q.val())
            | (self.events.begins.val() & self.starts.q.val());
        self.ring.read.next = self.read.val();
        self.payload.next = self.ring.read_data.val();
        self.roomy.next = self.ring.roomy.val();
        self.had_kept.d.next = self.ring.has_kept.val();
        self.was_read.d.next = self.read.val();
        self.holds.next = self.had_kept.q.val();
        self.overdrawn.next = self.was_read.q.val() & !self.had_kept.q.val();
        self.whole.next = self.complete.q.val();
        self.descriptor.next = (bit_cast::<32>(self.length.q.val()) << 7)
            | (bit_cast::<32>(self.fragmented.q.val()) << 6)
            | (bit_cast::<32>(self.has_crc.q.val()) << 5)
            | (bit_cast::<32>(self.is_urgent.val()) << 4)
            | (bit_cast::<32>(self.content.q.val()) << 1)
            | self.bad.q.val();
    }
}
