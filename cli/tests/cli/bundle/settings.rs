//! What the help and the datasheet say of each setting, against what it does to the Verilog.

use spacefec_flow::verilog;
use spacefec_gateware::catalogue::{self, Entry};
use spacefec_gateware::meanings;
use spacefec_model::options::{Kind, Options, Setting};

use super::generated;
use crate::common::Folder;

/// Beside the cases of the bundles: links on which the remaining settings are legal.
const MORE_CASES: &str = "tm-tx --rs 223
tm-tx --frame-bytes 128 --ldpc 1/2
tm-rx --ldpc 1/2 --slice-bytes 128 --frame-bytes 50
tc-tx --code ldpc128
ch7-tx --tp-bytes 128 --max-ep-bytes 256 --pcm tp --pcm-crc crc32
prox1-rx --code ldpc
conv-encoder
ldpc-decoder";

fn values(setting: &Setting) -> &'static [&'static str] {
    match setting.kind {
        Kind::Switch => &["true", "false"],
        Kind::Choice(words) => words,
        Kind::Number => &["1", "2", "4", "6", "8", "16", "64", "96", "446", "512"],
        Kind::Text(_) => &["FAF320", "ip", "16,tp"],
    }
}

fn export(entry: &Entry, options: &Options) -> Option<String> {
    Some(verilog::print(&(entry.build)(options).ok()?, "dut").unwrap())
}

#[test]
fn a_setting_is_said_to_have_an_effect_if_and_only_if_it_changes_the_verilog() {
    let mut wrong = Vec::new();
    for entry in catalogue::cores() {
        let lines = include_str!("cores.txt").lines().chain(MORE_CASES.lines());
        let flags = lines.filter_map(|line| line.strip_prefix(entry.name));
        let cases =
            flags.map(Options::from_flags).map(|case| (export(entry, &case).unwrap(), case));
        let cases = Vec::from_iter(cases);
        for setting in entry.flags() {
            let changes = cases.iter().any(|(before, case)| {
                let changed = values(&setting).iter().map(|v| case.clone().with(setting.name, v));
                changed.filter_map(|case| export(entry, &case)).take(3).any(|v| v != *before)
            });
            if changes != meanings::has_effect(&setting) {
                wrong.push(format!("{} --{}: {}", entry.name, setting.name, setting.help));
            }
        }
    }
    assert!(wrong.is_empty(), "correct gateware/src/meanings.rs: {wrong:#?}");
}

#[test]
fn help_list_and_datasheet_promise_no_check_of_the_fecf_in_a_transmitter() {
    let folder = Folder::new();
    let sheet = generated("tm-tx --frame-bytes 20 --fecf").text("dut.md");
    let commands = ["generate tm-tx --help", "board build tm-tx --help", "list --json"];
    for text in commands.map(|command| folder.run(command).text()).iter().chain([&sheet]) {
        let words = Vec::from_iter(text.split_whitespace()).join(" ");
        assert!(words.contains("adds none to your frames, and checks none"), "{text}");
    }
    assert!(sheet.contains("| `--fecf` | on | ") && sheet.contains("| `--frame-bytes` | 20 | "));
    assert!(sheet.contains("no effect in this core: `--modulation`."), "{sheet}");

    let help = folder.run("generate randomizer --help").text();
    let (effective, others) = help.split_once("Other settings of the link").unwrap();
    assert!(effective.contains("--randomizer") && others.contains("--fecf"), "{help}");
}
