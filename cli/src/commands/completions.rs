//! `spacefec completions bash`

use std::io::{self, Write};

use anyhow::Result;
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;

use super::{Subcommand, program};
use crate::flags;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    let shell = Arg::new("shell").value_name("SHELL").value_parser(value_parser!(Shell));
    Command::new("completions")
        .about("Print a script that completes commands, flags and their values in a shell")
        .arg(shell.required(true).help("The shell that is to load the script"))
        .after_help("In ~/.bashrc: source <(spacefec completions bash)\n\nExample: spacefec completions bash")
}

fn run(matches: &ArgMatches) -> Result<()> {
    let (shell, mut script) = (flags::value::<Shell>(matches, "shell"), Vec::new());
    clap_complete::generate(shell, &mut with_words(program()), "spacefec", &mut script);
    Ok(io::stdout().write_all(&script)?)
}

/// A setting's words are checked by its link, so clap knows them only as the name `a|b|c`.
fn with_words(command: Command) -> Command {
    let listed = |flag: Arg| match flag.get_value_names() {
        Some([name]) if name.contains('|') => {
            let words = PossibleValuesParser::new(name.split('|').map(str::to_owned));
            flag.value_parser(words)
        }
        _ => flag,
    };
    command.mut_args(listed).mut_subcommands(with_words)
}
