//! A core's way through Yosys and nextpnr, and how outside tools are run.
//!
//! This crate is internal: the stable interface is the `spacefec` crate.

pub mod gates;
pub mod netlist;
pub mod route_log;
pub mod synth;
pub mod tools;
pub mod verilog;
