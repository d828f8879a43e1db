//! The evidence: runs any core in rust-hdl, Verilator or Icarus against the golden model.
//!
//! [`codes`] and [`links`] hold each core's bench, and the adapters that make a simulated core a
//! link's end. This crate is internal: the stable interface is the `spacefec` crate.

mod beats;
mod bench;
pub mod bus;
mod cdc_fifo;
pub mod codes;
mod cores;
mod driver;
mod engines;
mod export_checks;
pub mod frame_layer;
mod frames;
pub mod links;
mod proofs;
mod regression;
mod split_phase;
mod stalls;
mod throughput;
mod transmitter;
pub mod transponder;
pub mod upsets;
mod verify;

pub use beats::{Beat, Step, Taken};
pub use bench::{Expect, Judge, Load, Workload};
pub use cores::{Model, workload};
pub use driver::{Driver, PortId};
pub use engines::{Device, Engine, Register, Upsettable, Verilog, compile, open};
pub use frames::GuardedFrames;
pub use proofs::prove;
pub use regression::{check_page, pairwise, regress, sample, whole_sweep};
pub use split_phase::chips;
pub use stalls::{Pace, Stalls};
pub use throughput::info_bits_per_clock;
pub use transmitter::{CoreTransmitter, Units};
pub use verify::{Plan, Summary, verify, verify_netlist};

/// The example of the manual.
#[cfg(doctest)]
#[doc = include_str!("../../docs/internals/writing-a-core.md")]
struct WritingACore;
