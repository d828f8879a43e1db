//! The telemetry link (CCSDS 101.0-B-6, with the additions of 131.0-B-5).

pub mod block_receiver;
mod coding;
pub mod idle;
pub mod marker;
pub mod modes;
pub mod receiver;
mod reception;
pub mod rivals;
mod settings;
pub mod thresholds;
mod transmitter;
mod transmitter_settings;
pub mod verdict;
mod wide;

pub use coding::*;
pub use reception::*;
pub use settings::*;
pub use transmitter::TmTransmitter;
pub use transmitter_settings::TransmitterSettings;
pub use wide::{ENCODER_LANES, Wide};
