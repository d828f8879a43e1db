//! `spacefec ber tc --bit-error-rate 1e-4,1e-3 --frame-bytes 112 --plot tc.svg`
//!
//! Error rates through a whole link, on any engine. A link takes part by giving a [`Subject`].

mod experiment;
mod plot;
mod prox1;
mod report;
mod sweep;
mod tc;
mod tm;

use std::io::Write;
use std::num::NonZeroUsize;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{Arg, ArgGroup, ArgMatches, Command, value_parser};
pub use experiment::{Experiment, Formula, Subject};
use spacefec_model::channel::Noise;
use spacefec_model::links::LinkSettings;
use spacefec_model::options::{Choice, either};

use self::experiment::Path;
use self::report::Point;
use self::sweep::Effort;
use crate::commands::{Subcommand, choosing, note_non_standard};
use crate::output::{self, Output};
use crate::{flags, links, progress};

/// The command of this module.
pub const COMMANDS: &[Subcommand] = &[Subcommand { describe, run }];

/// Without `--frames`, a point ends at whichever of these comes first.
const DEFAULT_FRAMES: u64 = 10_000;
const DEFAULT_ERRORS: u64 = 100;
const SHORTEST_FRAME: usize = 5;

fn subjects() -> impl Iterator<Item = &'static Subject> {
    [&tm::SUBJECT, &tc::SUBJECT, &prox1::SUBJECT].into_iter()
}

fn describe() -> Command {
    let list = |name: &'static str, legal: RangeInclusive<f64>| {
        let number = move |text: &str| match text.trim().parse() {
            Ok(number) if legal.contains(&number) => Ok(number),
            _ => Err(format!(
                "use numbers from {:?} to {:?}, with a decimal point and commas between them",
                legal.start(),
                legal.end()
            )),
        };
        Arg::new(name)
            .long(name)
            .value_delimiter(',')
            .allow_hyphen_values(true)
            .value_parser(number)
    };
    let count = |name: &'static str, most: u64| {
        Arg::new(name).long(name).value_name("N").value_parser(value_parser!(u64).range(1..=most))
    };
    let of_link = |subject: &Subject| {
        let command = Command::new(subject.link.word())
            .about(subject.link.summary())
            .after_help(format!("Example: spacefec ber {} {}", subject.link, subject.example))
            .arg(
                list("ebn0", -30.0..=100.0)
                    .value_name("DB,...")
                    .help("Gaussian noise at each Eb/N0; Eb counts transfer frame bits"),
            )
            .arg(
                list("bit-error-rate", 1e-15..=0.49)
                    .value_name("P,...")
                    .help("Instead, hard symbols with each share of them wrong"),
            )
            .group(ArgGroup::new("channel").args(["ebn0", "bit-error-rate"]).required(true))
            .arg(count("frames", 1 << 40).help(format!("Frames for each point [{DEFAULT_FRAMES}]")))
            .arg(count("errors", 1 << 40).help(format!(
                "End a point early at this many frame errors [{DEFAULT_ERRORS} without --frames]"
            )))
            .arg(
                count("threads", 1024)
                    .help("Threads; the result does not depend on them [all cores]"),
            )
            .arg(flags::engine().help("What runs the receiver"))
            .arg(flags::seed())
            .arg(flags::switch("json", "Print JSON instead of a table"))
            .arg(flags::path("plot", "FILE.svg", "Draw the curves").long("plot"));
        flags::with_settings(command, &(subject.settings)())
    };
    let command =
        Command::new("ber").about("Measure error rates through a link and a noisy channel");
    choosing(command, "LINK", subjects().map(of_link))
}

fn run(matches: &ArgMatches) -> Result<()> {
    let (name, matches) = matches.subcommand().expect("a link is required");
    let Some(subject) = subjects().find(|subject| subject.link.word() == name) else {
        let names: Vec<&str> = subjects().map(|subject| subject.link.word()).collect();
        bail!("ber has no link {name:?}: use {}", either(&names));
    };
    let options = flags::options(matches, Some(subject.link), &(subject.settings)())?;
    let experiment = (subject.experiment)(&options)?;
    if experiment.frame_bytes < SHORTEST_FRAME {
        bail!("ber knows frames by their content: use --frame-bytes {SHORTEST_FRAME} or more");
    }
    let json = matches.get_flag("json");
    let plot = open_plot(matches)?;
    let path =
        Path { link: subject.link, options: &options, engine: flags::value(matches, "engine") };
    // This also compiles a simulated core, once, before the threads need it.
    links::receiver(path.link, &options, path.engine)?;
    note_non_standard(&LinkSettings::new(path.link, &options)?.non_standard());

    let effort = effort(matches);
    let (mut points, mut out) = (Vec::new(), Output::create("-".as_ref())?);
    if !json {
        writeln!(out, "{}", report::heading(&experiment))?;
        out.pass_on()?;
    }
    for (noise, ebn0_db) in channels(matches, experiment.rate) {
        let bar = progress::of_frames(effort.frames);
        let tally = sweep::measure(&experiment, path, noise, &effort, &|tally| {
            bar.set_position(tally.frames)
        })?;
        drop(bar);
        let point = Point { noise, ebn0_db, tally };
        if !json {
            writeln!(out, "{}", report::row(&experiment, &point))?;
            out.pass_on()?;
        }
        points.push(point);
    }
    if json {
        writeln!(out, "{:#}", report::json(&experiment, &points))?;
    }
    out.commit()?;
    if let Some(mut plot) = plot {
        let title = format!("{name} {options} ({})", path.engine);
        plot.write_all(plot::svg(&title, &experiment, &points)?.as_bytes())?;
        plot.commit()?;
    }
    Ok(())
}

/// The plot's file is opened before the run, which may be long.
fn open_plot(matches: &ArgMatches) -> Result<Option<Output>> {
    let Some(path) = matches.get_one::<PathBuf>("plot") else { return Ok(None) };
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("svg")) {
        bail!("the plot is SVG: give --plot a name that ends in .svg, not {}", path.display());
    }
    let config = matches.get_one::<PathBuf>("config").map(PathBuf::as_path);
    output::check_distinct(config.as_slice(), &[path])?;
    Output::create(path).map(Some)
}

fn effort(matches: &ArgMatches) -> Effort {
    let given = |name: &str| matches.get_one::<u64>(name).copied();
    let cores = std::thread::available_parallelism().map_or(1, NonZeroUsize::get);
    Effort {
        seed: flags::value(matches, "seed"),
        frames: given("frames").unwrap_or(DEFAULT_FRAMES),
        errors: given("errors").or(given("frames").is_none().then_some(DEFAULT_ERRORS)),
        threads: given("threads").map_or(cores, |threads| threads as usize),
    }
}

/// Each channel that the flags name, with its Eb/N0.
fn channels(matches: &ArgMatches, rate: f64) -> Vec<(Noise, f64)> {
    let values = |name: &str| matches.get_many::<f64>(name).into_iter().flatten().copied();
    let gaussian = values("ebn0").map(|ebn0_db| (Noise::at_ebn0(ebn0_db, rate), ebn0_db));
    let symmetric = values("bit-error-rate").map(Noise::BinarySymmetric);
    gaussian.chain(symmetric.map(|noise| (noise, noise.ebn0_db(rate)))).collect()
}
