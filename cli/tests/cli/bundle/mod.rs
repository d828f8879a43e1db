//! What `generate` writes beside the Verilog, used as an integrator without Rust would.

mod datasheet;
mod families;
mod files;
mod settings;
mod test_bench;

use std::path::Path;
use std::process::Command;

use crate::common::{Folder, Run, finish};
use spacefec_sim::whole_sweep;

/// The cores with their flags: all of them in a whole sweep, else the quick ones.
fn cases() -> Vec<&'static str> {
    let lines = include_str!("cores.txt").lines().skip(1);
    lines.take_while(|line| whole_sweep() || !line.is_empty()).filter(|l| !l.is_empty()).collect()
}

/// An empty folder, and then the bundle of a core called `dut` in it.
fn generated(core: &str) -> Folder {
    let folder = Folder::new();
    folder.run(&format!("generate {core} --name dut -o .")).ends(0, &[]);
    folder
}

/// Runs a shell command in a folder, with the project's Python tools and without Rust's. All that it
/// prints is given as standard error.
fn shell(folder: &Folder, command: &str) -> Run {
    let path = std::env::var_os("PATH").unwrap();
    let others = std::env::split_paths(&path)
        .filter(|bin| !bin.join("cargo").exists() || bin.join("sh").exists());
    let venv = Path::new(env!("CARGO_MANIFEST_DIR")).join("../target/venv/bin");
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("exec >&2; {command}; exit $?")]).current_dir(folder.path(""));
    shell.env("PATH", std::env::join_paths([venv].into_iter().chain(others)).unwrap());
    for home in ["XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"] {
        shell.env(home, folder.path(".home"));
    }
    let run = finish(shell.env("PYTHONDONTWRITEBYTECODE", "1"), &[]);
    assert_ne!(run.status, 127, "a tool is missing; scripts/setup.sh installs it: {}", run.stderr);
    run
}

#[test]
fn every_core_is_among_the_cases() {
    for entry in spacefec_gateware::catalogue::cores() {
        let is_its = |line: &str| line.split(' ').next() == Some(entry.name);
        assert!(include_str!("cores.txt").lines().any(is_its), "{}", entry.name);
    }
}
