//! The frame layer: packets into downlink frames, and uplink frames through FARM-1.

pub mod deframer;
pub mod framer;
mod meter;
