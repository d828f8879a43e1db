//! The command line: one file a command, and what they share.

mod decode;
mod encode;
mod generate;
mod list;
mod synth;
mod verify;

use std::io::{self, ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{ArgMatches, Command};
use spacefec_gateware::catalogue::{self, Entry};
use spacefec_model::options::Options;
use spacefec_model::stream::Error;

use crate::links::{self, Ends};
use crate::{ber, flags};

/// One command.
pub struct Subcommand {
    pub describe: fn() -> Command,
    pub run: fn(&ArgMatches) -> Result<()>,
}

fn subcommands() -> impl Iterator<Item = &'static Subcommand> {
    const OWN: &[Subcommand] = &[
        list::COMMAND,
        encode::COMMAND,
        decode::COMMAND,
        generate::COMMAND,
        verify::COMMAND,
        synth::COMMAND,
    ];
    OWN.iter().chain(ber::COMMANDS)
}

/// Runs the program. The status is 0 if it is done, 1 if the job ran and failed, and 2 for bad
/// usage, bad input or a missing tool.
pub fn run_command_line() -> ExitCode {
    let program = Command::new("spacefec")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(subcommands().map(|command| (command.describe)()));
    let names: Vec<String> =
        program.get_subcommands().map(|command| command.get_name().to_owned()).collect();
    let matches = program.get_matches();
    let chosen = subcommands()
        .zip(names)
        .find_map(|(c, name)| Some((c, matches.subcommand_matches(&name)?)));
    let Some(Err(error)) = chosen.map(|(command, matches)| (command.run)(matches)) else {
        return ExitCode::SUCCESS;
    };
    // A reader such as `head` has all that it wants.
    if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    say(&format!("error: {error:#}"));
    ExitCode::from(if matches!(error.downcast_ref(), Some(Error::Engine(_))) { 1 } else { 2 })
}

/// The error of a job that ran and failed.
pub fn failed(message: String) -> anyhow::Error {
    Error::Engine(message).into()
}

/// Writes a line for the user to standard error, if that is open.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Tells the user of settings that lie outside the standard.
pub fn note_non_standard(flags: &[String]) {
    if !flags.is_empty() {
        say(&format!("note: non-standard: {}", flags.join(", ")));
    }
}

/// A count with its noun: "1 frame", "2 frames".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A command whose first word chooses among `choices`. Any other word reaches `run`, whose message
/// lists the legal ones.
pub fn choosing(
    command: Command,
    kind: &'static str,
    choices: impl Iterator<Item = Command>,
) -> Command {
    command
        .subcommand_value_name(kind)
        .subcommand_help_heading(kind)
        .disable_help_subcommand(true)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .allow_external_subcommands(true)
        .subcommands(choices)
}

/// A command on a core: `own` adds its own arguments.
fn on_core(
    name: &'static str,
    about: &'static str,
    tail: &str,
    own: fn(Command) -> Command,
) -> Command {
    let of_core = |entry: &Entry| {
        flags::with_settings(own(Command::new(entry.name).about(entry.summary)), entry.settings)
    };
    let example =
        format!("Example: spacefec {name} tm-tx --rs 223 --interleave 5 --conv 1/2{tail}");
    choosing(
        Command::new(name).about(about).after_help(example),
        "CORE",
        catalogue::cores().map(of_core),
    )
}

/// The core that a command made by [`on_core`] names, its settings, and the other arguments.
fn chosen_core(matches: &ArgMatches) -> Result<(&'static Entry, Options, &ArgMatches)> {
    let (name, matches) = matches.subcommand().expect("a core is required");
    let entry = catalogue::find(name)?;
    let options = flags::options(matches, entry.link, entry.settings)?;
    crate::strict::check_core(entry, &options)?;
    Ok((entry, options, matches))
}

/// A link's command with the arguments that `encode` and `decode` share.
fn on_link(name: &str, link: &Ends, files: &str) -> Command {
    Command::new(link.name)
        .about(link.summary)
        .after_help(format!("Example: spacefec {name} {} {} {files}", link.name, link.example))
        .arg(
            flags::path("input", "INPUT", "The file to read, or - for standard input")
                .required(true),
        )
        .arg(
            flags::path("output", "OUTPUT", "The file to write, or - for standard output")
                .short('o')
                .long("output")
                .required(true),
        )
        .arg(flags::engine())
}

/// The link that a command names, and the other arguments.
fn chosen_link(matches: &ArgMatches) -> Result<(&'static Ends, &ArgMatches)> {
    let (name, matches) = matches.subcommand().expect("a link is required");
    Ok((links::find(name)?, matches))
}

/// The input and the output of a command made by [`on_link`], once no file is named twice.
fn files(matches: &ArgMatches, other_output: Option<&PathBuf>) -> Result<(PathBuf, PathBuf)> {
    let (input, output): (PathBuf, PathBuf) =
        (flags::value(matches, "input"), flags::value(matches, "output"));
    let inputs: Vec<_> =
        [&input].into_iter().chain(matches.get_one("config")).map(PathBuf::as_path).collect();
    let outputs: Vec<_> = [&output].into_iter().chain(other_output).map(PathBuf::as_path).collect();
    crate::output::check_distinct(&inputs, &outputs)?;
    Ok((input, output))
}

/// The end of a summary: the engine, and its clock cycles if it simulates hardware.
fn on_engine(engine: spacefec_sim::Engine, cycles: Option<u64>) -> String {
    match cycles {
        Some(cycles) => format!("{engine}, {}", counted(cycles, "clock cycle")),
        None => engine.to_string(),
    }
}
