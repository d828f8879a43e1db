//! What a bundle's test bench does to a core, and what must come of it.

use spacefec_gateware::catalogue::{AnyCore, Spec};
use spacefec_gateware::links::tm::transmitter::reserve;
use spacefec_gateware::links::tm::{FrameSyncSpec, TmRxSpec};
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::links::tm::idle::IdleFrames;
use spacefec_model::links::tm::{Coding, TmTransmitter, TransmitterSettings};
use spacefec_model::stream::{Error, Transmitter};
use spacefec_model::symbols::Symbols;
use spacefec_sim::chips;
use spacefec_sim::{Beat, Driver, Engine, Expect, Load, Pace, Stalls, Step, Workload, workload};

/// The clocks that a run should take. Icarus manages a few thousand a second on a receiver.
const CLOCKS_A_RUN: usize = 4_000;
const MOST_FRAMES: usize = 8;
/// A run at full load is left out if one frame takes longer.
const LONGEST_FULL_FRAME: usize = 40_000;
/// How many seeds are tried for a workload in which a good frame comes out.
const SEEDS: u64 = 16;
const RANDOM: Stalls = Stalls::new(Pace::Random(80), Pace::Random(70));
/// Stalls that the test bench can repeat clock for clock.
const REGULAR: Stalls = Stalls::new(Pace::Full, Pace::Every(3));

/// What the test bench does between two resets.
pub(crate) struct Run {
    pub about: &'static str,
    pub stalls: Stalls,
    /// Whether the consumer takes nothing until the input is over.
    pub holds_output: bool,
    pub input: Vec<Step>,
    /// The beats that must come out, each with whether its `tuser` counts.
    pub output: Vec<(Beat, bool)>,
    /// Whether more beats may follow them.
    pub endless: bool,
    /// The most clocks for which the core may be silent while it has work.
    pub patience: u64,
    pub status: Vec<(&'static str, u64)>,
}

/// The runs of a core that takes `period` clocks or more for a frame.
pub(crate) fn plan(spec: &Spec, period: usize) -> Result<Vec<Run>, Error> {
    let one = Load { seed: 1, frames: 1, full: true, stalls: Stalls::NONE };
    let period = period.max(workload(spec, &one)?.input.len());
    let frames = (CLOCKS_A_RUN / period).min(MOST_FRAMES);
    let full = Load { frames: frames.clamp(1, 3), ..one };
    let hardest = "The hardest input, at full load";
    if let AnyCore::TmTx(settings) = &spec.core
        && settings.idle().is_some()
        && settings.modes().is_none()
    {
        return Ok(vec![among_idle_frames(settings)?]);
    }
    // A core that never stalls drops frames that it has no time for. Given the time, it equals one
    // that can stall, and for that the model knows every beat.
    let mut stalling = spec.clone();
    let (never_stalls, is_iterative) = match &mut stalling.core {
        AnyCore::TmRx(TmRxSpec::Bits(core)) | AnyCore::FrameSync(FrameSyncSpec(core)) => {
            (std::mem::take(&mut core.never_stall), false)
        }
        AnyCore::TmRx(TmRxSpec::Soft(core)) => (std::mem::take(&mut core.never_stall), true),
        _ => (false, false),
    };
    if never_stalls && !is_iterative {
        let source = if period < CLOCKS_A_RUN { Pace::Random(40) } else { Pace::Full };
        let stalls = Stalls::new(source, Pace::Full);
        return Ok(Vec::from_iter(Run::of_model(hardest, workload(&stalling, &full)?, stalls)));
    }

    let mut load = Load { seed: 1, frames: frames.max(2), full: false, stalls: RANDOM };
    let mut chosen = workload(&stalling, &load)?;
    if !matches!(chosen.expect, Expect::Beats(_)) {
        let workload = workload(spec, &Load { stalls: REGULAR, ..load })?;
        return Ok(vec![recorded(spec, workload)?]);
    }
    while !has_good_frame(&chosen) && load.seed < SEEDS {
        load.seed += 1;
        chosen = workload(&stalling, &load)?;
    }
    if never_stalls {
        let paced = Workload { input: paced_input(workload(spec, &load)?), ..chosen };
        return Ok(Vec::from_iter(Run::of_model("Varied input, paced", paced, Stalls::NONE)));
    }
    let mut runs = Vec::from_iter(Run::of_model("Varied input, under stalls", chosen, RANDOM));
    if period <= LONGEST_FULL_FRAME {
        runs.extend(Run::of_model(hardest, workload(spec, &full)?, Stalls::NONE));
    }
    Ok(runs)
}

/// A workload's input with the pauses of its own source written out.
fn paced_input(workload: Workload) -> Vec<Step> {
    let Some(Stalls { source: Pace::Every(clocks), .. }) = workload.stalls else {
        return workload.input;
    };
    workload.input.into_iter().flat_map(|step| [step, Step::Wait(u64::from(clocks) - 1)]).collect()
}

fn has_good_frame(workload: &Workload) -> bool {
    let is_good = |beat: &Beat| beat.last && beat.user & 1 == 0;
    matches!(&workload.expect, Expect::Beats(beats) if beats.iter().any(is_good))
}

impl Run {
    /// A workload of which the model knows every output beat, and no other.
    fn of_model(about: &'static str, workload: Workload, stalls: Stalls) -> Option<Self> {
        let Workload { input, expect: Expect::Beats(beats), patience, status, .. } = workload
        else {
            return None;
        };
        let output = beats.into_iter().map(|beat| (beat, beat.last)).collect();
        let (holds_output, endless) = (false, false);
        Some(Self { about, stalls, holds_output, input, output, endless, patience, status })
    }
}

/// A workload whose output depends on the stalls, as with idle data between frames. The core runs
/// it in rust-hdl, and what the model accepts there the Verilog must repeat.
fn recorded(spec: &Spec, workload: Workload) -> Result<Run, Error> {
    let mut driver = Driver::new(spec.design(), Engine::RustHdl)?;
    driver.stall(REGULAR, 0);
    let output = workload.play(&mut driver)?.iter().map(|taken| (taken.beat, true)).collect();
    Ok(Run {
        about: "Varied input, for a consumer that is ready in every third clock",
        stalls: REGULAR,
        holds_output: false,
        input: workload.input,
        output,
        endless: matches!(workload.expect, Expect::Endless(..)),
        patience: workload.patience,
        status: workload.status,
    })
}

/// One frame for `tm-tx --idle-frames`, given while its output is held up. So only the idle frames
/// that fill the core by then go before it, and a short simulation can count those.
fn among_idle_frames(settings: &TransmitterSettings) -> Result<Run, Error> {
    let (link, idle) = (settings.link(), settings.idle().expect("idle frames are on"));
    let stored = if matches!(link.coding(), Coding::Turbo(_)) { 3 * link.frame_bytes() } else { 0 };
    let reserved = reserve(settings).unwrap_or(0) * 2 * settings.width();
    let filling = Step::Wait((stored + reserved) as u64 + 600);
    let mut driver = Driver::new(settings.design(), Engine::RustHdl)?;
    driver.stall(Stalls::new(Pace::Full, Pace::Random(0)), 0);
    driver.feed([filling], u64::MAX, &mut Vec::new())?;

    let load = Load { seed: 1, frames: 1, full: true, stalls: RANDOM };
    let frame = Load::bytes(&mut load.rng(), link.frame_bytes());
    let (mut model, mut idle) = (TmTransmitter::new(link), IdleFrames::new(idle));
    let mut symbols = Symbols::default();
    for _ in 0..=driver.get("idle_frames") {
        model.push(&idle.next_frame(), &mut symbols)?;
    }
    model.push(&frame, &mut symbols)?;
    let cadus = symbols.ends().len();
    while symbols.ends().len() == cadus {
        model.push(&idle.next_frame(), &mut symbols)?;
    }
    let mut whole = Beat::channel(&symbols, settings.width());
    whole.truncate(symbols.len() / settings.width());
    if settings.side().split_phase {
        whole = whole.into_iter().flat_map(|beat| chips(beat, settings.side(), false)).collect();
    }
    Ok(Run {
        about: "A frame among idle frames, under stalls",
        stalls: RANDOM,
        holds_output: true,
        input: [filling].into_iter().chain(Beat::frame(&frame).map(Step::Beat)).collect(),
        output: whole.into_iter().map(|beat| (beat, true)).collect(),
        endless: true,
        patience: (100 + link.coding().codeblock_bits() + settings.divider().unwrap_or(0)) as u64,
        status: vec![("length_errors", 0)],
    })
}
