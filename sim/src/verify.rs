//! Holds the model, the rust-hdl simulation and the exported Verilog against each other.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_flow::netlist::synthesize;
use spacefec_gateware::catalogue::Spec;
use spacefec_hdl::design::Design;
use spacefec_model::stream::Error;

use crate::beats::Step;
use crate::bench::{Load, Workload};
use crate::cores::workload;
use crate::driver::{Driver, Trace};
use crate::engines::{self, Engine, Verilog};
use crate::export_checks;
use crate::stalls::Stalls;

/// The most frames between two resets, which bounds the memory of a long run.
const MOST_FRAMES_A_ROUND: usize = 16;
/// The clocks that Icarus replays, which is much the slowest engine.
const ICARUS_CLOCKS: usize = 8_000;

/// How to verify a core.
#[derive(Clone, Debug)]
pub struct Plan {
    /// The seed of the data, the stalls and the resets.
    pub seed: u64,
    /// The frames to send, at least two.
    pub frames: usize,
    /// The Verilog to verify, if not a fresh export.
    pub verilog: Option<Verilog>,
    /// Whether also to replay the start of the run in Icarus, from X.
    pub icarus: bool,
}

/// What a verification did.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    /// The whole frames sent.
    pub frames: usize,
    /// The resets in mid-frame.
    pub resets: usize,
    /// The clocks that each hardware engine ran.
    pub cycles: u64,
    /// The clocks that Icarus replayed.
    pub icarus_cycles: usize,
}

/// Verifies a core in rounds, each under the next of [`Stalls::MATRIX`], calling `progress` with
/// the frames of each.
///
/// Every round but the first starts by cutting a frame off with a reset. Both engines must give
/// what the model expects, and the same outputs as each other in every clock.
pub fn verify(spec: &Spec, plan: &Plan, progress: &dyn Fn(usize)) -> Result<Summary, Error> {
    let design = spec.design();
    let verilog = plan.verilog.clone().map_or_else(|| Verilog::of(&design), Ok)?;
    let summary = simulate(spec, design, &verilog, plan, progress)?;
    export_checks::lint(&verilog).map(|()| summary)
}

/// Like [`verify`], with the Verilog's netlist for the iCE40 in its place, and without Icarus.
pub fn verify_netlist(
    spec: &Spec,
    plan: &Plan,
    progress: &dyn Fn(usize),
) -> Result<Summary, Error> {
    let design = spec.design();
    let source = plan.verilog.clone().map_or_else(|| Verilog::of(&design), Ok)?;
    let netlist = Verilog { text: synthesize(&source.text, &source.module)?, ..source };
    let plan = Plan { verilog: None, icarus: false, ..*plan };
    simulate(spec, design, &netlist, &plan, progress).map_err(|error| match error {
        Error::Engine(cause) => Error::Engine(format!("in the netlist: {cause}")),
        error => error,
    })
}

fn simulate(
    spec: &Spec,
    design: Design,
    verilog: &Verilog,
    plan: &Plan,
    progress: &dyn Fn(usize),
) -> Result<Summary, Error> {
    let (ports, clock_pins) = (design.ports.clone(), design.clocks());
    let start = |device, most_clocks| {
        Driver::start(device, ports.clone(), Some(Trace { most_clocks, ..Trace::default() }))
    };
    let mut drivers = [
        (Engine::Verilator, start(engines::compile(&ports, verilog)?, 0)?),
        (Engine::RustHdl, start(engines::open(design, Engine::RustHdl)?, ICARUS_CLOCKS)?),
    ];

    let frames = plan.frames.max(2);
    let rounds =
        (frames / 2).clamp(2, Stalls::MATRIX.len()).max(frames.div_ceil(MOST_FRAMES_A_ROUND));
    let mut rng = StdRng::seed_from_u64(plan.seed);
    for round in 0..rounds {
        let stalls = Stalls::MATRIX[round % Stalls::MATRIX.len()];
        let load =
            Load { seed: rng.r#gen(), frames: (frames + round) / rounds, full: false, stalls };
        let workload = workload(spec, &load)?;
        let cut = (round > 0).then(|| mid_frame(&workload, &mut rng));
        for (engine, driver) in &mut drivers {
            driver.stall(workload.stalls.unwrap_or(stalls), load.seed);
            play_round(&workload, cut, driver).map_err(|error| {
                Error::Engine(format!(
                    "mismatch on {engine} in round {round} of seed {}: {error}",
                    plan.seed
                ))
            })?;
        }
        compare_pins(&mut drivers)?;
        progress(load.frames);
    }

    let [_, (_, driver)] = drivers;
    let clocks =
        driver.trace.as_ref().filter(|_| plan.icarus).map_or(&[][..], |trace| &trace.clocks);
    if plan.icarus {
        export_checks::replay_in_icarus(verilog, clock_pins, &ports, clocks)?;
    }
    Ok(Summary { frames, resets: rounds - 1, cycles: driver.cycle(), icarus_cycles: clocks.len() })
}

/// A number of steps that ends within a frame, where the workload has one longer than a beat.
fn mid_frame(workload: &Workload, rng: &mut StdRng) -> usize {
    let steps = &workload.input[..rng.gen_range(1..=workload.input.len())];
    steps
        .iter()
        .rposition(|step| matches!(step, Step::Beat(beat) if !beat.last))
        .map_or(1, |at| at + 1)
}

fn play_round(workload: &Workload, cut: Option<usize>, driver: &mut Driver) -> Result<(), Error> {
    if let Some(steps) = cut {
        driver.reset()?;
        workload.play_steps(driver, steps)?;
        driver.reset()?;
    }
    workload.play(driver).map(drop)
}

fn compare_pins(drivers: &mut [(Engine, Driver); 2]) -> Result<(), Error> {
    let end = drivers[0].1.cycle();
    let [a, b] = drivers.each_mut().map(|(_, driver)| {
        driver.trace.as_mut().map_or(Vec::new(), |trace| std::mem::take(&mut trace.digests))
    });
    match (0..a.len().max(b.len())).find(|&clock| a.get(clock) != b.get(clock)) {
        Some(clock) => Err(Error::Engine(format!(
            "mismatch in cycle {}: an output of the Verilog differs from that of rust-hdl",
            end - a.len() as u64 + clock as u64
        ))),
        None => Ok(()),
    }
}
