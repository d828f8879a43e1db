//! `spacefec identify pass.soft`, and the same search behind a `decode` that found nothing.

mod hint;

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::{ArgMatches, Command};
pub use hint::{better_storage, hint};
use spacefec_files::recording::{MOST_STRETCHES, Recording, report};
use spacefec_model::links::Link;

use crate::commands::{Subcommand, failed};
use crate::links::OnFiles;
use crate::{flags, progress};

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    // Chapter 7 takes every format that another link does, and calls `bits` also `frames`.
    let format = Link::Ch7.channel_flag("input-format");
    Command::new("identify")
        .about("Find the link and the settings of a recording")
        .arg(
            flags::path("input", "INPUT", "The channel symbols, or - for standard input")
                .required(true),
        )
        .arg(format.help("[default: by extension and content, else by trial]"))
        .arg(flags::switch("json", "Print one object with the link and its options"))
        .arg(flags::switch("whole", "Search all of a long recording, and not only samples of it"))
        .after_help("Example: spacefec identify pass.soft")
}

fn run(matches: &ArgMatches) -> Result<()> {
    let path: PathBuf = flags::value(matches, "input");
    let mut recording = Recording::open(&path, matches.get_one("input-format").copied())?;
    let spinner = progress::spinner("searching");
    let most = (!matches.get_flag("whole")).then_some(MOST_STRETCHES);
    let outcome = recording.search(most)?;
    drop(spinner);

    let mut out = io::stdout().lock();
    match (matches.get_flag("json"), outcome.found.as_ref().or(outcome.guess.as_ref())) {
        (true, _) => writeln!(out, "{:#}", report::json(&outcome, &path))?,
        (false, Some(found)) => write!(out, "{}", report::text(found, &path))?,
        (false, None) => {}
    }
    let failure = report::failure(&outcome, &path, recording.start(), most.is_none());
    failure.map_or(Ok(()), |message| Err(failed(message)))
}
