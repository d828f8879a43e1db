//! Packets in the uplink's frames: TC (CCSDS 232.0-B) or USLP (732.1-B), under COP-1 (232.1-B-2).

mod clcw;
mod farm;
mod frame;
mod packer;
mod reassembly;
mod settings;
mod unpacker;

pub use clcw::Clcw;
pub use farm::Farm;
pub use frame::{Command, Fault, Header, Position, Service, length};
pub use packer::*;
pub use settings::*;
pub use unpacker::{Counts, Fate, Outcome, Unpacker};
