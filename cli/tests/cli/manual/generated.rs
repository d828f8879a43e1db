//! What is made from the program or from another page. `SPACEFEC_EVIDENCE=1` rewrites it.

use std::collections::HashSet;
use std::fs;

use spacefec_gateware::catalogue::CORES;
use spacefec_sim::{check_page, whole_sweep};

use super::{read, root};
use crate::common::Folder;

/// Holds a page, from its first section on, to `sections`.
fn check_sections(page: &str, sections: impl Iterator<Item = String>) {
    let old = read(page);
    let new = old.split("\n## ").next().unwrap().to_owned() + &String::from_iter(sections);
    if whole_sweep() {
        return fs::write(root().join(page), new).unwrap();
    }
    assert!(new == old, "{page} is out of date: run this test with SPACEFEC_EVIDENCE=1");
}

#[test]
fn the_readme_has_the_figures_of_the_generated_table() {
    let figures = read("docs/evidence/figures.md");
    let row = |(name, core)| {
        let start = format!("| `{core}` | hx8k |");
        let row = figures.lines().find(|row| row.starts_with(&start)).expect(core);
        let cells = Vec::from_iter(row.split('|'));
        format!("| {name} |{}|{}|{}|\n", cells[3], cells[5], cells[7])
    };
    let rows = [
        (
            "Telemetry receiver, with Viterbi and Reed-Solomon decoders",
            "tm-rx --rs 223 --interleave 5 --conv 1/2 --width 2",
        ),
        ("Its transmitter", "tm-tx --rs 223 --interleave 5 --conv 1/2 --width 16"),
        ("Command receiver", "tc-rx --mode sec --randomizer 255"),
    ];
    check_page(&root().join("README.md"), "| Core |", [rows.map(row).concat()]);
}

#[test]
fn the_readme_has_the_ratios_of_the_speed_page() {
    let (readme, speed) = (read("README.md"), read("docs/evidence/speed.md"));
    for rival in ["GNU Radio", "libfec", "ldpc-toolbox"] {
        let before = readme.split_once(&format!(" times {rival}")).expect(rival).0;
        let ratio = format!("| {} |", before.split_whitespace().last().unwrap());
        assert!(speed.lines().any(|row| row.contains(rival) && row.contains(&ratio)), "{rival}");
    }
}

#[test]
fn the_page_of_commands_has_their_help() {
    let commands = "identify,decode tm,decode ch7,encode tm,encode ch7,pack tm,unpack tm,channel,\
        ber tm,generate tm-tx,verify tm-tx,synth tm-tx,board build tm-tx,board flash,board run tm-tx";
    let section = |command: &str| {
        let help = Folder::new().ok(&format!("{command} --help")).text();
        let flags = help[help.find("Usage:").unwrap()..].split("\nSettings:").next().unwrap();
        format!("\n## `{command}`\n\n```text\n{}\n```\n", flags.trim_end())
    };
    check_sections("docs/reference/commands.md", commands.split(',').map(section));
}

#[test]
fn the_page_of_cores_has_the_ports_of_their_examples() {
    let section = |core: &spacefec_gateware::spec::Entry| {
        let (mut rows, mut listed) = (String::new(), HashSet::new());
        for flags in core.examples() {
            let folder = Folder::new();
            folder.ok(&format!("generate {} {flags} --name dut --no-bundle -o .", core.name));
            let manifest: serde_json::Value =
                serde_json::from_slice(&folder.read("dut.json")).unwrap();
            for port in manifest["ports"].as_array().unwrap() {
                let [name, direction, meaning, kind] =
                    ["name", "direction", "meaning", "kind"].map(|key| port[key].as_str().unwrap());
                let common = ["aclk", "aresetn"].contains(&name)
                    || name.ends_with("_tvalid")
                    || name.ends_with("_tready")
                    || kind == "bus";
                if !common && listed.insert(name.to_owned()) {
                    rows += &format!("| `{name}` | {direction} | {meaning} |\n");
                }
            }
        }
        let head = "| Port | Direction | Meaning |\n|---|---|---|";
        format!("\n## `{}`\n\n{}.\n\n{head}\n{rows}", core.name, core.summary)
    };
    check_sections("docs/reference/cores.md", CORES.iter().map(section));
}
