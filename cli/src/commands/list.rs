//! `spacefec list [--json]`

use std::io::{self, Write};

use anyhow::Result;
use clap::{ArgMatches, Command};
use serde_json::{Value, json};
use spacefec_gateware::catalogue::CORES;
use spacefec_gateware::spec::Entry;
use spacefec_model::options::Choice;
use spacefec_model::setting::{Kind, Setting};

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
        return Ok(writeln!(out, "{:#}", Value::from_iter(CORES.iter().map(core)))?);
    }
    for entry in CORES {
        writeln!(out, "{:<16} {}", entry.name, entry.summary)?;
    }
    Ok(())
}

fn core(entry: &Entry) -> Value {
    let setting = |setting: Setting| {
        let (name, help) = (setting.name, setting.help());
        match setting.kind {
            Kind::Switch => json!({ "name": name, "type": "switch", "help": help }),
            Kind::Number(_) => json!({ "name": name, "type": "number", "help": help }),
            Kind::Text(_) => json!({ "name": name, "type": "text", "help": help }),
            Kind::Choice(..) => {
                json!({ "name": name, "type": "choice", "values": setting.words(), "help": help })
            }
        }
    };
    json!({
        "name": entry.name,
        "link": entry.link.map_or("any", Choice::word),
        "module": entry.module(),
        "summary": entry.summary,
        "settings": Value::from_iter(flags::and_strict(&entry.flags()).into_iter().map(setting)),
    })
}
