//! `spacefec decode tm --rs 223 --conv 1/2 pass.soft -o pass.frames --report pass.jsonl`

use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgMatches, Command};
use spacefec_model::stream::{Frame, Verdict};

use super::{Subcommand, choosing, chosen_link, counted, failed, files, on_engine, on_link, say};
use crate::flags;
use crate::formats::{SymbolFormat, write_report_line};
use crate::links::jobs::{Decoding, Outcome, Request};
use crate::links::{self, Ends};
use crate::output::Output;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    let of_link = |link: &Ends| {
        let command = on_link("decode", link, &format!("in.soft -o out.{}", link.formats.0))
            .arg(link.channel_flag("input-format"))
            .arg((link.files().format_flag)(link, "output-format"))
            .args((link.files().more_outputs)())
            .arg(
                flags::path("report", "FILE", "Write a line of JSON for each frame, bad ones too")
                    .long("report"),
            )
            .arg(flags::switch("keep-bad", "Write bad frames to the output too"));
        flags::with_settings(command, link.decode_settings)
    };
    choosing(
        Command::new("decode").about("Turn channel symbols into frames"),
        "LINK",
        links::all().map(of_link),
    )
}

/// Reports received frames, has them written, and counts each kind.
#[derive(Default)]
struct Delivery {
    report: Option<Output>,
    keep_bad: bool,
    good: u64,
    unchecked: u64,
    bad: u64,
    /// The frames that are not bad and went to an output.
    usable: u64,
}

impl Delivery {
    fn found(&self) -> u64 {
        self.good + self.unchecked + self.bad
    }

    fn take(&mut self, frame: &Frame, job: &mut dyn Decoding) -> Result<()> {
        let number = self.found();
        if let Some(report) = &mut self.report {
            write_report_line(report, number, frame)?;
            report.pass_on()?;
        }
        match frame.verdict {
            Verdict::Good => self.good += 1,
            Verdict::Unchecked => self.unchecked += 1,
            _ => self.bad += 1,
        }
        let is_bad = frame.verdict == Verdict::Bad;
        if self.keep_bad || !is_bad {
            self.usable += u64::from(job.write(frame)? && !is_bad);
        }
        Ok(())
    }
}

fn run(matches: &ArgMatches) -> Result<()> {
    let (link, matches) = chosen_link(matches)?;
    let options = flags::options(matches, link.name, link.decode_settings)?;
    let report = matches.get_one::<PathBuf>("report");
    let (input, output) = files(matches, report)?;
    let format = matches.get_one("input-format").copied().or(SymbolFormat::of(&input));
    let format = format.unwrap_or(link.formats.1);
    let engine = flags::value(matches, "engine");
    let request = Request { link, matches, options, engine, input: &input, output: &output };
    let mut job = (link.files().decoding)(&request, format)?;

    let mut delivery = Delivery {
        report: report.map(|path| Output::create(path)).transpose()?,
        keep_bad: matches.get_flag("keep-bad"),
        ..Delivery::default()
    };
    let mut frames = Vec::new();
    let mut more = true;
    while more {
        more = job.step(&mut frames)?;
        frames.drain(..).try_for_each(|frame| delivery.take(&frame, job.as_mut()))?;
    }
    let Outcome { taken, cycles, remarks } = job.commit()?;
    let found = delivery.found();
    delivery.report.filter(|_| found > 0).map_or(Ok(()), Output::commit)?;

    remarks.iter().for_each(|remark| say(remark));
    let noun = link.files().noun;
    let (found, symbols) = (counted(found, noun), counted(taken, "symbol"));
    let kinds = [(delivery.good, "good"), (delivery.unchecked, "unchecked"), (delivery.bad, "bad")];
    let kinds: String =
        kinds.iter().filter(|(n, _)| *n > 0).map(|(n, kind)| format!(", {n} {kind}")).collect();
    say(&format!("found {found} in {symbols}{kinds} ({})", on_engine(engine, cycles)));
    if delivery.usable == 0 {
        return Err(failed(format!(
            "no {noun} was decoded; check the link's settings, and --input-format (now {format})"
        )));
    }
    Ok(())
}
