//! The gateware of spacefec: what is built.
//!
//! [`codes`] and [`links`] mirror the golden model, from which they take only settings, constants
//! and field arithmetic. This crate is internal: the stable interface is the `spacefec` crate.

pub mod bus;
pub mod catalogue;
pub mod cdc_fifo;
pub mod codes;
pub mod frame_layer;
pub mod links;
pub mod spec;
pub mod timing;
pub mod transponder;
pub mod upsets;
