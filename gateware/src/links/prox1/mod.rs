//! The Proximity-1 coding and synchronization sublayer (CCSDS 211.2-B-2).

mod header;
pub mod receiver;
mod time_tag;
pub mod transmitter;

use crate::catalogue::Entry;

/// The cores of this module.
pub const CORES: &[Entry] = &[transmitter::ENTRY, receiver::ENTRY];
