//! The command line: one file a command, and what they share.

mod board;
mod completions;
mod decode;
mod encode;
#[cfg(test)]
mod examples;
mod generate;
mod list;
mod pack;
mod synth;
mod unpack;
mod verify;

use std::ffi::OsString;
use std::fmt::Display;
use std::io::{self, ErrorKind};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{Arg, ArgMatches, Command};
pub use spacefec_files::messages::{counted, say};
use spacefec_gateware::catalogue::{self, CORES, Spec};
use spacefec_gateware::spec::Entry;
use spacefec_model::links::{Link, check_strict};
use spacefec_model::options::{Choice, either};
use spacefec_model::stream::Error;

use crate::frame_layer::{self, Direction};
use crate::links::jobs::Request;
use crate::{ber, channel, flags};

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
        pack::COMMAND,
        unpack::COMMAND,
        crate::identify::COMMAND,
        generate::COMMAND,
        verify::COMMAND,
        synth::COMMAND,
        board::COMMAND,
    ];
    OWN.iter().chain(ber::COMMANDS).chain([&channel::COMMAND, &completions::COMMAND])
}

/// The whole tree of commands.
fn program() -> Command {
    program_up_to(None)
}

/// The tree as far as the command of that name. Building it all takes longer than a short job.
fn program_up_to(name: Option<OsString>) -> Command {
    let mut commands = Vec::new();
    for command in subcommands().map(|command| (command.describe)()) {
        let is_last = name.as_ref().is_some_and(|name| name == command.get_name());
        commands.push(command);
        if is_last {
            break;
        }
    }
    Command::new("spacefec")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help("Example: spacefec list")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(commands)
}

/// Runs the program. The status is 0 if it is done, 1 if the job ran and failed, and 2 for bad
/// usage, bad input or a missing tool.
pub fn run_command_line() -> ExitCode {
    let program = program_up_to(std::env::args_os().nth(1));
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

/// Tells the user of settings that lie outside the standard.
pub fn note_non_standard(flags: &[String]) {
    if !flags.is_empty() {
        say(&format!("note: non-standard: {}", flags.join(", ")));
    }
}

/// Tells the user of a format that neither a flag nor the extension gave.
pub fn note_content(name: impl Display, format: impl Display) {
    say(&format!("note: {name} is read as {format}, which its content shows"));
}

/// A command whose first word chooses among `choices`. Any other word reaches `run`, whose message
/// lists the legal ones. Unless it has an example, it shows that of its first choice.
pub fn choosing(
    command: Command,
    kind: &'static str,
    choices: impl Iterator<Item = Command>,
) -> Command {
    let mut choices = choices.peekable();
    let example = command.get_after_help().or_else(|| choices.peek()?.get_after_help());
    let example = example.cloned().unwrap_or_default();
    command
        .after_help(example)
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
        let chosen = format!("{} {}", entry.name, entry.usual);
        let example = format!("Example: spacefec {name} {}{tail}", chosen.trim_end());
        let command = Command::new(entry.name).about(entry.summary).after_help(example);
        flags::with_settings(own(command), &entry.flags())
    };
    choosing(Command::new(name).about(about), "CORE", CORES.iter().map(of_core))
}

/// The core that a command made by [`on_core`] names, with its settings, and the other arguments.
fn chosen_core(matches: &ArgMatches) -> Result<(Spec, &ArgMatches)> {
    let (name, matches) = matches.subcommand().expect("a core is required");
    let entry = catalogue::find(name)?;
    let options = flags::options(matches, entry.link, &entry.flags())?;
    let spec = Spec::new(name, &options)?;
    check_strict(&options, &spec.non_standard())?;
    Ok((spec, matches))
}

/// A link's command with the arguments that `encode` and `decode` share.
fn on_link(name: &str, link: Link, files: &str) -> Command {
    with_files(Command::new(link.word()))
        .about(link.summary())
        .after_help(format!("Example: spacefec {name} {link} {} {files}", link.example()))
        .arg(flags::engine())
}

/// A link's command of the frame layer, with its `own` arguments.
fn on_frame_layer(
    name: &str,
    link: Link,
    files: &str,
    own: impl IntoIterator<Item = Arg>,
    direction: Direction,
) -> Command {
    let (about, length) = match link {
        Link::Tm => ("TM, AOS or USLP frames (CCSDS 132.0, 732.0, 732.1)", " --frame-bytes 1115"),
        _ => ("TC or USLP frames under COP-1 (CCSDS 232.0, 732.1, 232.1)", ""),
    };
    let example =
        format!("Example: spacefec {name} {link}{length} --spacecraft-id 157 --fecf {files}");
    let command = on_link(name, link, files).about(about).after_help(example);
    flags::with_settings(command.args(own), &direction.settings(link))
}

/// Runs a command made by [`on_frame_layer`].
fn run_on_frame_layer(
    matches: &ArgMatches,
    direction: Direction,
    run: fn(&Request) -> Result<()>,
) -> Result<()> {
    let (name, matches) = matches.subcommand().expect("a link is required");
    let Some(link) = frame_layer::LINKS.into_iter().find(|link| link.word() == name) else {
        anyhow::bail!("the link {name:?} has no frame layer: use {}", either(&frame_layer::LINKS));
    };
    let options = flags::options(matches, Some(link), &direction.settings(link))?;
    let ((input, output), engine) = (files(matches, None)?, flags::value(matches, "engine"));
    run(&Request { link, matches, options, engine, input: &input, output: &output })
}

/// A command with an input and `-o`.
pub fn with_files(command: Command) -> Command {
    command
        .arg(
            flags::path(
                "input",
                "INPUT",
                "A file, - for standard input, or udp://, tcp:// or tcp-listen://HOST:PORT",
            )
            .required(true),
        )
        .arg(
            flags::path(
                "output",
                "OUTPUT",
                "A file, - for standard output, or tcp:// or tcp-listen://HOST:PORT",
            )
            .short('o')
            .long("output")
            .required(true),
        )
}

/// The link that a command names, and the other arguments.
fn chosen_link(matches: &ArgMatches) -> Result<(Link, &ArgMatches)> {
    let (name, matches) = matches.subcommand().expect("a link is required");
    Ok((Link::find(name)?, matches))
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
