//! What `generate` writes beside the Verilog, used as an integrator without Rust would.

mod datasheet;
mod families;
mod files;
mod registers;
mod settings;
mod soc;
mod test_bench;

use std::path::Path;
use std::process::Command;

use spacefec_gateware::catalogue::{CORES, Spec};
use spacefec_gateware::spec::Entry;
use spacefec_sim::whole_sweep;

use crate::common::{Folder, Run, finish};

/// The cores with their flags: all of them in a whole sweep, else the quick ones.
fn cases() -> Vec<String> {
    let of_core = |core: &Entry| {
        let count = if whole_sweep() { usize::MAX } else { core.small.len() };
        Vec::from_iter(
            core.examples()
                .take(count)
                .map(|flags| format!("{} {flags}", core.name).trim().to_owned()),
        )
    };
    CORES.iter().flat_map(of_core).collect()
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
fn every_core_has_examples_and_all_are_legal() {
    for core in CORES {
        let specs = core.examples().map(|flags| Spec::of(core.name, flags));
        assert!(specs.count() > 0, "{}", core.name);
    }
}
