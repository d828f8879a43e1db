//! `spacefec board build tc-rx -o build`

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Arg, ArgMatches, Command, value_parser};
use serde_json::{Value, json};
use spacefec_board::route::{self, Routed};
use spacefec_board::{Assembly, Subject, Wiring, pads};
use spacefec_bundle::export;

use super::{chosen_design, constraints, on_subject, rate_flag};
use crate::commands::say;
use crate::output::Output;
use crate::{flags, progress};

pub fn describe() -> Command {
    on_subject("build", "Make a bitstream that meets the board's clock", |subject, command| {
        let folder = flags::path("output", "DIR", "The folder for the bitstream and its sources");
        let seeds = Arg::new("seeds").long("seeds").value_name("N").default_value("5");
        let seeds = seeds.value_parser(value_parser!(u8).range(1..=99));
        let keep =
            flags::path("keep", "DIR", "Keep the netlist and the tools' logs in this folder");
        let symbol_rate = rate_flag(
            "symbol-rate",
            "Symbols a second on the header from power-up, until `board run` sets another [0: off]",
        );
        let command = command
            .arg(folder.short('o').long("output").required(true))
            .arg(rate_flag("baud", "The rate of the serial line [1000000]"))
            .args(subject.is_transmitter().then_some(symbol_rate))
            .arg(seeds.help("Route with up to this many seeds, until the clock is met"))
            .arg(keep.long("keep"))
            .arg(flags::switch("json", "Also print the report"));
        (command, "-o build".to_owned())
    })
}

pub fn run(matches: &ArgMatches) -> Result<()> {
    let (assembly, matches) = chosen_design(matches, |_, _| Wiring::BAUD)?;
    let (board, module) = (assembly.wiring.board, &assembly.verilog.module);
    let pins = constraints(board, matches)?;
    let scratch = tempfile::tempdir().context("cannot make a working folder; set TMPDIR")?;
    let work = matches.get_one::<PathBuf>("keep").map_or(scratch.path(), PathBuf::as_path);
    let folder: PathBuf = flags::value(matches, "output");
    make_folder(work)?;
    make_folder(&folder)?;

    let spinner = progress::spinner("placing and routing");
    let routed = route::route(&assembly, &pins, flags::value::<u8>(matches, "seeds").into(), work)?;
    drop(spinner);

    let report = format!("{:#}\n", report(&assembly, &routed));
    let verilog = pads::verilog(&assembly, &pins);
    let files = [
        ("v", verilog.as_bytes()),
        (board.family.constraints, pins.as_bytes()),
        ("json", report.as_bytes()),
        (board.family.extension, &routed.bitstream),
    ];
    let mut written = Vec::new();
    for (extension, bytes) in files {
        let path = folder.join(module).with_extension(extension);
        let mut output = Output::create(&path)?;
        output.write_all(bytes)?;
        output.flush()?;
        written.push((path, output));
    }
    // No file is replaced until all are written.
    for (path, output) in written {
        output.commit()?;
        say(&format!("wrote {}", path.display()));
    }
    let Routed { logic_cells, block_rams, fmax_mhz, seed, .. } = routed;
    say(&format!(
        "{} on {}: {logic_cells} logic cells, {block_rams} block RAMs, {fmax_mhz:.1} MHz with seed \
         {seed}, which meets {} MHz",
        assembly.subject.name(),
        board.name,
        board.clock_hz as f64 / 1e6
    ));
    if matches.get_flag("json") {
        std::io::stdout().write_all(report.as_bytes())?;
    }
    Ok(())
}

fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).with_context(|| format!("cannot make the folder {}", path.display()))
}

fn report(assembly: &Assembly, routed: &Routed) -> Value {
    let Assembly { subject, wiring, settings, .. } = assembly;
    let settings = match subject {
        Subject::Core(entry) => export::settings(&entry.flags(), settings),
        Subject::SelfTest(test) => export::settings(&[test.errors().setting], settings),
    };
    json!({
        "version": env!("CARGO_PKG_VERSION"),
        "core": subject.name(),
        "settings": settings,
        "non_standard": assembly.non_standard,
        "board": wiring.board.name,
        "baud": wiring.baud,
        "symbol_rate": wiring.symbol_rate,
        "clock_mhz": wiring.board.clock_hz as f64 / 1e6,
        "fmax_mhz": routed.fmax_mhz,
        "seed": routed.seed,
        "logic_cells": routed.logic_cells,
        "block_rams": routed.block_rams,
        "tools": routed.tools,
    })
}
