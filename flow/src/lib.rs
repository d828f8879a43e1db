//! What ships: a core's export, and its way through Yosys and nextpnr.
//!
//! This crate is internal: the stable interface is the `spacefec` crate.

pub mod bundle;
pub mod conformance;
pub mod export;
pub mod netlist;
pub mod route_log;
pub mod synth;
pub mod tools;
