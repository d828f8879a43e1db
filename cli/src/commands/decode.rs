//! `spacefec decode tm --rs 223 --conv 1/2 pass.soft -o pass.frames --report pass.jsonl`

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use clap::{Arg, ArgMatches, Command, value_parser};
use spacefec_model::links::Link;
use spacefec_model::options::Choice;
use spacefec_model::stream::{Frame, Verdict};

use super::{
    Subcommand, choosing, chosen_link, counted, failed, files, note_content, on_engine, on_link,
    say,
};
use crate::flags;
use crate::formats::{
    Bursts, Input, Records, Storage, SymbolFormat, samples, start_of, symbol_format,
    write_report_line,
};
use crate::frame_layer::{self, Direction};
use crate::identify::{better_storage, hint};
use crate::links::OnFiles;
use crate::links::frame_outputs::split_flag;
use crate::links::jobs::{Decoding, Outcome, Request, UDP_RATE_OF_FILES};
use crate::output::Output;

/// How much of the input is kept until a frame is decoded, to say why none was.
const KEPT_BYTES: usize = 4 << 20;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    let of_link = |link: Link| {
        let command = on_link("decode", link, &format!("in.soft -o out.{}", link.formats().0))
            .arg(link.channel_flag("input-format"))
            .args(flags::of_storage())
            .arg((link.files().format_flag)(link, "output-format"))
            .mut_arg("output", |output| {
                output.help("A file, - for standard output, or udp://, tcp:// or tcp-listen://HOST:PORT")
            })
            .args((link.files().more_outputs)())
            .args(Direction::Unpack.packets_flag(link))
            .args(frame_layer::LINKS.contains(&link).then(split_flag))
            .arg(
                Arg::new("udp-rate")
                    .long("udp-rate")
                    .value_name("N")
                    .value_parser(value_parser!(u32).range(1..))
                    .help(format!(
                        "The most datagrams a second [{UDP_RATE_OF_FILES} from a file, any from a pipe]"
                    )),
            )
            .arg(
                flags::path("report", "FILE", "Write a line of JSON for each frame, bad ones too")
                    .long("report"),
            )
            .arg(flags::switch("keep-bad", "Write bad frames to the output too"));
        flags::with_settings(command, &link.decode_settings())
    };
    choosing(
        Command::new("decode").about("Turn channel symbols into frames"),
        "LINK",
        Link::ALL.iter().copied().map(of_link),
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

    /// Every received frame passes through here before it is written.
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
    let options = flags::options(matches, Some(link), &link.decode_settings())?;
    let report = matches.get_one::<PathBuf>("report");
    let (input, output) = files(matches, report)?;
    let engine = flags::value(matches, "engine");
    let request = Request { link, matches, options, engine, input: &input, output: &output };
    let format = input_format(&request)?;
    let storage = flags::storage(format, matches)?;
    let pause = matches.try_get_one("pause").ok().flatten().copied().map(Duration::from_millis);
    let input = Input::open_in_bursts(&input, pause.map(|silence| Bursts { silence, format }))?;
    let (input, start) = input.keeping_start(KEPT_BYTES);
    let mut job = (link.files().decoding)(&request, input, storage)?;

    let mut delivery = Delivery {
        report: report.map(|path| Output::lasting(path).map(Output::for_report)).transpose()?,
        keep_bad: matches.get_flag("keep-bad"),
        ..Delivery::default()
    };
    let mut frames = Vec::new();
    let mut more = true;
    while more {
        let step = job.step(&mut frames);
        frames.drain(..).try_for_each(|frame| delivery.take(&frame, job.as_mut()))?;
        more = match step {
            Err(error) if error.is::<spacefec_files::formats::Unsigned>() => {
                let hint = hint(&request, storage, &start.take().unwrap_or_default());
                return Err(failed(format!("{error:#}\n{hint}")));
            }
            step => step?,
        };
        if delivery.usable > 0 && (delivery.good > 0 || link != Link::Tc) {
            start.take();
        }
    }
    let mismatch = job.mismatch();
    let Outcome { taken, cycles, remarks, findings } = job.commit()?;
    let found = delivery.found();
    delivery.report.filter(|_| found > 0).map_or(Ok(()), Output::commit)?;

    remarks.iter().for_each(|remark| say(remark));
    let noun = link.files().noun;
    let (found, symbols) = (counted(found, noun), counted(taken, "symbol"));
    let kinds = [(delivery.good, "good"), (delivery.unchecked, "unchecked"), (delivery.bad, "bad")];
    let kinds: String =
        kinds.iter().filter(|(n, _)| *n > 0).map(|(n, kind)| format!(", {n} {kind}")).collect();
    say(&format!("found {found} in {symbols}{kinds} ({})", on_engine(engine, cycles)));
    findings.lines.iter().filter(|_| delivery.usable > 0).for_each(|line| say(line));
    if let Some(mismatch) = mismatch {
        let earlier =
            format!("\nthe {} already written cannot be trusted", counted(delivery.usable, noun));
        return Err(failed(mismatch + if delivery.usable > 0 { &earlier } else { "" }));
    }
    if delivery.usable == 0 {
        return Err(failed(no_frame(&request, storage, &start.take().unwrap_or_default())));
    }
    if let Some(failure) = findings.failure {
        return Err(failed(failure));
    }
    let better = start.take().and_then(|start| better_storage(&request, storage, &start));
    match better {
        Some(better) => Err(failed(format!(
            "these CLTUs are chance, and cannot be trusted; give --input-format {better}"
        ))),
        None => Ok(()),
    }
}

/// The format that the flag or the extension names, or that the content proves, or the default.
fn input_format(request: &Request) -> Result<SymbolFormat> {
    let (path, name) = (request.input, request.input.display());
    let named = SymbolFormat::of_input(path, request.link.has_cadus());
    let unclear = format!(
        "nothing shows whether {name} is still randomized, and the wrong guess would give wrong \
         frames; give --input-format bits for CADUs as they were sent, or cadu for SatDump's records"
    );
    if named == Some(SymbolFormat::Cadu) && !request.matches.contains_id("input-format") {
        bail!(unclear);
    }
    let named = request.matches.get_one("input-format").copied().or(named);
    let records = |start: &[u8]| request.cadu().map(|cadu| cadu?.judge(path, start));
    if let Some(format) = named {
        if format == SymbolFormat::Cadu && records(&start_of(path))? == Some(Records::Randomized) {
            say(&format!(
                "warning: {name} is still randomized; to undo that, give --input-format bits"
            ));
        }
        return Ok(format);
    }
    let start = start_of(path);
    if samples::are_evident(&start) {
        samples::refuse(path, &start)?;
    } else if let Err(doubt) = samples::refuse(path, &start) {
        say(&format!("warning: {doubt}"));
    }
    let found = match records(&start)? {
        Some(Records::Derandomized) => Some(SymbolFormat::Cadu),
        Some(Records::Unclear) => bail!(unclear),
        _ => symbol_format(path, &start),
    };
    let found = found.inspect(|format| note_content(name, format));
    Ok(found.unwrap_or(request.link.formats().1))
}

/// What to say when an input that begins with `start` gave nothing.
fn no_frame(request: &Request, storage: Storage, start: &[u8]) -> String {
    let noun = request.link.files().noun;
    let advice = format!("check the link's settings, and --input-format (now {storage})");
    let hint = hint(request, storage, start);
    format!("no {noun} was decoded; {advice}\n{hint}")
}
