//! The chapter 7 receiver.
//!
//! ```text
//!                                   +-> Parser ---------------> Assembler -+
//! s_axis -> PCM -> Window -> Transport                                     +-> Reader -> Restorer
//!                                   +-> Window -> Follower ---> Assembler -+
//! ```
//!
//! A header of the ordinary packets may be split by a transport packet's header and by low-latency
//! packets. So those are taken out first, and a second Golay decoder reads what is left. From the
//! input to the assemblers nothing ever stalls: `tready` drops while the rings still have room for
//! what is on its way.

mod assembler;
mod follower;
mod parser;
mod reader;
mod restorer;
mod transport;
mod window;

use spacefec_model::links::ch7::{Content, Count, Settings};
use spacefec_model::options::{Choice, Options, SettingsError};
use spacefec_model::refuse;

use self::assembler::Assembler;
use self::follower::Follower;
use self::parser::Events;
use self::reader::Reader;
use self::restorer::{HeaderCheck, Restorer};
use self::transport::Transport;
use super::optional;
use super::pcm::Deframer;
use crate::design::Design;
use crate::hdl::*;

/// The longest packet that a core reassembles. The longest of chapter 11, but for a setup record,
/// has an eighth of this.
const MOST_PACKET_BYTES: usize = 1 << 22;

pub fn build(options: &Options) -> Result<Design, SettingsError> {
    let link = Settings::new(options)?;
    if link.max_packet_bytes() > MOST_PACKET_BYTES {
        refuse!(
            "a core holds a whole packet in its memory: use --max-packet-bytes {MOST_PACKET_BYTES} \
             or less, or decode with --engine model"
        );
    }
    let design = Design::new(Ch7Rx::new(&link), link.options())
        .non_standard(link.non_standard())
        .describe("s_axis_tdata", "A byte of the stream, its first bit highest")
        .describe("m_axis_tdata", "A byte of a packet")
        .describe("m_axis_tlast", "It ends the packet");
    Ok(match link.minor_frame() {
        Some(frame) => {
            let last = match frame.crc {
                Some(_) => "Ignored",
                None => {
                    "It ends the stream, so that the last frame need not wait for a sync pattern"
                }
            };
            design.without(&["s_axis_tuser"]).describe("s_axis_tlast", last)
        }
        None => design
            .without(&["locked", "bad_frames", "sync_losses"])
            .describe("s_axis_tlast", "It ends a transport packet; may be tied to 0"),
    })
}

/// Chapter 7 receiver. The meaning of each port is at the end of this file.
///
/// A packet leaves once it is whole, so one with a piece missing never does.
///
/// If an upset makes the rings contradict the reader's queue, all three are emptied.
///
/// **Throughput:** a byte a clock on `s_axis`, with no gap between transport packets.
#[derive(LogicBlock, Default)]
pub struct Ch7Rx {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    pub s_axis_tuser: Signal<In, bool>,
    pub m_axis: Source<8>,
    pub m_axis_tuser: Signal<Out, Word<6>>,
    pub fragmented: Signal<Out, bool>,
    pub stream_id: Signal<Out, Word<4>>,
    pub test_counter: Signal<Out, Word<12>>,
    pub in_step: Signal<Out, bool>,
    pub locked: Signal<Out, bool>,
    pub transport_packets: Signal<Out, Word<32>>,
    pub packets: Signal<Out, Word<32>>,
    pub other_streams: Signal<Out, Word<32>>,
    pub stream_changes: Signal<Out, Word<32>>,
    pub reserved_versions: Signal<Out, Word<32>>,
    pub bad_headers: Signal<Out, Word<32>>,
    pub bad_offsets: Signal<Out, Word<32>>,
    pub bad_chains: Signal<Out, Word<32>>,
    pub breaks: Signal<Out, Word<32>>,
    pub other_types: Signal<Out, Word<32>>,
    pub reserved_types: Signal<Out, Word<32>>,
    pub dropped: Signal<Out, Word<32>>,
    pub too_long: Signal<Out, Word<32>>,
    pub bad_frames: Signal<Out, Word<32>>,
    pub sync_losses: Signal<Out, Word<32>>,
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
    fn new(link: &Settings) -> Self {
        let (ch11, tmns) = (link.carries(Content::Ch11), link.carries(Content::Tmns));
        Self {
            deframer: link.minor_frame().map(Deframer::new).into_iter().collect(),
            transport: Transport::new(link),
            follower: Follower::new(),
            ordinary: Assembler::ordinary(link),
            urgent: Assembler::low_latency(link),
            reader: Reader::new(link),
            restart: Reg::cleared(),
            unqueued: Watchdog::new(8),
            jam: Watchdog::new(32),
            restorer: optional(ch11 || tmns, || Restorer::new(ch11, tmns)),
            header_check: optional(ch11, HeaderCheck::new),
            tallies: Count::ALL.iter().map(|_| Tally::default()).collect(),
            ..Self::default()
        }
    }
}

impl Logic for Ch7Rx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, restart);
        clock!(self, clock, transport, follower, ordinary, urgent, reader, unqueued, jam);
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
        for i in 0..self.tallies.len() {
            self.tallies[i].clock.next = self.clock.val();
        }
        Sink::<8>::link(&mut self.s_axis, &mut self.transport.s_axis);
        self.transport.after_gap.next = self.s_axis_tuser.val();
        self.locked.next = false;
        self.tallies[13].hit.next = false;
        self.bad_frames.next = self.tallies[13].count.val();
        self.tallies[14].hit.next = false;
        self.sync_losses.next = self.tallies[14].count.val();
        for i in 0..self.deframer.len() {
            self.deframer[i].clock.next = self.clock.val();
            Sink::<8>::link(&mut self.s_axis, &mut self.deframer[i].s_axis);
            Source::<8>::join(&mut self.deframer[i].m_axis, &mut self.transport.s_axis);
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
            self.restorer[i].clock.next = self.clock.val();
            self.restorer[i].length.next = self.reader.length.val();
            Source::<15>::join(&mut self.reader.m_axis, &mut self.restorer[i].s_axis);
            self.beat.next = self.restorer[i].m_axis.tdata.val();
            self.m_axis.tvalid.next = self.restorer[i].m_axis.tvalid.val();
            self.m_axis.tlast.next = self.restorer[i].m_axis.tlast.val();
            self.restorer[i].m_axis.tready.next = self.m_axis.tready.val();
        }
        for i in 0..self.header_check.len() {
            self.header_check[i].clock.next = self.clock.val();
            Source::<15>::join(&mut self.restorer[i].m_axis, &mut self.header_check[i].s_axis);
            self.beat.next = self.header_check[i].m_axis.tdata.val();
            self.m_axis.tvalid.next = self.header_check[i].m_axis.tvalid.val();
            self.m_axis.tlast.next = self.header_check[i].m_axis.tlast.val();
            self.header_check[i].m_axis.tready.next = self.m_axis.tready.val();
        }
        self.m_axis.tdata.next = self.beat.val().get_bits::<8>(0);
        self.m_axis_tuser.next = 0.into();
        if self.m_axis.tvalid.val() {
            self.m_axis_tuser.next = self.beat.val().get_bits::<6>(8);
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

core_ports!(Ch7Rx,
    inputs {
        s_axis_tuser: "On a transport packet's first byte: one was lost before it",
    }
    outputs {
        m_axis_tuser: "With tlast, bit 0: the packet is bad. On every beat, bits 3..1: its type code; bit 4: it had low latency; bit 5: it had a CRC",
        fragmented: "The packet on offer was joined from fragments, so its CRCs do not show that it is whole",
        stream_id: "The stream of the last transport packet that was taken",
        test_counter: "The last test counter, corrected",
        in_step: "The run of ordinary packets is being followed",
        locked: "Minor frames are being followed",
        transport_packets: "Transport packets",
        packets: "Source packets delivered, bad ones included",
        other_streams: "Transport packets of a stream that was not asked for",
        stream_changes: "Changes of stream ID where none was asked for",
        reserved_versions: "Transport packets of a reserved version",
        bad_headers: "Transport packets whose header cannot be corrected",
        bad_offsets: "Offsets past the end",
        bad_chains: "Chains of low-latency packets that cannot be followed to their end",
        breaks: "Times that the run of ordinary packets was lost",
        other_types: "Encapsulation packets of a type that was not asked for",
        reserved_types: "Encapsulation packets of a reserved type",
        dropped: "Incomplete or empty packets, and fragments without their start",
        too_long: "Packets beyond the limit of reassembly",
        bad_frames: "Minor frames with a wrong CRC",
        sync_losses: "Sync patterns that were not where they should be",
    }
);
