//! A virtual channel: whole packets in, one stream of bytes out.

use spacefec_hdl::design::Emptying;
use spacefec_hdl::prelude::*;
use spacefec_model::frame_layer::packet::{IDLE_FILL, IDLE_HEADER};

use crate::frame_layer::meter::PacketMeter;

/// More bytes than are on their way to a buffer, or read ahead from it.
const MARGIN: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Doing {
    Between,
    /// The next packet's header is read ahead, since a frame may end within it.
    Peeking,
    Measuring,
    Replaying,
    Sending,
    /// An idle packet is sent.
    Padding,
    /// An upset has hidden where packets start, so the buffer is emptied.
    Dropping,
}

/// Only the stored lengths say where packets start. After a wrong one, repetitive data could pass
/// for headers until the source pauses.
pub(crate) const EMPTYING: Emptying =
    Emptying { memory: "ring_ram", register: "doing", state: Doing::Dropping as u128 };

/// How much is left of the packet that the last frame has cut.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Remainder {
    /// Whether there is one.
    pub exists: bool,
    /// The two together are one less than its bytes.
    pub header: Word<3>,
    pub left: Word<17>,
}

/// Holds a channel's packets, knows when a frame of them is due, and makes its idle packets.
#[derive(LogicBlock, Parts)]
pub struct VirtualChannel {
    pub clock: Signal<In, Domain>,
    pub write: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    pub commit: Signal<In, bool>,
    pub rewind: Signal<In, bool>,
    pub room: Signal<Out, bool>,
    /// The length of a frame's packet area.
    pub area: Signal<In, Word<12>>,
    /// High for one clock in each eighth of the wait.
    pub tick: Signal<In, bool>,
    /// All that it holds is to be sent now.
    pub flush: Signal<In, bool>,
    /// It has enough for a frame, or has waited long enough.
    pub due: Signal<Out, bool>,
    /// The frame that is being made is this channel's.
    pub chosen: Signal<In, bool>,
    pub remainder: Signal<Out, Remainder>,
    /// It is between packets, and has none.
    pub empty: Signal<Out, bool>,
    /// If it is still between packets, it begins an idle one with this length field.
    pub pad: Signal<In, bool>,
    pub pad_field: Signal<In, Word<12>>,
    /// `tlast` is not used.
    pub m_axis: Source<8>,
    steps: Signal<Local, bool>,
    holds: Signal<Local, bool>,
    ring: Ring<8>,
    doing: Reg<Doing>,
    /// `doing` is `Sending`, and `Padding`.
    sending: Reg<bool>,
    padding: Reg<bool>,
    meter: PacketMeter,
    /// The bytes of the packet behind the next, and whether that is none. An idle packet's header
    /// is not counted, so meanwhile this is its length field.
    left: DataReg<Word<17>>,
    at_last: DataReg<bool>,
    begun: Reg<bool>,
    /// The bytes left of an idle packet's header.
    header: Reg<Word<3>>,
    idle_bytes: Table<3, 8>,
    backlog: Reg<Word<24>>,
    has_backlog: Reg<bool>,
    is_full: Reg<bool>,
    /// The eighths of the wait that have passed, up to nine.
    age: Reg<Word<4>>,
    flushing: Reg<bool>,
    /// An upset has parted the ring's positions: it seems to hold bytes, and gives none.
    astray: Watchdog,
}

impl VirtualChannel {
    /// The bytes of the buffer. What no frame is due for yet must leave room for any packet.
    pub fn buffer_bytes(longest_packet: usize, longest_area: usize) -> usize {
        (longest_packet + longest_area + 2 * MARGIN).next_power_of_two()
    }

    pub fn new(longest_packet: usize, longest_area: usize) -> Self {
        let words = Self::buffer_bytes(longest_packet, longest_area);
        let plan = RingPlan {
            words,
            room_below: Some(words - MARGIN),
            commits: true,
            replays: true,
            reading: Reading::Registered,
            ..RingPlan::default()
        };
        let [a, b, c, d] = IDLE_HEADER;
        parts!(VirtualChannel {
            ring: Ring::new(plan),
            meter: PacketMeter::new(0),
            left: DataReg::sized(clog2(words).min(17)),
            idle_bytes: Table::new([IDLE_FILL, 0, 0, d, c, b, a, 0].map(u128::from)),
            backlog: Reg::sized(clog2(words)),
        })
    }
}

impl Logic for VirtualChannel {
    #[hdl_gen]
    fn update(&mut self) {
        self.ring.write.next = self.write.val();
        self.ring.word.next = self.byte.val();
        self.ring.commit.next = self.commit.val();
        self.ring.rewind.next = self.rewind.val();
        self.room.next = self.ring.room.val();

        self.backlog.d.next = self.ring.readable_to.val() - self.ring.oldest.val();
        self.has_backlog.d.next = self.backlog.q.val().any();
        // Only an upset leaves less than a frame in a buffer without room.
        self.is_full.d.next =
            (self.backlog.q.val() >= bit_cast::<24>(self.area.val())) | !self.ring.room.val();
        self.holds.next = self.has_backlog.q.val() | self.padding.q.val();
        self.age.clock.next.rst = self.chosen.val() | !self.holds.val();
        if self.tick.val() & !(self.age.q.val().get_bit(3) & self.age.q.val().get_bit(0)) {
            self.age.d.next = self.age.q.val() + 1;
        }
        // The frame that takes the last bytes may yet begin an idle packet that runs on.
        self.flushing.d.next =
            (self.holds.val() | self.chosen.val()) & (self.flushing.q.val() | self.flush.val());
        self.due.next = self.is_full.q.val()
            | self.flushing.q.val()
            | (self.age.q.val().get_bit(3) & self.age.q.val().get_bit(0));
        self.remainder.next.exists = self.begun.q.val();
        self.remainder.next.header = self.header.q.val();
        self.remainder.next.left = self.left.q.val();

        self.idle_bytes.x.next = self.header.q.val();
        self.m_axis.tlast.next = false;
        self.m_axis.tvalid.next =
            self.padding.q.val() | (self.sending.q.val() & self.ring.m_axis.tvalid.val());
        self.m_axis.tdata.next = self.ring.m_axis.tdata.val();
        if self.padding.q.val() {
            self.m_axis.tdata.next = self.idle_bytes.y.val();
            if self.header.q.val() == 2 {
                self.m_axis.tdata.next = self.left.q.val().get_bits::<8>(8);
            } else if self.header.q.val() == 1 {
                self.m_axis.tdata.next = self.left.q.val().get_bits::<8>(0);
            }
        }
        self.steps.next = self.m_axis.tvalid.val() & self.m_axis.tready.val();
        self.ring.m_axis.tready.next = (self.sending.q.val() & self.m_axis.tready.val())
            | (self.doing.q.val() == Doing::Peeking);
        self.ring.release.next = self.sending.q.val() | (self.doing.q.val() == Doing::Between);
        self.astray.suspect.next = self.ring.drained.val() & self.has_backlog.q.val();
        self.ring.replay.next =
            (self.doing.q.val() == Doing::Replaying) | self.astray.expired.val();
        self.meter.clock.next.rst = self.doing.q.val() == Doing::Between;
        self.meter.step.next =
            (self.doing.q.val() == Doing::Peeking) & self.ring.m_axis.tvalid.val();
        self.meter.byte.next = self.ring.m_axis.tdata.val();
        self.empty.next = (self.doing.q.val() == Doing::Between) & !self.has_backlog.q.val();

        self.at_last.d.next = !self.left.q.val().any();
        if self.steps.val() {
            self.begun.d.next = true;
            if self.header.q.val().any() {
                self.header.d.next = self.header.q.val() - 1;
            } else {
                self.left.d.next = self.left.q.val() - 1;
                self.at_last.d.next = self.left.q.val() == 1;
            }
        }
        match self.doing.q.val() {
            Doing::Between => {
                self.begun.d.next = false;
                self.left.d.next = bit_cast::<17>(self.pad_field.val());
                self.header.d.next = 0.into();
                if self.pad.val() {
                    self.header.d.next = 6.into();
                    self.doing.d.next = Doing::Padding;
                } else if self.ring.m_axis.tvalid.val() {
                    self.doing.d.next = Doing::Peeking;
                }
            }
            Doing::Peeking => {
                if self.meter.known.val() {
                    self.doing.d.next = Doing::Measuring;
                } else if self.ring.drained.val() {
                    self.doing.d.next = Doing::Dropping;
                }
            }
            Doing::Measuring => {
                self.left.d.next = self.meter.length.val() - 1;
                self.doing.d.next = Doing::Replaying;
                if self.meter.invalid.val() {
                    self.doing.d.next = Doing::Dropping;
                }
            }
            Doing::Replaying => {
                self.doing.d.next = Doing::Sending;
            }
            Doing::Sending => {
                if (self.steps.val() & self.at_last.q.val()) | !self.has_backlog.q.val() {
                    self.doing.d.next = Doing::Between;
                }
            }
            Doing::Padding => {
                if self.m_axis.tready.val() & self.at_last.q.val() & !self.header.q.val().any() {
                    self.doing.d.next = Doing::Between;
                }
            }
            Doing::Dropping => {
                self.ring.m_axis.tready.next = true;
                self.ring.release.next = true;
                if !self.has_backlog.q.val() {
                    self.doing.d.next = Doing::Between;
                }
            }
        }
        if self.astray.expired.val() {
            self.doing.d.next = Doing::Dropping;
        }
        self.sending.d.next = self.doing.d.val() == Doing::Sending;
        self.padding.d.next = self.doing.d.val() == Doing::Padding;
    }
}
