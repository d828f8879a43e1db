//! What the help and the datasheet say of each setting, against what it does to the Verilog.

use spacefec_flow::verilog;
use spacefec_gateware::catalogue::{CORES, Spec};
use spacefec_gateware::spec::{Entry, PAD_TDATA};
use spacefec_model::options::Options;
use spacefec_model::setting::{Kind, Setting};

use super::generated;
use crate::common::Folder;

/// Beside the cores' examples: links on which the remaining settings are legal.
const MORE_CASES: &str = "tm-tx --rs 223
tm-tx --frame-bytes 128 --ldpc 1/2
tm-rx --ldpc 1/2 --slice-bytes 128 --frame-bytes 50
tm-rx --ldpc 1/2 --frame-bytes 128 --lanes 60
tc-tx --code ldpc128
prox1-rx --code ldpc
conv-encoder
ldpc-decoder";

fn values(setting: &Setting) -> Vec<&'static str> {
    match setting.kind {
        Kind::Switch => vec!["true", "false"],
        Kind::Choice(..) => setting.words(),
        Kind::Number(_) => vec!["1", "2", "4", "6", "8", "16", "64", "96", "446", "512"],
        Kind::Text(_) => vec!["FAF320", "ip", "16,tp"],
    }
}

fn export(entry: &Entry, options: &Options) -> Option<String> {
    Some(verilog::print(&Spec::new(entry.name, options).ok()?.design(), "dut").unwrap())
}

#[test]
fn a_setting_is_said_to_have_an_effect_if_and_only_if_it_changes_the_verilog() {
    let mut wrong = Vec::new();
    for entry in CORES {
        let more = MORE_CASES.lines().filter_map(|line| line.strip_prefix(entry.name));
        let flags = entry.examples().chain(more);
        let cases =
            flags.map(Options::from_flags).map(|case| (export(entry, &case).unwrap(), case));
        let cases = Vec::from_iter(cases);
        // `soc.rs` tests the padding, which changes nothing in a core of whole bytes.
        for setting in entry.flags().into_iter().filter(|s| s.name != PAD_TDATA.setting.name) {
            let changes = cases.iter().any(|(before, case)| {
                let changed =
                    values(&setting).into_iter().map(|v| case.clone().with(setting.name, v));
                changed.filter_map(|case| export(entry, &case)).take(3).any(|v| v != *before)
            });
            // It only gives a frame length to a link that would otherwise be refused for lack of one.
            let changes = changes || (entry.name, setting.name) == ("tm-framer", "ldpc");
            if changes != setting.has_effect {
                wrong.push(format!("{} --{}: {}", entry.name, setting.name, setting.help()));
            }
        }
    }
    assert!(wrong.is_empty(), "correct the settings of their entries: {wrong:#?}");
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
