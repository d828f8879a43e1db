//! The Proximity-1 coding and synchronization sublayer (CCSDS 211.2-B-2), with the version-4
//! frames of its successor.

mod one_version;
pub mod pltu;
pub mod receiver;
mod settings;
pub mod time_tag;
mod transmitter;

pub use one_version::OneVersion;
pub use receiver::Prox1Receiver;
pub use settings::*;
pub use transmitter::Prox1Transmitter;
