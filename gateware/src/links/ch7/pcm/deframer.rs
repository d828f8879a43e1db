//! Finds minor frames at any bit offset, and gives the transport packets of those that count.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::FILL_BYTE;
use spacefec_model::links::ch7::minor_frame::{Field, MinorFrame};

use super::layout::{FrameCheck, Walker};
use super::lock::Lock;
use super::search::Search;
use crate::links::ch7::buffers::Ring;

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum State {
    Hunt,
    Follow,
    /// Waits for the count of the sync pattern's wrong bits.
    Judge,
}

/// Walks through the frames that the [`Lock`] finds, and holds each in a ring until it is judged.
///
/// **Throughput:** a chunk a clock, and four clocks more for each frame.
#[derive(LogicBlock, Parts)]
pub struct Deframer {
    pub clock: Signal<In, Domain>,
    /// `tlast` ends the stream, which releases a frame that waits. More bytes may follow it.
    pub s_axis: Sink<8>,
    /// Transport packets, and whether one was lost before this byte. One has `tlast` unless the
    /// next is already whole, which is often enough to end a misalignment by an upset.
    pub m_axis: Source<8>,
    pub after_gap: Signal<Out, bool>,
    pub locked: Signal<Out, bool>,
    /// Events to count.
    pub bad_frame: Signal<Out, bool>,
    pub sync_lost: Signal<Out, bool>,
    needs_byte: Signal<Local, bool>,
    wants_byte: Signal<Local, bool>,
    search: Search,
    lock: Lock,
    walker: Walker,
    state: Reg<State>,
    /// The last two bytes, and the bits of the second behind a sighting and that are unread.
    pair: Reg<Word<16>>,
    after: Reg<Word<3>>,
    unread: Reg<Word<3>>,
    /// Whether the second had `tlast`, and whether all of it has since been read.
    ending: Reg<bool>,
    finishing: Reg<bool>,
    /// The walker's role in each of four stages, the youngest lowest, or 0 without a chunk.
    roles: Reg<Word<28>>,
    valid: Reg<Word<2>>,
    shift: DataReg<Word<4>>,
    mask: DataReg<Word<8>>,
    value: DataReg<Word<8>>,
    bits: DataReg<Word<8>>,
    chunk: DataReg<Word<8>>,
    ones: Table<8, 4>,
    chunk_errors: DataReg<Word<4>>,
    errors: Reg<Word<6>>,
    check: Vec<FrameCheck>,
    /// Whether each of the last two bytes written was fill.
    fills: Reg<Word<2>>,
    lost: Reg<bool>,
    at_first_byte: Reg<bool>,
    jammed: Reg<bool>,
    ring: Ring<9>,
    fetched: Reg<bool>,
    out: Skid<9>,
    /// Whether a frame waits for the pattern behind it, for want of a CRC.
    waits: Constant<bool>,
    fill_byte: Constant<Word<8>>,
}

impl Deframer {
    pub fn new(frame: &MinorFrame) -> Self {
        let bytes = |field: &Field| if let Field::Segment(bits) = field { bits / 8 } else { 0 };
        parts!(Deframer {
            search: Search::new(frame),
            lock: Lock::new(frame),
            walker: Walker::new(frame, false),
            ones: Table::new((0..256_u32).map(|byte| byte.count_ones().into())),
            check: frame.crc.iter().map(|crc| FrameCheck::new(frame, crc.code())).collect(),
            ring: Ring::new(frame.fields.iter().map(bytes).sum::<usize>() + 16, 6),
            waits: Constant::new(frame.crc.is_none()),
            fill_byte: constant(FILL_BYTE),
        })
    }
}

impl Logic for Deframer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.search.s_axis);
        self.walker.clock.next.rst = self.clock.val().rst | (self.state.q.val() == State::Hunt);
        self.locked.next = self.state.q.val() != State::Hunt;
        self.needs_byte.next = self.walker.bits.val() > bit_cast::<4>(self.unread.q.val());
        self.lock.hunting.next = self.state.q.val() == State::Hunt;
        self.lock.sighted.next = self.search.sighted.val();
        self.lock.inverted.next = self.search.inverted.val();
        self.lock.opens.next = self.search.opens.val();
        self.lock.paired.next = self.search.paired.val();
        self.lock.ends_in_fill.next = self.fills.q.val().all();
        self.lock.errors.next = self.errors.q.val();
        self.lock.judges.next =
            (self.state.q.val() == State::Judge) & self.roles.q.val().get_bit(25);
        self.sync_lost.next = self.lock.judges.val() & self.lock.missed.val();

        // The frame's last chunk has been through the CRC.
        self.lock.frame_ends.next = self.roles.q.val().get_bit(19);
        self.lock.crc_holds.next = true;
        for i in 0..self.check.len() {
            self.check[i].restart.next =
                self.roles.q.val().get_bit(7) | (self.state.q.val() == State::Hunt);
            self.check[i].step.next = self.valid.q.val().get_bit(1);
            self.check[i].bits.next = self.bits.q.val().get_bits::<4>(4);
            self.check[i].chunk.next = self.chunk.q.val();
            self.lock.crc_holds.next = self.check[i].is_zero.val();
        }
        self.bad_frame.next = self.lock.frame_ends.val() & !self.lock.crc_holds.val();

        self.wants_byte.next = false;
        self.walker.step.next = false;
        match self.state.q.val() {
            State::Hunt => {
                // After a slip, the pattern may end anywhere in the byte where it was missed.
                self.wants_byte.next = !self.lock.acquires.val();
                self.unread.d.next = self.after.q.val();
                if self.lock.acquires.val() {
                    self.state.d.next = State::Follow;
                }
            }
            State::Follow => {
                self.wants_byte.next = self.ring.roomy.val() & self.needs_byte.val();
                self.walker.step.next = self.ring.roomy.val()
                    & ((self.search.m_axis.tvalid.val() & !self.ending.q.val())
                        | !self.needs_byte.val());
                if self.walker.step.val() {
                    self.unread.d.next =
                        self.unread.q.val() - self.walker.bits.val().get_bits::<3>(0);
                    if self.walker.role.val().get_bit(4) {
                        self.state.d.next = State::Judge;
                    }
                }
            }
            State::Judge => {
                if self.roles.q.val().get_bit(25) {
                    self.state.d.next = State::Follow;
                    if self.lock.loses.val() {
                        self.state.d.next = State::Hunt;
                    }
                } else if !(self.roles.q.val() & 0x4_0810).any() {
                    // The end of the sync pattern is in no stage, so an upset has led here.
                    self.state.d.next = State::Hunt;
                }
            }
        }
        self.search.m_axis.tready.next = self.wants_byte.val() & !self.ending.q.val();
        self.lock.takes.next = self.search.m_axis.tvalid.val() & self.search.m_axis.tready.val();
        self.finishing.d.next = self.ending.q.val()
            & self.wants_byte.val()
            & !(self.valid.q.val().any() | self.finishing.q.val());
        self.lock.finishes.next = self.finishing.q.val();
        if self.finishing.q.val() {
            self.ending.d.next = false;
        }
        if self.lock.takes.val() {
            self.pair.d.next =
                (self.pair.q.val() << 8) | bit_cast::<16>(self.search.m_axis.tdata.val());
            self.after.d.next = self.search.after.val();
            self.ending.d.next = self.search.m_axis.tlast.val() & self.waits.val();
        }

        self.roles.d.next = self.roles.q.val() << 7;
        if self.walker.step.val() {
            self.roles.d.next = (self.roles.q.val() << 7) | bit_cast::<28>(self.walker.role.val());
        }
        self.valid.d.next = (self.valid.q.val() << 1) | self.walker.step.val();
        self.shift.d.next =
            (bit_cast::<4>(self.needs_byte.val()) << 3) | bit_cast::<4>(self.unread.q.val());
        self.mask.d.next = self.walker.mask.val();
        self.value.d.next = self.walker.value.val();
        if self.lock.polarity.val() {
            self.value.d.next = self.walker.value.val() ^ self.walker.mask.val();
        }
        self.bits.d.next = (self.bits.q.val() << 4) | bit_cast::<8>(self.walker.bits.val());
        // A chunk of the sync pattern becomes its wrong bits.
        self.chunk.d.next = self.value.q.val()
            ^ (((bit_cast::<24>(self.pair.q.val()) << 8) >> self.shift.q.val()).get_bits::<8>(0)
                & self.mask.q.val());
        self.ones.x.next = self.chunk.q.val();
        self.chunk_errors.d.next = self.ones.y.val();
        if self.roles.q.val().get_bit(19) {
            self.errors.d.next = 0.into();
        } else if self.roles.q.val().get_bit(14) {
            self.errors.d.next = self.errors.q.val() + bit_cast::<6>(self.chunk_errors.q.val());
        }

        self.ring.write.next = self.roles.q.val().get_bit(8);
        self.ring.write_data.next = (bit_cast::<9>(self.lost.q.val() & self.at_first_byte.q.val())
            << 8)
            | bit_cast::<9>(self.chunk.q.val());
        if self.roles.q.val().get_bit(8) {
            self.fills.d.next =
                (self.fills.q.val() << 1) | (self.chunk.q.val() == self.fill_byte.val());
        }
        self.at_first_byte.d.next = (self.state.q.val() != State::Follow)
            | (self.at_first_byte.q.val() & !self.roles.q.val().get_bit(8));
        self.ring.keep.next = self.lock.keep.val();
        // Only an upset fills the ring with no word kept.
        self.jammed.d.next = !self.ring.roomy.val() & !self.ring.has_kept.val();
        self.ring.rewind.next = self.lock.discard.val() | self.jammed.q.val();
        self.lost.d.next = self.lock.discard.val()
            | self.lock.hunting.val()
            | (self.lost.q.val() & !self.lock.keep.val());
        self.ring.read.next = self.out.s_axis.tready.val() & self.ring.has_kept.val();
        if self.out.s_axis.tready.val() {
            self.fetched.d.next = self.ring.has_kept.val();
        }
        self.out.s_axis.tvalid.next = self.fetched.q.val();
        self.out.s_axis.tlast.next = !self.ring.has_kept.val();
        self.out.s_axis.tdata.next = self.ring.read_data.val();
        self.out.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.out.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.out.m_axis.tlast.val();
        self.m_axis.tdata.next = self.out.m_axis.tdata.val().get_bits::<8>(0);
        self.after_gap.next = self.out.m_axis.tdata.val().get_bit(8);
    }
}
