//! The golden model of spacefec: what is right.
//!
//! [`codes`] holds each code once, [`links`] wires codes together as the standards do, and
//! [`frame_layer`] carries packets in their frames. Nothing here knows of hardware. This crate is
//! internal: the stable interface is the `spacefec` crate.

#![forbid(unsafe_code)]

pub mod channel;
pub mod codes;
pub mod frame_layer;
pub mod links;
pub mod options;
pub mod parts;
pub mod setting;
pub mod soft;
pub mod stream;
pub mod symbols;
