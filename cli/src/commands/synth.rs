//! `spacefec synth rs-encoder --target hx8k --json`

use std::fs;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Arg, ArgMatches, Command, value_parser};
use serde_json::{Value, json};
use spacefec_bundle::export;
use spacefec_flow::synth::{self, Figures, Target};

use super::{Subcommand, chosen_core, counted, note_non_standard, on_core};
use crate::{flags, progress};

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    on_core(
        "synth",
        "Place and route a core, and measure its area, clock and throughput",
        "",
        |command| {
            let seeds = Arg::new("seeds").long("seeds").value_name("N").default_value("3");
            command
                .arg(flags::choice::<Target>("target", "The FPGA").default_value("hx8k"))
                .arg(
                    seeds
                        .value_parser(value_parser!(u8).range(1..=9))
                        .help("Route this often, and take the median clock"),
                )
                .arg(
                    flags::path(
                        "keep",
                        "DIR",
                        "Keep the netlist and the tools' logs in this folder",
                    )
                    .long("keep"),
                )
                .arg(flags::switch("json", "Print one JSON object"))
        },
    )
}

fn run(matches: &ArgMatches) -> Result<()> {
    let (spec, matches) = chosen_core(matches)?;
    note_non_standard(&spec.non_standard());
    let (target, seeds): (Target, u8) =
        (flags::value(matches, "target"), flags::value(matches, "seeds"));
    let tools = target.tool_versions()?;
    let scratch = tempfile::tempdir().context("cannot make a working folder; set TMPDIR")?;
    let folder = matches.get_one::<PathBuf>("keep").map_or(scratch.path(), PathBuf::as_path);
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))?;

    let spinner = progress::spinner("simulating at full load");
    let bits_per_clock = spacefec_sim::info_bits_per_clock(&spec)?;
    spinner.set_message("placing and routing");
    let figures = synth::measure(
        &synth::measured_verilog(vec![spec.design()])?,
        target,
        seeds.into(),
        folder,
    )?;
    drop(spinner);

    let settings = spec.options();
    let throughput = bits_per_clock * figures.fmax_mhz;
    let mut out = io::stdout().lock();
    if matches.get_flag("json") {
        let mut report = json!({
            "core": spec.entry().name,
            "settings": export::settings(&spec.entry().flags(), &settings),
            "target": target.to_string(),
            "tools": tools,
        });
        if let (Value::Object(report), Value::Object(figures)) = (&mut report, json!(figures)) {
            report.extend(figures);
        }
        report["info_bits_per_clock"] = json!(bits_per_clock);
        report["throughput_mbps"] = json!(throughput);
        return Ok(writeln!(out, "{report:#}")?);
    }
    let Figures { logic_cells, lut4, flip_flops, block_rams, fmax_mhz, critical_path, .. } =
        figures;
    writeln!(out, "{} on {target}: {settings}", spec.entry().name)?;
    writeln!(out, "  logic cells  {logic_cells} ({lut4} LUT4, {flip_flops} flip-flops)")?;
    writeln!(out, "  block RAMs   {block_rams}")?;
    writeln!(
        out,
        "  clock        {fmax_mhz:.1} MHz (median of {})",
        counted(seeds.into(), "seed")
    )?;
    writeln!(
        out,
        "  throughput   {throughput:.1} Mb/s ({bits_per_clock:.3} information bits a clock)"
    )?;
    writeln!(out, "  critical path")?;
    for (time, net) in critical_path {
        writeln!(out, "    {time:5.1} ns  {net}")?;
    }
    Ok(())
}
