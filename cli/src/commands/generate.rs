//! `spacefec generate tm-tx --rs 223 -o build`

use std::collections::BTreeSet;
use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{Arg, ArgMatches, Command};
use serde_json::Value;
use spacefec_bundle::export::Export;
use spacefec_bundle::{File, MARK};

use super::{Subcommand, chosen_core, note_non_standard, on_core, say};
use crate::flags;
use crate::output::Output;

/// How far into a file of ours its [`MARK`] and its command lie at most.
const HEAD_BYTES: usize = 2048;
/// No manifest is longer.
const MANIFEST_BYTES: u64 = 1 << 20;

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
    let (spec, matches) = chosen_core(matches)?;
    let export = Export::new(&spec, matches.get_one::<String>("name").map(String::as_str))?;
    note_non_standard(&spec.non_standard());

    let folder: PathBuf = flags::value(matches, "output");
    let mut files =
        Vec::from([("v", &export.verilog), ("json", &export.manifest)].map(|(extension, text)| {
            File { path: format!("{}.{extension}", export.module), text: text.clone() }
        }));
    let obstacle = |file: &File| obstacle(&folder.join(&file.path), &export.module);
    if let Some(obstacle) = files.iter().find_map(obstacle) {
        bail!(obstacle);
    }
    if !matches.get_flag("no-bundle") {
        let bundle = spacefec_bundle::files(&spec, &export)?;
        for file in bundle {
            match obstacle(&file) {
                Some(obstacle) => say(&format!("warning: {obstacle}")),
                None => files.push(file),
            }
        }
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

/// Whether a file is one that `generate` wrote for `module`. One that was copied from another
/// module's files, or that starts with a pasted template, has the mark too, but is the user's.
fn is_ours(path: &Path, module: &str) -> bool {
    let mut bytes = Vec::new();
    let read = |file: fs::File| file.take(MANIFEST_BYTES).read_to_end(&mut bytes);
    if !path.is_file() || fs::File::open(path).and_then(read).is_err() {
        return false;
    }
    let is_command = |line: &str| {
        let name = line.split_whitespace().skip_while(|&word| word != "--name").nth(1);
        line.contains("spacefec generate ") && name == Some(module)
    };
    if let Ok(manifest) = serde_json::from_slice::<Value>(&bytes) {
        return manifest["ports"].is_array()
            && manifest["command"].as_str().is_some_and(is_command);
    }
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)]);
    head.contains(MARK) && head.lines().any(is_command)
}

/// Why `path` may not be written: a user's own `radio.v` or `radio.xdc` has the very name that
/// an export would give it.
fn obstacle(path: &Path, module: &str) -> Option<String> {
    let is_blocked = path.parent().is_some_and(|folder| folder.exists() && !folder.is_dir());
    let is_taken = path.symlink_metadata().is_ok() && !is_ours(path, module);
    (is_blocked || is_taken).then(|| {
        format!(
            "{} is not written, as a file that spacefec did not make is in its way; move that \
             file, or use another --name or folder",
            path.display()
        )
    })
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
        if !(extends(&other, &export.module) || extends(&export.module, &other))
            || !is_ours(&path, &other)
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
