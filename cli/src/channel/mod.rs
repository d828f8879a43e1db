//! `spacefec channel clean.bits -o noisy.soft --esn0 1.5 --slip 20000:-1 --report faults.jsonl`

mod plan;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::{Arg, ArgMatches, Command, value_parser};
use serde_json::json;
use spacefec_model::channel::faults::{Damage, Fault, Kind, Outlet};
use spacefec_model::options::Choice;
use spacefec_model::stream::SOFT_LEVEL;

use crate::commands::{Subcommand, counted, note_content, say, with_files};
use crate::flags;
use crate::formats::{
    Input, SymbolFormat, SymbolReader, SymbolWriter, samples, start_of, symbol_format,
};
use crate::links::format_flag;
use crate::output::{Output, check_distinct};

pub const COMMAND: Subcommand = Subcommand { describe, run };

/// The most symbols that wait to be written.
const BATCH: usize = 1 << 16;

fn describe() -> Command {
    let format = |name, default| format_flag::<SymbolFormat>(name, default, None, false);
    let silence = |name: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name("N").value_parser(value_parser!(u64)).help(help)
    };
    with_files(Command::new("channel"))
        .about("Add seeded noise, errors, slips and inversions to symbols, or convert their format")
        .after_help(
            "Example: spacefec channel in.bits -o out.soft --ebn0 2.5 --rate 223/510 --seed 7\n\
             Example: spacefec channel in.bits -o out.bits --bit-error-rate 1e-3 --slip 900:-1",
        )
        .args_override_self(true)
        .arg(format("input-format", "bits"))
        .arg(format("output-format", "soft-i8 with noise, and otherwise the input's"))
        .arg(flags::path("report", "FILE", "Write a line of JSON for each fault").long("report"))
        .next_help_heading("Faults")
        .args(plan::arguments())
        .arg(silence("lead", "Start with so many symbols without signal"))
        .arg(silence("trail", "End with so many"))
}

/// Writes the symbols and the report, and counts both.
struct Files {
    writer: SymbolWriter,
    output: Output,
    report: Option<Output>,
    /// What a symbol of 1 becomes in a byte.
    level: f32,
    waiting: Vec<f32>,
    symbols: u64,
    faults: [u64; Kind::ALL.len()],
}

impl Files {
    fn pass_on(&mut self) -> Result<()> {
        self.writer.write_real(&mut self.output, &self.waiting, self.level)?;
        self.waiting.clear();
        self.report.as_mut().map_or(Ok(()), Output::pass_on)?;
        Ok(self.output.pass_on()?)
    }
}

impl Outlet for Files {
    type Error = anyhow::Error;

    fn symbol(&mut self, value: f32) -> Result<()> {
        self.waiting.push(value);
        self.symbols += 1;
        if self.waiting.len() == BATCH { self.pass_on() } else { Ok(()) }
    }

    fn fault(&mut self, Fault { kind, position, size }: Fault) -> Result<()> {
        self.faults[kind as usize] += 1;
        let Some(report) = &mut self.report else { return Ok(()) };
        let mut line = json!({
            "fault": kind.to_string(),
            "position": position,
            "output_position": self.symbols,
        });
        if kind != Kind::Inversion {
            line["symbols"] = size.into();
        }
        Ok(writeln!(report, "{line}")?)
    }
}

/// The formats of the input and of the output.
fn formats(matches: &ArgMatches, input: &Path, output: &Path) -> Result<[SymbolFormat; 2]> {
    let stated = |flag: &str| matches.get_one(flag).copied();
    let from = match stated("input-format").or(SymbolFormat::of_input(input, false)) {
        Some(format) => format,
        None => {
            let start = start_of(input);
            samples::refuse(input, &start)?;
            let found = symbol_format(input, &start);
            found.inspect(|f| note_content(input.display(), f)).unwrap_or(SymbolFormat::Bits)
        }
    };
    let has_noise = matches.contains_id("esn0") || matches.contains_id("ebn0");
    let usual = if has_noise && !from.is_soft() { SymbolFormat::SoftI8 } else { from };
    let to = stated("output-format").or(SymbolFormat::of_output(output, false));
    Ok([from, to.unwrap_or(usual)])
}

fn run(matches: &ArgMatches) -> Result<()> {
    let [input, output]: [PathBuf; 2] = ["input", "output"].map(|id| flags::value(matches, id));
    let report = matches.get_one::<PathBuf>("report").map(PathBuf::as_path);
    check_distinct(&[&input], &[&[output.as_path()], report.as_slice()].concat())?;
    let [from, to] = formats(matches, &input, &output)?;
    let plan = plan::plan(matches, !to.is_soft());
    let (sigma, level) = (plan.sigma, f32::from(SOFT_LEVEL));
    let mut reader = SymbolReader::new(Input::open(&input)?, from);
    let mut files = Files {
        writer: SymbolWriter::new(to),
        output: Output::create(&output)?,
        report: report.map(Output::create).transpose()?,
        // Strong noise would be clipped at the usual level.
        level: level / sigma.unwrap_or(0.0).max(1.0) as f32,
        waiting: Vec::new(),
        symbols: 0,
        faults: Default::default(),
    };

    let mut damage = Damage::new(plan);
    let count = |name: &str| matches.get_one(name).copied().unwrap_or(0);
    damage.silence(count("lead"), &mut files)?;
    let (mut soft, mut more) = (Vec::new(), true);
    while more {
        more = reader.read(&mut soft)?;
        for &symbol in &soft {
            let value =
                if from.is_soft() { f32::from(symbol) / level } else { symbol.signum().into() };
            damage.push(value, &mut files)?;
        }
        files.pass_on()?;
    }
    damage.finish(&mut files)?;
    damage.silence(count("trail"), &mut files)?;
    files.pass_on()?;

    let taken = counted(damage.position, "symbol");
    if let Some(Fault { kind, position, .. }) = damage.pending.front() {
        bail!("the {kind} at {position} lies behind the input's {taken}; give a smaller index");
    }
    if files.symbols == 0 {
        bail!("no symbol is left of the input's {taken}; give a longer input");
    }
    files.writer.finish(&mut files.output)?;
    files.output.commit()?;
    files.report.map_or(Ok(()), Output::commit)?;

    let met = Kind::WORDS.iter().zip(files.faults).filter(|(_, count)| *count > 0);
    let faults: String = met.map(|(kind, count)| format!(", {}", counted(count, kind))).collect();
    let noise = sigma.map(|s| format!(", Es/N0 {:.2} dB", -10.0 * (2.0 * s * s).log10()));
    say(&format!(
        "turned {taken} into {} of {to}{}{faults}",
        files.symbols,
        noise.unwrap_or_default()
    ));
    Ok(())
}
