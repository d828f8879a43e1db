//! `spacefec generate tm-tx --rs 223 -o build`

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::{Arg, ArgMatches, Command};
use spacefec_flow::export::Export;

use super::{Subcommand, chosen_core, note_non_standard, on_core, say};
use crate::flags;
use crate::output::Output;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    on_core(
        "generate",
        "Write a core as Verilog, with a list of its settings and ports",
        " -o build",
        |command| {
            let folder = flags::path("output", "DIR", "The folder for MODULE.v and MODULE.json");
            command.arg(folder.short('o').long("output").required(true)).arg(name())
        },
    )
}

/// `--name`.
pub fn name() -> Arg {
    Arg::new("name")
        .long("name")
        .value_name("MODULE")
        .help("The top module [default: spacefec_ and the core's name]")
}

fn run(matches: &ArgMatches) -> Result<()> {
    let (entry, options, matches) = chosen_core(matches)?;
    let design = (entry.build)(&options)?;
    let export =
        Export::new(entry, &design, matches.get_one::<String>("name").map(String::as_str))?;
    note_non_standard(&design.non_standard);

    let folder: PathBuf = flags::value(matches, "output");
    fs::create_dir_all(&folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    let mut written = Vec::new();
    for (extension, text) in [("v", &export.verilog), ("json", &export.manifest)] {
        let path = folder.join(&export.module).with_extension(extension);
        let mut output = Output::create(&path)?;
        output.write_all(text.as_bytes())?;
        output.flush()?;
        written.push((path, output));
    }
    // Neither file is replaced until both are written.
    for (path, output) in written {
        output.commit()?;
        say(&format!("wrote {}", path.display()));
    }
    Ok(())
}
