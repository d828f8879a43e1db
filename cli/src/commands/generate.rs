//! `spacefec generate tm-tx --rs 223 -o build`

use std::collections::BTreeSet;
use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Arg, ArgMatches, Command};
use spacefec_flow::bundle::{File, MARK};
use spacefec_flow::export::Export;

use super::{Subcommand, chosen_core, note_non_standard, on_core, say};
use crate::flags;
use crate::output::Output;

/// How far into a file of ours its [`MARK`] lies at most.
const HEAD_BYTES: u64 = 1024;

pub const COMMAND: Subcommand = Subcommand { describe, run };

fn describe() -> Command {
    on_core(
        "generate",
        "Write a core as Verilog, with its test bench, constraints and datasheet",
        " -o build",
        |command| {
            let folder = flags::path("output", "DIR", "The folder for MODULE.v and its bundle");
            command
                .arg(folder.short('o').long("output").required(true))
                .arg(name())
                .arg(flags::switch("no-bundle", "Write only MODULE.v and MODULE.json"))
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
    let mut files =
        Vec::from([("v", &export.verilog), ("json", &export.manifest)].map(|(extension, text)| {
            File { path: format!("{}.{extension}", export.module), text: text.clone() }
        }));
    if !matches.get_flag("no-bundle") {
        let bundle = spacefec_sim::bundle::files(entry, &design.settings, &export)?;
        files.extend(bundle.into_iter().filter(|file| may_write(&folder.join(&file.path))));
    }
    write(&folder, &files)?;
    note_clashes(&folder, &export);
    Ok(())
}

/// Writes every file, and replaces none until all are written.
fn write(folder: &Path, files: &[File]) -> Result<()> {
    let mut written = Vec::new();
    for file in files {
        let path = folder.join(&file.path);
        let place = path.parent().unwrap_or(folder);
        fs::create_dir_all(place)
            .with_context(|| format!("cannot make the folder {}", place.display()))?;
        let mut output = Output::create(&path)?;
        output.write_all(file.text.as_bytes())?;
        output.flush()?;
        written.push((path, output));
    }
    for (path, output) in written {
        output.commit()?;
        say(&format!("wrote {}", path.display()));
    }
    Ok(())
}

/// Whether a file is one that `generate` wrote.
fn is_ours(path: &Path) -> bool {
    let mut head = Vec::new();
    let read = |file: fs::File| file.take(HEAD_BYTES).read_to_end(&mut head);
    path.is_file()
        && fs::File::open(path).and_then(read).is_ok()
        && String::from_utf8_lossy(&head).contains(MARK)
}

/// A user's own `radio.xdc` or `sim/radio_tb.v` has the very name that a bundle would give it.
fn may_write(path: &Path) -> bool {
    let is_blocked = path.parent().is_some_and(|folder| folder.exists() && !folder.is_dir());
    let may = !is_blocked && (!path.exists() || is_ours(path));
    if !may {
        say(&format!(
            "warning: {} is not written, as a file that spacefec did not make is in its way; \
             move that file, or use another --name",
            path.display()
        ));
    }
    may
}

/// Names the other exports in the folder that could not share a design with this one.
fn note_clashes(folder: &Path, export: &Export) {
    fn modules(verilog: &str) -> BTreeSet<&str> {
        verilog.lines().filter_map(|line| line.strip_prefix("module ")?.split(' ').next()).collect()
    }
    let ours = modules(&export.verilog);
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    for path in paths.filter(|path| path.extension() == Some("v".as_ref())) {
        // Inner modules start with the top's name, so only a name within the other can clash.
        let other = path.file_stem().unwrap_or_default().to_string_lossy();
        let extends = |long: &str, short: &str| long.starts_with(&format!("{short}_"));
        if !(extends(&other, &export.module) || extends(&export.module, &other)) || !is_ours(&path)
        {
            continue;
        }
        let verilog = fs::read_to_string(&path).unwrap_or_default();
        if let Some(module) = modules(&verilog).intersection(&ours).next() {
            say(&format!(
                "warning: {} has a module {module} too; to use both cores in one design, give \
                 one another --name",
                path.display()
            ));
        }
    }
}
