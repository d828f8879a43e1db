//! `spacefec verify tm-tx --rs 223 --vcd run.vcd`

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{Arg, ArgMatches, Command, value_parser};
use spacefec_bundle::export::Export;
use spacefec_gateware::catalogue::Spec;
use spacefec_model::stream::Error;
use spacefec_sim::upsets::campaign;
use spacefec_sim::{Plan, Summary, Verilog};

use super::{Subcommand, chosen_core, counted, generate, note_non_standard, on_core, say};
use crate::output::{self, Output};
use crate::{flags, progress};

/// Far more than any export, and little enough to read at once.
const MOST_VERILOG_BYTES: u64 = 64 << 20;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    let about = "Check that model, rust-hdl simulation and Verilog agree under stalls and resets";
    on_core("verify", about, "", |command| {
        let frames = Arg::new("frames").long("frames").value_name("N").default_value("12");
        command
            .arg(flags::seed())
            .arg(
                frames
                    .value_parser(value_parser!(u32).range(1..))
                    .help("The frames to send; at least 2 are"),
            )
            .arg(
                flags::path("vcd", "FILE", "Write a waveform of every signal in the Verilog")
                    .long("vcd"),
            )
            .arg(
                flags::path(
                    "verilog",
                    "FILE.v",
                    "Verify this file, which `generate` wrote with the same settings",
                )
                .long("verilog"),
            )
            .arg(generate::name())
            .arg(flags::switch("icarus", "Also replay the first 8,000 clocks in Icarus, from X"))
            .arg(flags::switch("netlist", "Also synthesize for the iCE40 and run that netlist"))
            .arg(flags::switch(
                "formal",
                "Also prove the AXI4-Stream rules, and a BCH or Golay decoder for every input",
            ))
            .arg(flags::switch(
                "upsets",
                "Also flip the iCE40 netlist's flip-flops and memory bits, and print a report",
            ))
            .arg(
                flags::path("report", "FILE.md", "Write the report of --upsets there instead")
                    .long("report")
                    .requires("upsets"),
            )
    })
}

fn run(matches: &ArgMatches) -> Result<()> {
    let (spec, matches) = chosen_core(matches)?;
    let export = Export::new(&spec, matches.get_one::<String>("name").map(String::as_str))?;
    note_non_standard(&spec.non_standard());
    let path = |id: &str| matches.get_one::<PathBuf>(id).map(PathBuf::as_path);
    let inputs: Vec<&Path> = ["verilog", "config"].into_iter().filter_map(path).collect();
    let outputs: Vec<&Path> = ["vcd", "report"].into_iter().filter_map(path).collect();
    output::check_distinct(&inputs, &outputs)?;
    let report = path("report").map(Output::create).transpose()?;

    let waveform = path("vcd").map(Output::create).transpose()?;
    let draft =
        waveform.as_ref().map(|output| output.draft().context("--vcd must name a plain file"));
    let verilog = Verilog {
        text: path("verilog")
            .map_or(Ok(export.verilog), |file| read_verilog(file, &export.module))?,
        module: export.module,
        waveform: draft.transpose()?.map(Path::to_owned),
    };
    let frames = flags::value::<u32>(matches, "frames") as usize;
    let plan = Plan {
        seed: flags::value(matches, "seed"),
        frames,
        verilog: Some(verilog.clone()),
        icarus: matches.get_flag("icarus"),
    };
    let result = with_progress(spacefec_sim::verify, &spec, &plan);
    // The waveform matters most after a mismatch.
    if let Some(waveform) = waveform.filter(|_| matches!(result, Ok(_) | Err(Error::Engine(_)))) {
        waveform.commit()?;
    }

    let Summary { frames, resets, cycles, icarus_cycles } = result?;
    say(&format!(
        "{}: model, rust-hdl and Verilator agree on {} in {cycles} clock cycles, under stalls and {} \
         in mid-frame; the Verilog lints clean",
        spec.entry().name,
        counted(frames as u64, "frame"),
        counted(resets as u64, "reset"),
    ));
    if plan.icarus {
        say(&format!(
            "{}: Icarus agrees on {icarus_cycles} clock cycles from X",
            spec.entry().name
        ));
    }
    if matches.get_flag("netlist") {
        let plan = Plan { verilog: Some(Verilog { waveform: None, ..verilog.clone() }), ..plan };
        let Summary { cycles, .. } = with_progress(spacefec_sim::verify_netlist, &spec, &plan)?;
        say(&format!(
            "{}: the iCE40 netlist agrees in each of {cycles} clock cycles",
            spec.entry().name
        ));
    }
    if matches.get_flag("formal") {
        for claim in spacefec_sim::prove(&spec, &verilog)? {
            say(&format!("{}: proved that {claim}", spec.entry().name));
        }
    }
    if matches.get_flag("upsets") {
        upsets(&spec, &verilog, flags::value(matches, "seed"), report)?;
    }
    Ok(())
}

fn upsets(spec: &Spec, verilog: &Verilog, seed: u64, file: Option<Output>) -> Result<()> {
    let bar = progress::spinner("synthesizing, and flipping the netlist's bits");
    let report = campaign(spec, verilog, seed)?;
    drop(bar);
    match file {
        Some(mut file) => {
            write!(file, "{report}")?;
            file.commit()?;
        }
        None => write!(io::stdout(), "{report}")?,
    }
    let (name, faults) = (spec.entry().name, report.faults());
    if !faults.is_empty() {
        let remedy = if spec.harden.is_none() { "; --harden full masks them" } else { "" };
        return Err(Error::Engine(format!("{name}: {}{remedy}", faults.join("; "))).into());
    }
    let upsets = counted(report.upsets.len() as u64, "upset");
    say(&format!("{name}: none of {upsets} in the iCE40 netlist changed a stream output"));
    Ok(())
}

/// A verification that reports the frames it has done.
type Check = fn(&Spec, &Plan, &dyn Fn(usize)) -> Result<Summary, Error>;

fn with_progress(check: Check, spec: &Spec, plan: &Plan) -> Result<Summary, Error> {
    let bar = progress::of_frames(plan.frames as u64);
    check(spec, plan, &|frames| bar.inc(frames as u64))
}

fn read_verilog(path: &Path, module: &str) -> Result<String> {
    let read = || {
        let wanted = "the file that `generate` wrote";
        let text = crate::formats::read_text(File::open(path)?, MOST_VERILOG_BYTES, wanted)?;
        if !text
            .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
            .any(|word| word == module)
        {
            bail!("it has no module {module}; give its top module with --name");
        }
        Ok(text)
    };
    read().with_context(|| format!("cannot verify {}", path.display()))
}
