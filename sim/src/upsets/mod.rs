//! `verify --upsets`: flips the flip-flops and the memory bits of a core's netlist, one at a time.

mod replay;
mod report;

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use replay::{Replay, Strike};
pub use report::{Fate, Report, Upset};
use sha2::{Digest, Sha256};
use spacefec_flow::gates::{Circuit, Machine, Site};
use spacefec_flow::tools::YOSYS;
use spacefec_gateware::catalogue::Spec;
use spacefec_gateware::upsets::Harden;
use spacefec_model::stream::Error;

use crate::bench::Load;
use crate::cores::workload;
use crate::driver::{Driver, Trace};
use crate::engines::{self, Engine, Verilog};
use crate::stalls::Stalls;

/// The recorded run has rounds of so many frames until it is long enough. It is cut off at the most.
const FRAMES_A_ROUND: usize = 3;
const LEAST_CLOCKS: usize = 10_000;
const MOST_CLOCKS: usize = 200_000;
/// A triplicated core with more flip-flops has each flipped once.
const FLIP_FLOP_UPSETS: usize = 2_000;
const MEMORY_UPSETS: usize = 500;

/// Runs the campaign on `verilog`, which must be an export of `spec`. The error is for a netlist
/// that is wrong without an upset.
pub fn campaign(spec: &Spec, verilog: &Verilog, seed: u64) -> Result<Report, Error> {
    let (mut rng, ports) = (StdRng::seed_from_u64(seed), spec.design().ports);
    let circuit = Circuit::synthesize(&verilog.text, &verilog.module)?;
    let clocks = record(spec, &mut rng)?;
    let replay = Replay::new(&circuit, &ports, &clocks, Machine::new(&circuit, &mut rng))?;

    // The end of the run is left for the last upsets to show, and a reset would hide one.
    let struck = Vec::from_iter((0..clocks.len() * 3 / 4).filter(|&clock| !clocks[clock].0));
    let mut strikes = Vec::new();
    let mut reads = 0_usize;
    replay.check(&mut |clock, machine| {
        for [stored, read] in machine.reading().filter(|_| struck.binary_search(&clock).is_ok()) {
            // Each bit that is read has the same chance to be among those that are kept.
            reads += 1;
            let place = if reads <= MEMORY_UPSETS { reads - 1 } else { rng.gen_range(0..reads) };
            if place < MEMORY_UPSETS {
                let (site, clock) =
                    if place % 4 == 0 { (read, clock + 1) } else { (stored, clock) };
                strikes.resize(strikes.len().max(place + 1), Strike { site, clock });
                strikes[place] = Strike { site, clock };
            }
        }
    })?;
    let mut order = Vec::from_iter(0..circuit.flip_flops.len());
    order.shuffle(&mut rng);
    let count = match spec.harden {
        None => FLIP_FLOP_UPSETS,
        Some(Harden::Memories) => 0,
        Some(Harden::Full) => FLIP_FLOP_UPSETS.max(order.len()),
    };
    strikes.extend(order.iter().cycle().take(count).map(|&index| Strike {
        site: Site::FlipFlop(index),
        clock: struck[rng.gen_range(0..struck.len())],
    }));

    let upsets = replay.strike(strikes);
    let mut has_copies = vec![false; order.len()];
    circuit.triples().into_iter().flatten().for_each(|index| has_copies[index] = true);
    let alone = circuit.flip_flops.iter().zip(has_copies).filter(|(_, has_copies)| !has_copies);
    Ok(Report {
        spec: spec.clone(),
        sha256: hex::encode(Sha256::digest(&verilog.text)),
        yosys: YOSYS.version()?,
        seed,
        clocks: clocks.len(),
        flip_flops: order.len(),
        flipped: count.min(order.len()),
        alone: alone.map(|(flip_flop, _)| flip_flop.register.clone()).collect(),
        block_rams: circuit.block_rams(),
        upsets,
    })
}

/// The pins of the core in rust-hdl, where it is not hardened, while it does what the model expects.
fn record(spec: &Spec, rng: &mut StdRng) -> Result<Vec<(bool, Vec<u128>)>, Error> {
    let (design, trace) = (spec.design(), Trace { most_clocks: MOST_CLOCKS, ..Trace::default() });
    let ports = design.ports.clone();
    let mut driver = Driver::start(engines::open(design, Engine::RustHdl)?, ports, Some(trace))?;
    for &stalls in Stalls::MATRIX.iter().cycle() {
        let load = Load { seed: rng.r#gen(), frames: FRAMES_A_ROUND, full: false, stalls };
        let workload = workload(spec, &load)?;
        driver.stall(workload.stalls.unwrap_or(stalls), load.seed);
        workload.play(&mut driver)?;
        if driver.cycle() >= LEAST_CLOCKS as u64 {
            break;
        }
        driver.reset()?;
    }
    Ok(driver.trace.unwrap_or_default().clocks)
}
