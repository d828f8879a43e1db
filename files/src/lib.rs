//! What is stored: recordings, frames and link files, and what users are told of them.
//!
//! The command line and the Python package share it, so it needs no gateware. This crate is
//! internal: the stable interface is the `spacefec` crate.

#![expect(missing_docs, reason = "fields and constructors go without where their names say it")]

pub mod formats;
pub mod frame_layer;
pub mod link_file;
pub mod messages;
pub mod mismatch;
pub mod output;
pub mod presets;
pub mod progress;
pub mod recording;
mod signals;
