//! `spacefec list [--json]`

use std::io::{self, Write};

use anyhow::Result;
use clap::{ArgMatches, Command};
use serde_json::{Value, json};
use spacefec_gateware::catalogue::{self, Entry};
use spacefec_model::options::{Kind, Setting};

use super::Subcommand;
use crate::flags;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    Command::new("list")
        .about("List the cores")
        .arg(flags::switch("json", "Print an array with each core's settings"))
        .after_help(
            "A core's settings: spacefec generate CORE --help\n\nExample: spacefec list --json",
        )
}

fn run(matches: &ArgMatches) -> Result<()> {
    let mut out = io::stdout().lock();
    if matches.get_flag("json") {
        return Ok(writeln!(out, "{:#}", Value::from_iter(catalogue::cores().map(core)))?);
    }
    for entry in catalogue::cores() {
        writeln!(out, "{:<16} {}", entry.name, entry.summary)?;
    }
    Ok(())
}

fn core(entry: &Entry) -> Value {
    let setting = |Setting { name, kind, help }: Setting| match kind {
        Kind::Switch => json!({ "name": name, "type": "switch", "help": help }),
        Kind::Number => json!({ "name": name, "type": "number", "help": help }),
        Kind::Text(_) => json!({ "name": name, "type": "text", "help": help }),
        Kind::Choice(words) => {
            json!({ "name": name, "type": "choice", "values": words, "help": help })
        }
    };
    json!({
        "name": entry.name,
        "link": entry.link,
        "module": entry.module(),
        "summary": entry.summary,
        "settings": Value::from_iter(flags::distinct(&[&entry.flags()]).into_iter().map(setting)),
    })
}
