//! Packets in the downlink's frames: TM (CCSDS 132.0-B-3), AOS (732.0-B-4) and USLP (732.1-B).

mod belief;
mod census;
pub mod fhec;
mod fields;
mod gaps;
mod header;
mod layout;
mod packer;
mod settings;
mod unpacker;

pub use belief::{Belief, WITNESS_FRAMES};
pub use census::{Census, Tally};
pub use fields::Fault;
pub use gaps::Gaps;
pub use header::Header;
pub use layout::*;
pub use packer::{ChannelPacker, Packer};
pub use settings::Settings;
pub use unpacker::{Counts, Seen, Unpacker};

/// The first header pointer of a TM or AOS frame in which no packet starts.
pub const NO_PACKET_START: usize = 0x7FF;
/// The first header pointer of a TM or AOS frame that holds only idle data.
pub const ONLY_IDLE_DATA: usize = 0x7FE;
/// The virtual channel of idle AOS and USLP frames.
pub const IDLE_CHANNEL: usize = 63;
