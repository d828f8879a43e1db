//! The passes behind `--harden`, which protect any core's netlist against upsets.
//!
//! The core is flattened into one set of registers and memories. Each memory gets a code and a
//! scrubber, each output stream a spoiler, and what is constant or never read is pruned. What is
//! left is built once or three times. This crate is internal: the stable interface is the
//! `spacefec` crate.

mod blocks;
mod copies;
mod events;
mod flat;
mod flatten;
mod gates;
mod marks;
mod memory;
mod modules;
mod prune;
mod spoil;
mod voters;

use spacefec_hdl::design::Hardening;
use spacefec_hdl::netlist::{Error, Netlist};

use crate::flat::Flat;
use crate::marks::Paths;

/// The instances of a triplicated core, which synthesis puts ahead of the names of their cells.
pub const COPIES: [&str; 3] = ["copy_0", "copy_1", "copy_2"];

/// `netlist` with the same ports and, without an upset, the same outputs in every clock.
///
/// It must hold the part [`Hardening::MONITOR`].
pub fn harden(netlist: &Netlist, hardening: Hardening) -> Result<Netlist, Error> {
    let mut flat = Flat::of(netlist)?;
    let exposures = spoil::exposures(&flat, &netlist.ports);
    let paths = Paths::of(&flat);
    let findings = memory::protect(&mut flat)?;
    let spoiling = spoil::outputs(&mut flat, &exposures, &findings, &paths, hardening)?;
    if let Some(emptying) = hardening.emptying {
        spoil::empty_buffers(&mut flat, &findings, emptying);
    }
    events::report(&mut flat, &findings, spoiling, hardening.triplicates)?;
    let mut flat = prune::prune(&flat.resolved()?)?;
    if hardening.triplicates {
        voters::place(&mut flat);
        events::compare_copies(&mut flat);
    }
    let core = copies::assemble(&flat.resolved()?, hardening.triplicates)?;
    Ok(Netlist { core, ports: netlist.ports.clone(), has_output_clock: netlist.has_output_clock })
}
