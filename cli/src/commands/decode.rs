//! `spacefec decode tm --rs 223 --conv 1/2 pass.soft -o pass.frames --report pass.jsonl`

use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgMatches, Command};
use spacefec_model::stream::{Frame, Verdict};

use super::{
    Subcommand, choosing, chosen_link, counted, failed, files, note_non_standard, on_engine,
    on_link, say,
};
use crate::flags;
use crate::formats::{
    FrameFormat, Input, SymbolFormat, SymbolReader, write_frame, write_report_line,
};
use crate::links::{self, Ends, Receiving};
use crate::output::Output;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    let of_link = |link: &Ends| {
        let (frames, symbols) = link.formats;
        let command = on_link("decode", link, &format!("in.soft -o out.{frames}"))
            .arg(flags::choice::<SymbolFormat>(
                "input-format",
                format!("[default: by extension, else {symbols}]"),
            ))
            .arg(flags::choice::<FrameFormat>(
                "output-format",
                format!("[default: by extension, else {frames}]"),
            ))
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

/// Where received frames go, and how many of each kind there were.
struct Delivery {
    output: Output,
    format: FrameFormat,
    report: Option<Output>,
    keep_bad: bool,
    good: u64,
    unchecked: u64,
    bad: u64,
}

impl Delivery {
    fn take(&mut self, frame: &Frame) -> Result<()> {
        if let Some(report) = &mut self.report {
            write_report_line(report, self.good + self.unchecked + self.bad, frame)?;
            report.pass_on()?;
        }
        match frame.verdict {
            Verdict::Good => self.good += 1,
            Verdict::Unchecked => self.unchecked += 1,
            _ => self.bad += 1,
        }
        if self.keep_bad || frame.verdict != Verdict::Bad {
            write_frame(&mut self.output, self.format, &frame.data)?;
            self.output.pass_on()?;
        }
        Ok(())
    }

    /// Puts the files in place. One that would be empty does not replace an older one.
    fn commit(self) -> Result<()> {
        let usable = self.good + self.unchecked > 0;
        if usable || (self.keep_bad && self.bad > 0) {
            self.output.commit()?;
        }
        self.report.filter(|_| usable || self.bad > 0).map_or(Ok(()), Output::commit)
    }
}

fn run(matches: &ArgMatches) -> Result<()> {
    let (link, matches) = chosen_link(matches)?;
    let options = flags::options(matches, link.name, link.decode_settings)?;
    let report = matches.get_one::<PathBuf>("report");
    let (input, output) = files(matches, report)?;
    let input_format = matches.get_one("input-format").copied().or(SymbolFormat::of(&input));
    let input_format = input_format.unwrap_or(link.formats.1);
    let output_format = matches.get_one("output-format").copied().or(FrameFormat::of(&output));
    let engine = flags::value(matches, "engine");
    let Receiving { mut receiver, non_standard } = (link.receiving)(&options, engine)?;
    note_non_standard(&non_standard);

    let mut reader = SymbolReader::new(Input::open(&input)?, input_format)?;
    let mut delivery = Delivery {
        output: Output::create(&output)?,
        format: output_format.unwrap_or(link.formats.0),
        report: report.map(|path| Output::create(path)).transpose()?,
        keep_bad: matches.get_flag("keep-bad"),
        good: 0,
        unchecked: 0,
        bad: 0,
    };
    let (mut soft, mut frames, mut symbols) = (Vec::new(), Vec::new(), 0);
    let mut more = true;
    while more {
        more = reader.read(&mut soft)?;
        symbols += soft.len() as u64;
        receiver.push(&soft, &mut frames)?;
        if !more {
            receiver.finish(&mut frames)?;
        }
        frames.drain(..).try_for_each(|frame| delivery.take(&frame))?;
    }
    drop(reader);

    let Delivery { good, unchecked, bad, .. } = delivery;
    delivery.commit()?;
    let (found, symbols) = (counted(good + unchecked + bad, "frame"), counted(symbols, "symbol"));
    let kinds = [(good, "good"), (unchecked, "unchecked"), (bad, "bad")];
    let kinds: String =
        kinds.iter().filter(|(n, _)| *n > 0).map(|(n, kind)| format!(", {n} {kind}")).collect();
    say(&format!("found {found} in {symbols}{kinds} ({})", on_engine(engine, receiver.cycles())));
    if good + unchecked == 0 {
        return Err(failed(format!(
            "no frame was decoded; check the link's settings, and --input-format (now {input_format})"
        )));
    }
    Ok(())
}
