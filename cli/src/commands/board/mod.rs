//! `spacefec board`: a core on an FPGA board.

mod build;
mod flash;
mod run;
mod stream;
mod turn;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgMatches, Command, value_parser};
use spacefec_board::{Assembly, BOARDS, Board, Subject, Wiring, bitstream};
use spacefec_model::links::check_strict;
use spacefec_model::options::Options;

use super::{Subcommand, choosing, note_non_standard, say};
use crate::{flags, formats};

/// Far more than the constraints of any board.
const MOST_CONSTRAINTS_BYTES: u64 = 1 << 20;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    Command::new("board")
        .about("Put a core on an FPGA board, and run a file through it")
        .after_help("Example: spacefec board build tc-rx -o build")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([build::describe(), flash::describe(), run::describe()])
}

fn run(matches: &ArgMatches) -> Result<()> {
    match matches.subcommand().expect("a command is required") {
        ("build", matches) => build::run(matches),
        ("flash", matches) => flash::run(matches),
        (_, matches) => run::run(matches),
    }
}

/// `--board`, whose value is a `&Board`.
fn board_flag() -> Arg {
    let named = |word: String| -> &'static Board {
        let board = BOARDS.iter().find(|board| board.name.eq_ignore_ascii_case(&word));
        board.expect("clap has checked the word")
    };
    let names = PossibleValuesParser::new(BOARDS.iter().map(|board| board.name));
    let flag = Arg::new("board").long("board").value_name("BOARD").ignore_case(true);
    flag.value_parser(names.map(named))
}

/// A flag for a rate: a whole number, which may be written as in `2.5e6`.
fn rate_flag(name: &'static str, help: &'static str) -> Arg {
    let rate = |text: &str| match text.trim().parse::<f64>() {
        Ok(rate) if (0.0..=1e12).contains(&rate) && rate.fract() == 0.0 => Ok(rate as u64),
        _ => Err("use a whole number, such as 9600 or 2.5e6"),
    };
    Arg::new(name).long(name).value_name("N").value_parser(rate).help(help)
}

/// A command on a core or a self-test. `own` adds its arguments, and gives the end of its example.
fn on_subject(
    name: &'static str,
    about: &'static str,
    own: fn(Subject, Command) -> (Command, String),
) -> Command {
    let of_subject = |subject: Subject| {
        let buffer = Arg::new("buffer").long("buffer").value_name("BEATS");
        let buffer = buffer
            .value_parser(value_parser!(u32).range(..=1 << 16))
            .help("Block RAM before the core [1024 for a transmitter or an encoder, else 0]");
        let pins = flags::path("constraints", "FILE", "Pins to use in place of the board's");
        let command =
            Command::new(subject.name())
                .about(subject.summary())
                .arg(board_flag().default_value(BOARDS[0].name).help(
                    "The board; without its version, only pins that are safe on every version",
                ))
                .args([buffer, pins.long("constraints")]);
        let (command, tail) = own(subject, command);
        let (command, settings) = match subject {
            Subject::Core(entry) => (flags::with_settings(command, &entry.flags()), entry.usual),
            Subject::SelfTest(test) => {
                let errors = test.errors().setting;
                let flag = Arg::new(errors.name).long(errors.name).value_name("N");
                (command.arg(flag.help(errors.help())), "")
            }
        };
        let chosen = format!("{} {settings}", subject.name());
        command.after_help(format!("Example: spacefec board {name} {} {tail}", chosen.trim_end()))
    };
    choosing(Command::new(name).about(about), "CORE", Subject::all().map(of_subject))
}

/// The design that a command made by [`on_subject`] names, and the other arguments.
///
/// `baud` gives the rate of the serial line where no flag does.
fn chosen_design(
    matches: &ArgMatches,
    baud: fn(&Board, &ArgMatches) -> u64,
) -> Result<(Assembly, &ArgMatches)> {
    let (name, matches) = matches.subcommand().expect("a core is required");
    let subject = Subject::find(name)?;
    let options = match subject {
        Subject::Core(entry) => flags::options(matches, entry.link, &entry.flags())?,
        Subject::SelfTest(test) => match matches.get_one::<String>(test.errors().setting.name) {
            Some(errors) => Options::default().with(test.errors().setting.name, errors),
            None => Options::default(),
        },
    };
    let board: &Board = flags::value(matches, "board");
    let wiring = Wiring {
        board,
        baud: matches.get_one("baud").copied().unwrap_or_else(|| baud(board, matches)),
        buffer: matches.get_one::<u32>("buffer").map(|&beats| beats as usize),
        symbol_rate: matches.try_get_one("symbol-rate").ok().flatten().copied().unwrap_or(0),
    };
    // Only a simulation has no USB bridge, and no header.
    if !matches!(matches.try_get_one("simulate"), Ok(Some(true))) {
        wiring.check_bridge()?;
        let uses_header = wiring.symbol_rate > 0 && !matches.contains_id("constraints");
        if let Some(warning) = board.header_warning.filter(|_| uses_header) {
            say(&format!("warning: {warning}"));
        }
    }
    let assembly = Assembly::new(subject, &options, wiring)?;
    check_strict(&options, &assembly.non_standard)?;
    note_non_standard(&assembly.non_standard);
    Ok((assembly, matches))
}

/// The constraints of `--constraints`, or else the board's.
fn constraints(board: &Board, matches: &ArgMatches) -> Result<String> {
    let Some(path) = matches.get_one::<PathBuf>("constraints") else {
        return Ok(board.constraints.to_owned());
    };
    let read = || {
        let wanted = format!("a .{} file", board.family.constraints);
        let text = formats::read_text(File::open(path)?, MOST_CONSTRAINTS_BYTES, &wanted)?;
        formats::check_plain(&text).map(|()| text)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// A whole bitstream, and the board that it is for: `named`, if that can take it.
fn read_bitstream(path: &Path, named: Option<&'static Board>) -> Result<(Vec<u8>, &'static Board)> {
    let read = || {
        let mut bytes = Vec::new();
        File::open(path)?.take(bitstream::MOST_BYTES).read_to_end(&mut bytes)?;
        let found = bitstream::board_of(&bytes)?;
        let board = named.unwrap_or(found);
        if board.family.extension != found.family.extension {
            bail!("it is not for {}; use --board {}", board.name, found.name);
        }
        Ok((bytes, board))
    };
    read().with_context(|| format!("cannot use {}", path.display()))
}
