//! The formal proofs and the netlist's simulation, and that each can fail.

use spacefec_gateware::catalogue;
use spacefec_model::options::Options;
use spacefec_sim::{Plan, Verilog, prove, sample, verify_netlist};

/// Buffers of a few block RAMs: a netlist with hundreds takes very long to compile.
const SMALL_PACKETS: &str =
    "--tp-bytes 100 --content ethernet --max-ep-bytes 256 --max-packet-bytes 256";

/// Every core, in each setting that changes what drives its output. The first is run as a netlist.
const CORES: &[(&str, &[&str])] = &[
    (
        "tm-tx",
        &[
            "--rs 223 --interleave 5 --conv 1/2",
            "--frame-bytes 100",
            "--frame-bytes 100 --nrz-m --width 1 --split-phase",
            "--rs 239 --conv 7/8 --idle-frames --fecf --width 16",
            "--rs 223 --conv 3/4 --nrz-m --split-phase --bypass",
            "--turbo 1/3 --frame-bytes 223",
            "--ldpc 1/2 --slice-bytes 128 --frame-bytes 300",
        ],
    ),
    (
        "tm-rx",
        &[
            "--rs 223 --interleave 5 --conv 1/2 --width 2",
            "--frame-bytes 100 --fecf --never-stall",
            "--turbo 1/2 --frame-bytes 223 --fecf",
            "--ldpc 1/2 --frame-bytes 128",
            "--ldpc 1/2 --slice-bytes 128 --frame-bytes 300",
        ],
    ),
    ("frame-sync", &["--rs 223"]),
    ("tc-tx", &["", "--code ldpc128", "--plop 1 --width 16", "--plop 2 --width 1 --split-phase"]),
    ("tc-rx", &["", "--mode ted --randomizer 255 --width 2", "--code ldpc128"]),
    (
        "prox1-tx",
        &["", "--code conv --continuous --width 1 --split-phase", "--code ldpc", "--switchable"],
    ),
    ("prox1-rx", &["", "--code conv --width 2", "--code ldpc"]),
    ("ch7-tx", &[SMALL_PACKETS, "--tp-bytes 100"]),
    ("ch7-rx", &[SMALL_PACKETS, "--tp-bytes 100"]),
    ("rs-encoder", &[""]),
    ("rs-decoder", &["", "--rs 239 --interleave 4"]),
    ("conv-encoder", &["", "--conv 5/6 --width 16"]),
    ("viterbi-decoder", &[""]),
    ("randomizer", &[""]),
    ("bch-encoder", &[""]),
    ("bch-decoder", &[""]),
    ("turbo-encoder", &["--turbo 1/2 --frame-bytes 223"]),
    ("turbo-decoder", &["--turbo 1/2 --frame-bytes 223"]),
    ("ldpc-encoder", &["--ldpc 1/2 --frame-bytes 128"]),
    ("ldpc-decoder", &["--ldpc 1/2 --frame-bytes 128", "--code ldpc128"]),
    ("golay-encoder", &[""]),
    ("golay-decoder", &[""]),
    ("cdc-fifo", &["--user-bits 3"]),
];

/// The export with `from` replaced by `to`.
fn export(core: &str, flags: &str, (from, to): (&str, &str)) -> Verilog {
    let design = (catalogue::find(core).unwrap().build)(&Options::from_flags(flags)).unwrap();
    let verilog = Verilog::of(&design).unwrap();
    assert!(verilog.text.contains(from), "{core} has no {from}");
    Verilog { text: verilog.text.replace(from, to), ..verilog }
}

fn proof(core: &str, flags: &str, change: (&str, &str)) -> Result<Vec<String>, String> {
    let (entry, options) = (catalogue::find(core).unwrap(), Options::from_flags(flags));
    prove(entry, &options, &export(core, flags, change)).map_err(|error| error.to_string())
}

fn netlist(core: &str, flags: &str, change: (&str, &str)) -> Result<(), String> {
    let plan =
        Plan { seed: 1, frames: 2, verilog: Some(export(core, flags, change)), icarus: false };
    let (entry, options) = (catalogue::find(core).unwrap(), Options::from_flags(flags));
    verify_netlist(entry, &options, &plan, &|_| ()).map(drop).map_err(|error| error.to_string())
}

const UNCHANGED: (&str, &str) = ("", "");

#[test]
fn every_core_keeps_the_axi_stream_rules() {
    assert!(CORES.iter().map(|(core, _)| *core).eq(catalogue::cores().map(|entry| entry.name)));
    let cases = CORES.iter().flat_map(|(core, flags)| flags.iter().map(move |flags| (core, flags)));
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
    for flags in ["".to_owned()].into_iter().chain(sample(cases.concat(), 0)) {
        let claims =
            proof("bch-decoder", &flags, UNCHANGED).unwrap_or_else(|e| panic!("{flags}: {e}"));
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
    netlist("cdc-fifo", "--depth 16", UNCHANGED).unwrap();
    for (core, flags) in sample(CORES, 0) {
        netlist(core, flags[0], UNCHANGED).unwrap_or_else(|error| panic!("{core}: {error}"));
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
