//! From a design to a bitstream that meets the board's clock.

use std::fs;
use std::path::Path;

use spacefec_flow::route_log::{self, Usage};
use spacefec_flow::tools::{WRITE_JSON, YOSYS, scratch_error};
use spacefec_model::stream::Error;

use crate::{Assembly, Board, pads};

/// With its defaults the placer leaves a few nets of a nearly full chip far too long.
const PLACER: &str = "--placer-heap-timingweight 30 --placer-heap-critexp 4";

/// A routed design.
#[derive(Clone, Debug)]
pub struct Routed {
    /// What the programmer takes.
    pub bitstream: Vec<u8>,
    /// The logic cells that it uses; on the ECP5, LUT positions.
    pub logic_cells: usize,
    /// The block RAMs.
    pub block_rams: usize,
    /// The router's figure from register to register.
    pub fmax_mhz: f64,
    /// The first seed that met the clock.
    pub seed: usize,
    /// The versions of Yosys and the router.
    pub tools: [String; 2],
}

/// Synthesizes, and routes with seeds from 1 to `seeds` until the board's clock is met.
///
/// The tools work in `folder` and leave their logs there.
pub fn route(
    assembly: &Assembly,
    constraints: &str,
    seeds: usize,
    folder: &Path,
) -> Result<Routed, Error> {
    let board = assembly.wiring.board;
    let family = board.family;
    let tools = [YOSYS.version()?, family.router.version()?];
    family.packer.version()?;
    let (pins, routed) = (family.constraints, family.routed);
    let write = |name: &str, text: &str| fs::write(folder.join(name), text).map_err(scratch_error);
    write("board.v", &pads::verilog(assembly, constraints))?;
    write(&format!("board.{pins}"), constraints)?;
    let top = pads::top(assembly);
    let script =
        format!("read_verilog board.v; {} -top {top}; {WRITE_JSON} board.json", family.synthesis);
    YOSYS.run(folder, &["-q", "-l", "yosys.log", "-p", &script])?;

    let clock_mhz = board.clock_hz as f64 / 1e6;
    let mut best = (0.0, String::new());
    for seed in 1..=seeds {
        let args = format!(
            "{} {PLACER} --json board.json --{pins} board.{pins} --{routed} board.{routed} \
             --freq {clock_mhz} --seed {seed} --timing-allow-fail -l nextpnr-{seed}.log",
            board.device
        );
        let (done, log) = family.router.attempt(folder, &Vec::from_iter(args.split(' ')))?;
        let usage = route_log::utilisation(&log);
        if !done {
            return Err(shortage(board, &usage).unwrap_or_else(|| family.router.failure(&log)));
        }
        let fmax_mhz = route_log::fmax(&log)
            .ok_or_else(|| Error::Engine("nextpnr gave no clock rate".to_owned()))?;
        if fmax_mhz >= clock_mhz {
            let packed = format!("board.{}", family.extension);
            family.packer.run(folder, &[&format!("board.{routed}"), &packed])?;
            let bitstream = fs::read(folder.join(packed)).map_err(scratch_error)?;
            let [logic_cells, block_rams] = family.resources.map(|name| {
                usage.iter().find(|usage| usage.resource == name).map_or(0, |usage| usage.used)
            });
            return Ok(Routed { bitstream, logic_cells, block_rams, fmax_mhz, seed, tools });
        }
        if fmax_mhz > best.0 {
            best = (fmax_mhz, log);
        }
    }
    let path = route_log::critical_path(&best.1);
    let path: String = path.iter().map(|(time, net)| format!("\n  {time:5.1} ns  {net}")).collect();
    Err(Error::Engine(format!(
        "timing is not met: {:.1} MHz at best with --seeds {seeds}, and {} runs at {clock_mhz} MHz; \
         try more seeds, or a board with a slower clock. The critical path:{path}",
        best.0, board.name
    )))
}

/// The error for a design that needs more than the FPGA has, if this one does.
fn shortage(board: &Board, usage: &[Usage]) -> Option<Error> {
    let lacking = |Usage { resource, used, available }: &Usage| {
        let place = board.family.resources.iter().position(|name| name == resource);
        let name = place.map_or(resource.as_str(), |place| ["logic cells", "block RAMs"][place]);
        (used > available).then(|| format!("{used} {name} of its {available}"))
    };
    let lacks: Vec<String> = usage.iter().filter_map(lacking).collect();
    (!lacks.is_empty()).then(|| {
        Error::Engine(format!(
            "the design does not fit {}: it needs {}; choose a smaller core, a smaller --buffer \
             or a larger --board",
            board.name,
            lacks.join(" and ")
        ))
    })
}
