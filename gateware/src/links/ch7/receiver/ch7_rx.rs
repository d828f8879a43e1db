//! The whole receiver.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::{Content, Settings};

use super::assembler::Assembler;
use super::follower::PacketFollower;
use super::reader::{Reader, Report};
use super::restorer::{HeaderCheck, Restorer};
use super::transport::Transport;
use crate::links::ch7::optional;
use crate::links::ch7::pcm::PcmDeframer;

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
    report: Signal<Local, Report>,
    deframer: Vec<PcmDeframer>,
    transport: Transport,
    follower: PacketFollower,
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
    transport_packets_tally: Tally,
    packets_tally: Tally,
    other_streams_tally: Tally,
    stream_changes_tally: Tally,
    reserved_versions_tally: Tally,
    bad_headers_tally: Tally,
    bad_offsets_tally: Tally,
    bad_chains_tally: Tally,
    breaks_tally: Tally,
    other_types_tally: Tally,
    reserved_types_tally: Tally,
    dropped_tally: Tally,
    too_long_tally: Tally,
    bad_frames_tally: Tally,
    sync_losses_tally: Tally,
}

impl Ch7Rx {
    pub fn new(link: &Settings) -> Self {
        let (ch11, tmns) = (link.carries(Content::Ch11), link.carries(Content::Tmns));
        parts!(Ch7Rx {
            deframer: link.minor_frame().map(PcmDeframer::new).into_iter().collect(),
            transport: Transport::new(link),
            ordinary: Assembler::ordinary(link),
            urgent: Assembler::low_latency(link),
            reader: Reader::new(link),
            unqueued: Watchdog::new(8),
            jam: Watchdog::new(32),
            restorer: optional(ch11 || tmns, || Restorer::new(ch11, tmns)),
            header_check: optional(ch11, HeaderCheck::default),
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
        self.locked.next = false;
        self.bad_frames_tally.hit.next = false;
        self.bad_frames.next = self.bad_frames_tally.count.val();
        self.sync_losses_tally.hit.next = false;
        self.sync_losses.next = self.sync_losses_tally.count.val();
        for i in 0..self.deframer.len() {
            axis::link(&mut self.s_axis, &mut self.deframer[i].s_axis);
            axis::join(&mut self.deframer[i].m_axis, &mut self.transport.s_axis);
            self.locked.next = self.deframer[i].locked.val();
            self.bad_frames_tally.hit.next = self.deframer[i].bad_frame.val();
            self.sync_losses_tally.hit.next = self.deframer[i].sync_lost.val();
        }
        self.transport.roomy.next =
            self.ordinary.roomy.val() & self.urgent.roomy.val() & self.reader.roomy.val();
        self.follower.valid.next = self.transport.valid.val();
        self.follower.byte_in.next = self.transport.byte.val();
        self.follower.marks_in.next = self.transport.marks.val();
        self.urgent.events.next = self.transport.events.val();
        self.urgent.byte.next = self.transport.byte.val();
        self.urgent.kind.next = self.transport.kind.val();
        self.ordinary.events.next = self.follower.events.val();
        self.ordinary.byte.next = self.follower.byte.val();
        self.ordinary.kind.next = self.follower.kind.val();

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

        axis::link(&mut self.m_axis, &mut self.reader.m_axis);
        self.report.next = self.reader.m_axis.tuser.val().into();
        for i in 0..self.restorer.len() {
            self.restorer[i].length.next = self.reader.length.val();
            axis::join(&mut self.reader.m_axis, &mut self.restorer[i].s_axis);
            axis::link(&mut self.m_axis, &mut self.restorer[i].m_axis);
            self.report.next = self.restorer[i].m_axis.tuser.val().into();
        }
        for i in 0..self.header_check.len() {
            axis::join(&mut self.restorer[i].m_axis, &mut self.header_check[i].s_axis);
            axis::link(&mut self.m_axis, &mut self.header_check[i].m_axis);
            self.report.next = self.header_check[i].m_axis.tuser.val().into();
        }
        if !self.m_axis.tvalid.val() {
            self.m_axis.tuser.next = 0.into();
        }

        self.fragmented.next = self.m_axis.tvalid.val() & self.report.val().fragmented;
        self.stream_id.next = self.transport.stream_id.val();
        self.test_counter.next = self.follower.test_counter.val();
        self.in_step.next = self.follower.in_step.val();
        self.transport_packets_tally.hit.next = self.follower.began.val();
        self.transport_packets.next = self.transport_packets_tally.count.val();
        self.packets_tally.hit.next = self.reader.push.val();
        self.packets.next = self.packets_tally.count.val();
        self.other_streams_tally.hit.next = self.transport.faults.val().other_stream;
        self.other_streams.next = self.other_streams_tally.count.val();
        self.stream_changes_tally.hit.next = self.transport.faults.val().stream_change;
        self.stream_changes.next = self.stream_changes_tally.count.val();
        self.reserved_versions_tally.hit.next = self.transport.faults.val().reserved_version;
        self.reserved_versions.next = self.reserved_versions_tally.count.val();
        self.bad_headers_tally.hit.next = self.transport.faults.val().bad_header;
        self.bad_headers.next = self.bad_headers_tally.count.val();
        self.bad_offsets_tally.hit.next = self.transport.faults.val().bad_offset;
        self.bad_offsets.next = self.bad_offsets_tally.count.val();
        self.bad_chains_tally.hit.next = self.transport.events.val().abandons;
        self.bad_chains.next = self.bad_chains_tally.count.val();
        self.breaks_tally.hit.next = self.follower.events.val().abandons;
        self.breaks.next = self.breaks_tally.count.val();
        self.other_types_tally.hit.next =
            self.ordinary.other_type.val() | self.urgent.other_type.val();
        self.other_types.next = self.other_types_tally.count.val();
        self.reserved_types_tally.hit.next =
            self.ordinary.reserved_type.val() | self.urgent.reserved_type.val();
        self.reserved_types.next = self.reserved_types_tally.count.val();
        self.dropped_tally.hit.next = self.ordinary.drops.val() | self.urgent.drops.val();
        self.dropped.next = self.dropped_tally.count.val();
        self.too_long_tally.hit.next = self.ordinary.too_long.val() | self.urgent.too_long.val();
        self.too_long.next = self.too_long_tally.count.val();
    }
}
