//! The telemetry link (CCSDS 101.0-B-6, with the additions of 131.0-B-5).

pub mod receiver;
mod receiver_specs;
pub mod switchable;
pub mod transmitter;

pub use receiver_specs::{FrameSyncSpec, TmRxSpec};
