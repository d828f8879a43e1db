//! The telemetry link (CCSDS 101.0-B-6, with the additions of 131.0-B-5).

pub mod block_receiver;
pub mod campaign;
pub mod receiver;
pub mod transmitter;
