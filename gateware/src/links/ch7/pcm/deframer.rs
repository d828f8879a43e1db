//! Finds minor frames at any bit offset, and gives the transport packets of those that count.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::FILL_BYTE;
use spacefec_model::links::ch7::minor_frame::{Field, MinorFrame};

use super::cutter::ChunkCutter;
use super::layout::Walker;
use super::lock::Lock;
use super::search::SyncSearch;
use crate::links::ch7::buffers::ring_plan;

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
pub struct PcmDeframer {
    pub clock: Signal<In, Domain>,
    /// `tlast` ends the stream, which releases a frame that waits. More bytes may follow it.
    pub s_axis: Sink<8>,
    /// Transport packets. One has `tlast` unless the next is already whole, which is often enough
    /// to end a misalignment by an upset.
    ///
    /// `tuser`: One was lost before this byte.
    pub m_axis: Source<8, 1>,
    pub locked: Signal<Out, bool>,
    /// Events to count.
    pub bad_frame: Signal<Out, bool>,
    pub sync_lost: Signal<Out, bool>,
    needs_byte: Signal<Local, bool>,
    wants_byte: Signal<Local, bool>,
    search: SyncSearch,
    lock: Lock,
    walker: Walker,
    state: Reg<State>,
    /// The bits of the latest byte that are unread.
    unread: Reg<Word<3>>,
    /// Whether that byte had `tlast`, and whether all of it has since been read.
    ending: Reg<bool>,
    finishing: Reg<bool>,
    cutter: ChunkCutter,
    /// Whether each of the last two bytes written was fill.
    fills: Reg<Word<2>>,
    /// Whether a frame was lost since the last that was kept.
    lost: Reg<bool>,
    at_first_byte: Reg<bool>,
    /// Each byte below its `tuser`.
    ring: Ring<9>,
    /// Whether a frame waits for the pattern behind it, for want of a CRC.
    waits: Constant<bool>,
    fill_byte: Constant<Word<8>>,
}

impl PcmDeframer {
    pub fn new(frame: &MinorFrame) -> Self {
        let bytes = |field: &Field| if let Field::Segment(bits) = field { bits / 8 } else { 0 };
        let plan = ring_plan(frame.fields.iter().map(bytes).sum::<usize>() + 16, 6);
        parts!(PcmDeframer {
            search: SyncSearch::new(frame),
            lock: Lock::new(frame),
            walker: Walker::new(frame, false),
            cutter: ChunkCutter::new(frame),
            ring: Ring::new(RingPlan { reading: Reading::Registered, ..plan }),
            waits: Constant::new(frame.crc.is_none()),
            fill_byte: constant(FILL_BYTE),
        })
    }
}

impl Logic for PcmDeframer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.search.s_axis);
        self.walker.clock.next.rst = self.clock.val().rst | (self.state.q.val() == State::Hunt);
        self.locked.next = self.state.q.val() != State::Hunt;
        self.needs_byte.next = self.walker.chunk.val().bits > bit_cast::<4>(self.unread.q.val());
        self.lock.hunting.next = self.state.q.val() == State::Hunt;
        self.lock.sighting.next = self.search.m_axis.tuser.val().into();
        self.lock.ends_in_fill.next = self.fills.q.val().all();
        self.lock.errors.next = self.cutter.errors.val();
        self.lock.judges.next = (self.state.q.val() == State::Judge) & self.cutter.counted.val();
        self.sync_lost.next = self.lock.judges.val() & self.lock.missed.val();
        self.lock.frame_ends.next = self.cutter.frame_ends.val();
        self.lock.crc_holds.next = self.cutter.crc_holds.val();
        self.bad_frame.next = self.lock.frame_ends.val() & !self.lock.crc_holds.val();

        self.wants_byte.next = false;
        self.walker.step.next = false;
        match self.state.q.val() {
            State::Hunt => {
                // After a slip, the pattern may end anywhere in the byte where it was missed.
                self.wants_byte.next = !self.lock.acquires.val();
                self.unread.d.next = self.lock.after.val();
                if self.lock.acquires.val() {
                    self.state.d.next = State::Follow;
                }
            }
            State::Follow => {
                self.wants_byte.next = self.ring.room.val() & self.needs_byte.val();
                self.walker.step.next = self.ring.room.val()
                    & ((self.search.m_axis.tvalid.val() & !self.ending.q.val())
                        | !self.needs_byte.val());
                if self.walker.step.val() {
                    self.unread.d.next =
                        self.unread.q.val() - self.walker.chunk.val().bits.get_bits::<3>(0);
                    if self.walker.role.val().ends_sync {
                        self.state.d.next = State::Judge;
                    }
                }
            }
            State::Judge => {
                if self.cutter.counted.val() {
                    self.state.d.next = State::Follow;
                    if self.lock.loses.val() {
                        self.state.d.next = State::Hunt;
                    }
                } else if !self.cutter.counting.val() {
                    // The end of the sync pattern is in no stage, so an upset has led here.
                    self.state.d.next = State::Hunt;
                }
            }
        }
        self.search.m_axis.tready.next = self.wants_byte.val() & !self.ending.q.val();
        self.lock.takes.next = self.search.m_axis.tvalid.val() & self.search.m_axis.tready.val();
        self.finishing.d.next = self.ending.q.val()
            & self.wants_byte.val()
            & !(self.cutter.busy.val() | self.finishing.q.val());
        self.lock.finishes.next = self.finishing.q.val();
        if self.finishing.q.val() {
            self.ending.d.next = false;
        }
        if self.lock.takes.val() {
            self.ending.d.next = self.search.m_axis.tlast.val() & self.waits.val();
        }

        self.cutter.step.next = self.walker.step.val();
        self.cutter.takes.next = self.lock.takes.val();
        self.cutter.byte.next = self.search.m_axis.tdata.val();
        self.cutter.chunk.next = self.walker.chunk.val();
        self.cutter.unread.next =
            (bit_cast::<4>(self.needs_byte.val()) << 3) | bit_cast::<4>(self.unread.q.val());
        self.cutter.inverted.next = self.lock.polarity.val();
        self.cutter.hunting.next = self.lock.hunting.val();

        self.ring.write.next = self.cutter.is_packet.val();
        self.ring.word.next = bit_cast::<9>(self.cutter.data.val())
            .replace_bit(8, self.lost.q.val() & self.at_first_byte.q.val());
        if self.cutter.is_packet.val() {
            self.fills.d.next =
                (self.fills.q.val() << 1) | (self.cutter.data.val() == self.fill_byte.val());
        }
        self.at_first_byte.d.next = (self.state.q.val() != State::Follow)
            | (self.at_first_byte.q.val() & !self.cutter.is_packet.val());
        self.ring.commit.next = self.lock.keep.val();
        self.ring.rewind.next = self.lock.discard.val();
        self.ring.release.next = false;
        self.ring.replay.next = false;
        self.lost.d.next = self.lock.discard.val()
            | self.lock.hunting.val()
            | (self.lost.q.val() & !self.lock.keep.val());
        self.ring.m_axis.tready.next = self.m_axis.tready.val();
        self.m_axis.tvalid.next = self.ring.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.ring.m_axis.tlast.val();
        self.m_axis.tdata.next = self.ring.m_axis.tdata.val().get_bits::<8>(0);
        self.m_axis.tuser.next = self.ring.m_axis.tdata.val().get_bits::<1>(8);
    }
}
