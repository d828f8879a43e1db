//! Upsets of a core's state machines as synthesis leaves them.

use std::fs;

use spacefec_flow::tools::YOSYS;

use super::campaign::{self, Extent};
use super::links;

/// The export after Yosys's coarse synthesis, where every flow re-encodes what it may.
fn synthesized(verilog: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("core.v"), verilog).unwrap();
    let script = "read_verilog core.v; synth -flatten -auto-top -noalumacc -run :fine; \
        opt_clean -purge; simplemap t:$*dff*; write_verilog -noattr out.v";
    YOSYS.run(folder.path(), &["-q", "-p", script]).unwrap();
    let text = fs::read_to_string(folder.path().join("out.v")).unwrap();
    // Yosys drops the marks that let the campaign at the flip-flops.
    let marked = |line: &str| match line.trim_start().starts_with("reg ") {
        true => line.replace(';', " /*verilator public_flat_rw*/;"),
        false => line.to_owned(),
    };
    text.split_inclusive('\n').map(marked).collect()
}

fn failures(edit: fn(&str) -> String) -> String {
    let states = Extent { per_bit: 4, per_register: 0, registers: usize::MAX, named: "step_q" };
    format!("{:?}", campaign::run("tc-rx", "--code ldpc128", links::tc_rx, states, edit).failures)
}

#[test]
fn synthesized_state_machines_recover() {
    assert_eq!(failures(synthesized), "{}");
}

#[test]
#[ignore = "evidence"]
fn re_encoded_state_machines_hang() {
    let failures = failures(|text| synthesized(&text.replace("fsm_encoding = \"none\", ", "")));
    assert!(failures.contains("hung"), "{failures}");
}
