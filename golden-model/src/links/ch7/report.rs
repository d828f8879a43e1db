//! What a receiver gives: packets, and counts of all that it met.

use std::ops::{Index, IndexMut};

use super::{Content, Lane, Settings};
use crate::choices;
use crate::options::Choice;

/// A received source packet, with its original header.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet {
    /// Its bytes.
    pub data: Vec<u8>,
    /// Its type.
    pub content: Content,
    /// How it travelled.
    pub lane: Lane,
    /// Whether every piece of it had a CRC.
    pub has_crc: bool,
    /// Whether it was joined from fragments.
    pub fragmented: bool,
    /// Whether a CRC or a check of its header failed.
    pub bad: bool,
    /// The transport packet in which it ended, counted from 0.
    pub transport_packet: u64,
}

impl Packet {
    /// Whether the CRCs of its pieces confirm the whole of it.
    ///
    /// They cannot show that whole fragments are missing. They also start at zero, so they hold
    /// for the zeros that a fade leaves, which only the minor frame's CRC tells from data.
    pub fn is_confirmed(&self, link: &Settings) -> bool {
        let has_frame_crc = link.minor_frame().is_some_and(|frame| frame.crc.is_some());
        let may_be_a_fade = !has_frame_crc && self.data.iter().all(|&byte| byte == 0);
        self.has_crc && !self.bad && !self.fragmented && !may_be_a_fade
    }
}

choices! {
    /// What a receiver counts, under the names of the core's status ports.
    pub enum Count {
        /// Transport packets.
        TransportPackets = "transport_packets",
        /// Source packets delivered, bad ones included.
        Packets = "packets",
        /// Transport packets of a stream that was not asked for.
        OtherStreams = "other_streams",
        /// Changes of stream ID where none was asked for.
        StreamChanges = "stream_changes",
        /// Transport packets of a reserved version.
        ReservedVersions = "reserved_versions",
        /// Transport packets whose header cannot be corrected.
        BadHeaders = "bad_headers",
        /// Offsets past the end.
        BadOffsets = "bad_offsets",
        /// Chains of low-latency packets that cannot be followed to their end.
        BadChains = "bad_chains",
        /// Times that the run of ordinary packets was lost.
        Breaks = "breaks",
        /// Encapsulation packets of a type that was not asked for.
        OtherTypes = "other_types",
        /// Encapsulation packets of a reserved type.
        ReservedTypes = "reserved_types",
        /// Incomplete or empty packets, and fragments without their start.
        Dropped = "dropped",
        /// Packets beyond the limit of reassembly.
        TooLong = "too_long",
        /// Minor frames with a wrong CRC.
        BadFrames = "bad_frames",
        /// Sync patterns that were not where they should be.
        SyncLosses = "sync_losses",
    }
}

/// A number for each [`Count`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts([u64; Count::ALL.len()]);

impl Counts {
    pub(super) fn add(&mut self, count: Count) {
        self[count] += 1;
    }
}

impl Index<Count> for Counts {
    type Output = u64;

    fn index(&self, count: Count) -> &u64 {
        &self.0[count as usize]
    }
}

impl IndexMut<Count> for Counts {
    fn index_mut(&mut self, count: Count) -> &mut u64 {
        &mut self.0[count as usize]
    }
}
