//! The golden model of spacefec: what is right.
//!
//! [`codes`] holds each code once and [`links`] wires codes together as the standards do. Nothing
//! here knows of hardware. This crate is internal: the stable interface is the `spacefec` crate.

#![forbid(unsafe_code)]

pub mod channel;
pub mod codes;
pub mod links;
pub mod options;
pub mod parts;
pub mod setting;
pub mod soft;
pub mod stream;
pub mod symbols;
