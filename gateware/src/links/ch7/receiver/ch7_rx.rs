//! The whole receiver.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{Content, Count, Settings};
use spacefec_model::options::Choice;

use super::assembler::Assembler;
use super::follower::Follower;
use super::parser::Events;
use super::reader::Reader;
use super::restorer::{HeaderCheck, Restorer};
use super::transport::Transport;
use crate::links::ch7::optional;
use crate::links::ch7::pcm::Deframer;

/// Chapter 7 receiver.
///
/// A packet leaves once it is whole, so one with a piece missing never does.
///
/// If an upset makes the rings contradict the reader's queue, all three are emptied.
///
/// **Throughput:** a byte a clock on `s_axis`, with no gap between transport packets.
#[derive(LogicBlock, Parts, Core)]
pub struct Ch7Rx {
    pub clock: Signal<In, Domain>,
    /// `tuser`: On a transport packet's first byte: one was lost before it.
    pub s_axis: Sink<8, 1>,
    /// `tuser`: With tlast, bit 0: the packet is bad. On every beat, bits 3..1: its type code; bit
    /// 4: it had low latency; bit 5: it had a CRC.
    pub m_axis: Source<8, 6>,
    /// The packet on offer was joined from fragments, so its CRCs do not show that it is whole.
    pub fragmented: Signal<Out, bool>,
    /// The stream of the last transport packet that was taken.
    pub stream_id: Signal<Out, Word<4>>,
    /// The last test counter, corrected.
    pub test_counter: Signal<Out, Word<12>>,
    /// The run of ordinary packets is being followed.
    pub in_step: Signal<Out, bool>,
    /// Minor frames are being followed.
    pub locked: Signal<Out, bool>,
    /// Transport packets.
    pub transport_packets: EventCount,
    /// Source packets delivered, bad ones included.
    pub packets: EventCount,
    /// Transport packets of a stream that was not asked for.
    pub other_streams: EventCount,
    /// Changes of stream ID where none was asked for.
    pub stream_changes: EventCount,
    /// Transport packets of a reserved version.
    pub reserved_versions: EventCount,
    /// Transport packets whose header cannot be corrected.
    pub bad_headers: EventCount,
    /// Offsets past the end.
    pub bad_offsets: EventCount,
    /// Chains of low-latency packets that cannot be followed to their end.
    pub bad_chains: EventCount,
    /// Times that the run of ordinary packets was lost.
    pub breaks: EventCount,
    /// Encapsulation packets of a type that was not asked for.
    pub other_types: EventCount,
    /// Encapsulation packets of a reserved type.
    pub reserved_types: EventCount,
    /// Incomplete or empty packets, and fragments without their start.
    pub dropped: EventCount,
    /// Packets beyond the limit of reassembly.
    pub too_long: EventCount,
    /// Minor frames with a wrong CRC.
    pub bad_frames: EventCount,
    /// Sync patterns that were not where they should be.
    pub sync_losses: EventCount,
    beat: Signal<Local, Word<15>>,
    deframer: Vec<Deframer>,
    transport: Transport,
    follower: Follower,
    ordinary: Assembler,
    urgent: Assembler,
    reader: Reader,
    /// The reset of the assemblers and of that queue.
    restart: Reg<bool>,
    /// Whether a ring holds a packet that is not queued, and whether one is full with none.
    unqueued: Watchdog,
    jam: Watchdog,
    restorer: Vec<Restorer>,
    header_check: Vec<HeaderCheck>,
    /// One for each count, in the order of the ports.
    tallies: Vec<Tally>,
}

impl Ch7Rx {
    pub fn new(link: &Settings) -> Self {
        let (ch11, tmns) = (link.carries(Content::Ch11), link.carries(Content::Tmns));
        parts!(Ch7Rx {
            deframer: link.minor_frame().map(Deframer::new).into_iter().collect(),
            transport: Transport::new(link),
            follower: Follower::new(),
            ordinary: Assembler::ordinary(link),
            urgent: Assembler::low_latency(link),
            reader: Reader::new(link),
            unqueued: Watchdog::new(8),
            jam: Watchdog::new(32),
            restorer: optional(ch11 || tmns, || Restorer::new(ch11, tmns)),
            header_check: optional(ch11, HeaderCheck::new),
            tallies: Count::ALL.iter().map(|_| Tally::default()).collect(),
        })
    }
}

impl Logic for Ch7Rx {
    #[hdl_gen]
    fn update(&mut self) {
        self.ordinary.clock.next.rst = self.clock.val().rst | self.restart.q.val();
        self.urgent.clock.next = self.ordinary.clock.val();
        self.reader.restart.next = self.restart.q.val();
        self.unqueued.suspect.next =
            self.reader.resting.val() & (self.ordinary.holds.val() | self.urgent.holds.val());
        self.jam.suspect.next = self.reader.resting.val() & !self.transport.roomy.val();
        self.restart.d.next = self.ordinary.overdrawn.val()
            | self.urgent.overdrawn.val()
            | self.unqueued.expired.val()
            | self.jam.expired.val();
        axis::link(&mut self.s_axis, &mut self.transport.s_axis);
        self.transport.after_gap.next = self.s_axis.tuser.val().any();
        self.locked.next = false;
        self.tallies[13].hit.next = false;
        self.bad_frames.next = self.tallies[13].count.val();
        self.tallies[14].hit.next = false;
        self.sync_losses.next = self.tallies[14].count.val();
        for i in 0..self.deframer.len() {
            axis::link(&mut self.s_axis, &mut self.deframer[i].s_axis);
            axis::join(&mut self.deframer[i].m_axis, &mut self.transport.s_axis);
            self.transport.after_gap.next = self.deframer[i].after_gap.val();
            self.locked.next = self.deframer[i].locked.val();
            self.tallies[13].hit.next = self.deframer[i].bad_frame.val();
            self.tallies[14].hit.next = self.deframer[i].sync_lost.val();
        }
        self.transport.roomy.next =
            self.ordinary.roomy.val() & self.urgent.roomy.val() & self.reader.roomy.val();
        self.follower.valid.next = self.transport.valid.val();
        self.follower.byte.next = self.transport.byte.val();
        self.follower.marks.next = self.transport.marks.val();
        Events::join(&mut self.transport.urgent, &mut self.urgent.events);
        Events::join(&mut self.follower.events, &mut self.ordinary.events);

        // The two lanes never have an event in the same clock: a transport packet's header and a
        // low-latency packet's take longer than the second window does.
        self.reader.push.next = self.ordinary.whole.val() | self.urgent.whole.val();
        self.reader.descriptor.next = self.ordinary.descriptor.val();
        if self.urgent.whole.val() {
            self.reader.descriptor.next = self.urgent.descriptor.val();
        }
        self.ordinary.read.next = self.reader.read_ordinary.val();
        self.urgent.read.next = self.reader.read_urgent.val();
        self.reader.ordinary.next = self.ordinary.payload.val();
        self.reader.urgent.next = self.urgent.payload.val();

        self.beat.next = self.reader.m_axis.tdata.val();
        self.m_axis.tvalid.next = self.reader.m_axis.tvalid.val();
        self.m_axis.tlast.next = self.reader.m_axis.tlast.val();
        self.reader.m_axis.tready.next = self.m_axis.tready.val();
        for i in 0..self.restorer.len() {
            self.restorer[i].length.next = self.reader.length.val();
            axis::join(&mut self.reader.m_axis, &mut self.restorer[i].s_axis);
            self.beat.next = self.restorer[i].m_axis.tdata.val();
            self.m_axis.tvalid.next = self.restorer[i].m_axis.tvalid.val();
            self.m_axis.tlast.next = self.restorer[i].m_axis.tlast.val();
            self.restorer[i].m_axis.tready.next = self.m_axis.tready.val();
        }
        for i in 0..self.header_check.len() {
            axis::join(&mut self.restorer[i].m_axis, &mut self.header_check[i].s_axis);
            self.beat.next = self.header_check[i].m_axis.tdata.val();
            self.m_axis.tvalid.next = self.header_check[i].m_axis.tvalid.val();
            self.m_axis.tlast.next = self.header_check[i].m_axis.tlast.val();
            self.header_check[i].m_axis.tready.next = self.m_axis.tready.val();
        }
        self.m_axis.tdata.next = self.beat.val().get_bits::<8>(0);
        self.m_axis.tuser.next = 0.into();
        if self.m_axis.tvalid.val() {
            self.m_axis.tuser.next = self.beat.val().get_bits::<6>(8);
        }

        self.fragmented.next = self.m_axis.tvalid.val() & self.beat.val().get_bit(14);
        self.stream_id.next = self.transport.stream_id.val();
        self.test_counter.next = self.follower.test_counter.val();
        self.in_step.next = self.follower.in_step.val();
        self.tallies[0].hit.next = self.follower.began.val();
        self.transport_packets.next = self.tallies[0].count.val();
        self.tallies[1].hit.next = self.reader.push.val();
        self.packets.next = self.tallies[1].count.val();
        self.tallies[2].hit.next = self.transport.other_stream.val();
        self.other_streams.next = self.tallies[2].count.val();
        self.tallies[3].hit.next = self.transport.stream_change.val();
        self.stream_changes.next = self.tallies[3].count.val();
        self.tallies[4].hit.next = self.transport.reserved_version.val();
        self.reserved_versions.next = self.tallies[4].count.val();
        self.tallies[5].hit.next = self.transport.bad_header.val();
        self.bad_headers.next = self.tallies[5].count.val();
        self.tallies[6].hit.next = self.transport.bad_offset.val();
        self.bad_offsets.next = self.tallies[6].count.val();
        self.tallies[7].hit.next = self.transport.bad_chain.val();
        self.bad_chains.next = self.tallies[7].count.val();
        self.tallies[8].hit.next = self.follower.events.abandons.val();
        self.breaks.next = self.tallies[8].count.val();
        self.tallies[9].hit.next = self.ordinary.other_type.val() | self.urgent.other_type.val();
        self.other_types.next = self.tallies[9].count.val();
        self.tallies[10].hit.next =
            self.ordinary.reserved_type.val() | self.urgent.reserved_type.val();
        self.reserved_types.next = self.tallies[10].count.val();
        self.tallies[11].hit.next = self.ordinary.drops.val() | self.urgent.drops.val();
        self.dropped.next = self.tallies[11].count.val();
        self.tallies[12].hit.next = self.ordinary.too_long.val() | self.urgent.too_long.val();
        self.too_long.next = self.tallies[12].count.val();
    }
}
