//! The Proximity-1 coding and synchronization sublayer (CCSDS 211.2-B-2).

mod header;
pub mod receiver;
mod time_tag;
pub mod transmitter;
