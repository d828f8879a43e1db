//! `spacefec encode tm --rs 223 pass.frames -o pass.bits`

use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgMatches, Command};
use spacefec_model::links::Link;
use spacefec_model::options::Choice;
use spacefec_model::symbols::Symbols;

use super::{Subcommand, choosing, chosen_link, counted, files, on_engine, on_link, say};
use crate::flags;
use crate::formats::{Cadu, SymbolFormat, SymbolWriter, write_report_line};
use crate::frame_layer::Direction;
use crate::links::OnFiles;
use crate::links::jobs::{Outcome, Request};
use crate::output::Output;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    let of_link = |link: Link| {
        let (frames, symbols) = link.formats();
        let command = on_link("encode", link, &format!("in.{frames} -o out.{symbols}"))
            .arg((link.files().format_flag)(link, "input-format"))
            .arg(link.channel_flag("output-format"))
            .args((link.files().more_inputs)())
            .args(Direction::Pack.packets_flag(link))
            .args((link == Link::Prox1).then(|| {
                flags::path("report", "FILE", "Write a line of JSON with each frame's time tag")
                    .long("report")
            }));
        flags::with_settings(command, &link.encode_settings())
    };
    let command = Command::new("encode").about("Turn frames into channel symbols");
    choosing(command, "LINK", Link::ALL.iter().copied().map(of_link))
}

fn run(matches: &ArgMatches) -> Result<()> {
    let (link, matches) = chosen_link(matches)?;
    let options = flags::options(matches, Some(link), &link.encode_settings())?;
    let report = (link == Link::Prox1).then(|| matches.get_one::<PathBuf>("report")).flatten();
    let (input, output) = files(matches, report)?;
    let named = SymbolFormat::of_output(&output, link.has_cadus());
    let format = matches.get_one("output-format").copied().or(named).unwrap_or(link.formats().1);
    let options = if format == SymbolFormat::Cadu { Cadu::new(&options)?.link() } else { options };
    let engine = flags::value(matches, "engine");
    let request = Request { link, matches, options, engine, input: &input, output: &output };
    let mut job = (link.files().encoding)(&request)?;

    let mut writer = SymbolWriter::new(format);
    let mut output = Output::create(&output)?;
    let mut report = report.map(|path| Output::create(path).map(Output::for_report)).transpose()?;
    let (mut symbols, mut sent, mut tags) = (Symbols::default(), 0, 0);
    let mut more = true;
    while more {
        symbols.clear();
        more = job.step(&mut symbols)?;
        writer.write(&mut output, &symbols)?;
        output.pass_on()?;
        sent += symbols.len() as u64;
        if let Some(report) = &mut report {
            for frame in job.tagged() {
                write_report_line(report, tags, frame)?;
                tags += 1;
            }
            report.pass_on()?;
        }
    }
    let Outcome { taken, cycles, remarks, .. } = job.finish();
    writer.finish(&mut output)?;
    output.commit()?;
    report.map_or(Ok(()), Output::commit)?;

    remarks.iter().for_each(|remark| say(remark));
    let (taken, sent) = (counted(taken, link.files().noun), counted(sent, "symbol"));
    say(&format!("encoded {taken} into {sent} ({})", on_engine(engine, cycles)));
    Ok(())
}
