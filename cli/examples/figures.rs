//! Routes the cores that `evidence/figures/*.txt` list, checks their goals and writes
//! `docs/evidence/figures.md`. Run it from the project's root, as `make figures` does.
//!
//! A line is `CORE flags | target | goals`. Cores joined by ` + ` share one device. The goals are
//! `cells<=N`, `mhz>=N` and `mbps>=N`. Arguments, if there are any, choose the lists by name, and
//! the page is then left alone.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use serde::{Deserialize, Serialize};
use spacefec_flow::synth::{self, Figures, Target};
use spacefec_gateware::catalogue::{self, Spec};
use spacefec_model::options::{Choice, Options};

const LISTS: &str = "evidence/figures";
const PAGE: &str = "docs/evidence/figures.md";
/// Results are kept under a hash of the Verilog and the tools, so only changed cores are routed.
const CACHE: &str = "target/figures";

const INTRODUCTION: &str = "\
# Area, clock and throughput

`make figures` writes this page from the lists in `evidence/figures`, and fails if a core misses its
goal. `spacefec synth CORE [settings]` measures any other setting the same way.

- Each core is routed alone, with its optional inputs tied to 0 and its status outputs open, but for
  its modes and its bus. `hx8k` is the iCE40 HX8K in CT256, with 7,680 logic cells and 32 block RAMs
  of 4 kbit. `ecp5` is the LFE5U-85F at speed grade 6, with 83,640 LUTs and 208 block RAMs of 18 kbit.
- The clock is nextpnr's figure from register to register: the median of three seeds where one
  core's goal on the HX8K depends on it, else one seed. Nothing here ran on a board.
- For the ECP5, Yosys makes logic of any synchronous reset that has fewer than 8 flip-flops
  (`dfflegalize -minsrst 8`), and nextpnr has `--placer-heap-timingweight 40`. The widest cores need both.
- Bits a clock are information bits, counted in Verilator at full load; for a decoder, with the most
  errors or all its iterations. For cores that share a device it is the slower one's figure.
- The largest turbo and LDPC cores take long to route; `make evidence/largest.sh` does so on the ECP5.
";

#[derive(Serialize, Deserialize)]
struct Measured {
    figures: Figures,
    bits_per_clock: f64,
}

fn main() -> Result<()> {
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    let mut lists: Vec<PathBuf> =
        fs::read_dir(LISTS)?.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?;
    lists.retain(|list| {
        chosen.is_empty() || chosen.iter().any(|name| list.ends_with(format!("{name}.txt")))
    });
    lists.sort();

    let (mut tables, mut misses, mut tools) = (String::new(), Vec::new(), Vec::new());
    for list in lists {
        tables += &format!("\n## {}\n\n", list.file_stem().unwrap_or_default().display());
        tables += "| Core | Target | Cells | RAMs | MHz | Bits a clock | Mb/s | Goal |\n";
        tables += "|---|---|--:|--:|--:|--:|--:|---|\n";
        for line in fs::read_to_string(&list)?.lines().filter(|line| !line.trim().is_empty()) {
            let (row, missed) = row(line, &mut tools).with_context(|| line.to_owned())?;
            print!("{row}");
            tables += &row;
            misses.extend(missed.then(|| line.to_owned()));
        }
    }
    if chosen.is_empty() {
        let tools: String = tools.iter().map(|tool| format!("- {tool}\n")).collect();
        fs::write(PAGE, format!("{INTRODUCTION}{tables}\n## Tools\n\n{tools}"))?;
    }
    ensure!(misses.is_empty(), "goals missed:\n{}", misses.join("\n"));
    Ok(())
}

/// A line's row in the table, and whether it misses a goal. Notes the tools' versions.
fn row(line: &str, tools: &mut Vec<String>) -> Result<(String, bool)> {
    let [cores, target, goals] = line.split('|').map(str::trim).collect::<Vec<&str>>()[..] else {
        bail!("write: CORE flags | target | goals");
    };
    let target = Target::named(target).context("there is no such target")?;
    let versions = target.tool_versions()?;
    let seeds = if goals.contains(">=") && target == Target::Hx8k && !cores.contains(" + ") {
        3
    } else {
        1
    };
    let Measured { figures, bits_per_clock } = measure(cores, target, seeds, &versions)?;
    for version in versions {
        tools.extend((!tools.contains(&version)).then_some(version));
    }

    let (cells, mhz, mbps) =
        (figures.logic_cells, figures.fmax_mhz, figures.fmax_mhz * bits_per_clock);
    let judge = |goal: &str| -> Result<(String, bool)> {
        Ok(match goal.split_once('=').context("a goal has <= or >=")? {
            ("cells<", most) => (format!("≤ {most} cells"), cells <= most.parse()?),
            ("mhz>", least) => (format!("≥ {least} MHz"), mhz >= least.parse()?),
            ("mbps>", least) => (format!("≥ {least} Mb/s"), mbps >= least.parse()?),
            _ => bail!("there is no goal {goal}"),
        })
    };
    let judged: Vec<(String, bool)> = goals.split_whitespace().map(judge).collect::<Result<_>>()?;
    let word = |(goal, met): &(String, bool)| {
        if *met { goal.clone() } else { format!("{goal} **missed**") }
    };
    let row = format!(
        "| `{cores}` | {target} | {cells} | {} | {mhz:.1} | {bits_per_clock:.3} | {mbps:.1} | {} |\n",
        figures.block_rams,
        judged.iter().map(word).collect::<Vec<String>>().join(", ")
    );
    Ok((row, judged.iter().any(|(_, met)| !met)))
}

fn measure(cores: &str, target: Target, seeds: usize, versions: &[String]) -> Result<Measured> {
    let find = |core: &str| -> Result<Spec> {
        let (name, flags) = core.split_once(' ').unwrap_or((core, ""));
        let options = Options::from_flags(flags);
        options.check_names(&catalogue::find(name)?.flags())?;
        Ok(Spec::new(name, &options)?)
    };
    let cores: Vec<Spec> = cores.split(" + ").map(find).collect::<Result<_>>()?;
    let verilog = synth::measured_verilog(cores.iter().map(Spec::design).collect())?;

    let mut hasher = DefaultHasher::new();
    (&verilog, target, seeds, versions).hash(&mut hasher);
    let kept = Path::new(CACHE).join(format!("{:016x}.json", hasher.finish()));
    if let Some(measured) = fs::read(&kept).ok().and_then(|text| serde_json::from_slice(&text).ok())
    {
        return Ok(measured);
    }
    let mut bits_per_clock = f64::INFINITY;
    for core in &cores {
        bits_per_clock = bits_per_clock.min(spacefec_sim::info_bits_per_clock(core)?);
    }
    let measured = Measured {
        figures: synth::measure(&verilog, target, seeds, tempfile::tempdir()?.path())?,
        bits_per_clock,
    };
    fs::create_dir_all(CACHE)?;
    fs::write(kept, serde_json::to_vec(&measured)?)?;
    Ok(measured)
}
