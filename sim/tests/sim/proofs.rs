//! The formal proofs and the netlist's simulation, and that each can fail.

use spacefec_gateware::catalogue::{CORES, Spec};
use spacefec_gateware::spec::Role;
use spacefec_sim::{Plan, Verilog, prove, sample, verify_netlist, whole_sweep};

/// The export with `from` replaced by `to`.
fn export(core: &str, flags: &str, (from, to): (&str, &str)) -> Verilog {
    let design = Spec::of(core, flags).design();
    let verilog = Verilog::of(&design).unwrap();
    assert!(verilog.text.contains(from), "{core} has no {from}");
    Verilog { text: verilog.text.replace(from, to), ..verilog }
}

fn proof(core: &str, flags: &str, change: (&str, &str)) -> Result<Vec<String>, String> {
    prove(&Spec::of(core, flags), &export(core, flags, change)).map_err(|error| error.to_string())
}

fn netlist(core: &str, flags: &str, change: (&str, &str)) -> Result<(), String> {
    let plan =
        Plan { seed: 1, frames: 2, verilog: Some(export(core, flags, change)), icarus: false };
    verify_netlist(&Spec::of(core, flags), &plan, &|_| ())
        .map(drop)
        .map_err(|error| error.to_string())
}

const UNCHANGED: (&str, &str) = ("", "");

#[test]
fn every_core_keeps_the_axi_stream_rules() {
    let cases = CORES.iter().flat_map(|core| core.examples().map(|flags| (core.name, flags)));
    let failures: Vec<String> = (sample(cases, 5).into_iter())
        .filter_map(|(core, flags)| {
            proof(core, flags, UNCHANGED).err().map(|error| format!("{core} {flags}: {error}"))
        })
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn each_rule_fails_for_a_core_that_breaks_it() {
    for (change, rule) in [
        (("s_axis_tready = ready_q", "s_axis_tready = free"), "no output follows an input"),
        (("free ? spare_data_d : data_q", "spare_data_d"), "stays as it is"),
        (("if (rst) valid_q <= 1'b0; else", ""), "reset drops tvalid"),
        (
            ("| ~ready_q) | s_axis_tvalid;", "| ~ready_q) | (s_axis_tvalid & m_axis_tready);"),
            "never waits for tready",
        ),
    ] {
        let error = proof("randomizer", "", change).unwrap_err();
        assert!(error.contains(rule) && error.contains("counterexample"), "{error}");
    }
}

#[test]
fn the_bch_decoder_is_right_for_every_input() {
    let modes = ["", "--mode ted", "--filler-augmentation", "--width 2"];
    let cases =
        [64, 56, 48, 40].map(|bits| modes.map(|mode| format!("--codeblock-bits {bits} {mode}")));
    let cases = cases.concat();
    for flags in [&cases[0]].into_iter().chain(sample(&cases[1..], 1)) {
        let claims =
            proof("bch-decoder", flags, UNCHANGED).unwrap_or_else(|e| panic!("{flags}: {e}"));
        assert!(claims[3].contains("codeblocks is accepted, corrected or rejected"));
    }
}

#[test]
fn the_golay_decoder_is_right_for_every_input() {
    assert!(proof("golay-decoder", "", UNCHANGED).unwrap()[3].contains("2^24 words"));
}

#[test]
fn a_decoder_that_is_wrong_for_one_input_is_caught() {
    let golay = (
        ".s_axis_tdata(s_axis_tdata)",
        ".s_axis_tdata(s_axis_tdata ^ {23'h0, s_axis_tdata == 24'h5EED42})",
    );
    assert!(proof("golay-decoder", "", golay).unwrap_err().contains("2^24 words"));
    let bch = ("? buffer_q :", "? buffer_q ^ {55'h0, buffer_q == 56'h5EED} :");
    let error = proof("bch-decoder", "--codeblock-bits 40", bch).unwrap_err();
    assert!(error.contains("2^40 codeblocks") && error.contains("counterexample"), "{error}");
}

#[test]
fn every_netlist_gives_what_the_model_does() {
    for role in [
        Role::Transmitter,
        Role::Receiver,
        Role::Encoder,
        Role::Decoder,
        Role::Framing,
        Role::Transport,
    ] {
        // A core's first example has the smallest buffers, and CI keeps to the cores that are quick.
        let cores = CORES.iter().filter(|core| core.role == role);
        for core in sample(cores.filter(|core| whole_sweep() || !core.small.is_empty()), 1) {
            let flags = core.examples().next().unwrap();
            netlist(core.name, flags, UNCHANGED).unwrap_or_else(|e| panic!("{}: {e}", core.name));
        }
    }
}

#[test]
fn a_fault_that_only_synthesis_sees_is_caught() {
    let change = (
        "assign m_axis_tlast = last_q;",
        "`ifdef SYNTHESIS\nassign m_axis_tlast = 1'b0;\n`else\nassign m_axis_tlast = last_q;\n`endif",
    );
    assert!(netlist("randomizer", "", change).unwrap_err().contains("in the netlist"));
}
