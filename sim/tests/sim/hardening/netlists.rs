//! The campaign of `verify --upsets`, and that it finds what it is meant to.

use spacefec_gateware::catalogue::Spec;
use spacefec_sim::Verilog;
use spacefec_sim::upsets::{Fate, Report, campaign};

fn report(core: &str, flags: &str, edit: fn(&str) -> String) -> Report {
    let spec = Spec::of(core, flags);
    let mut verilog = Verilog::of(&spec.design()).unwrap();
    verilog.text = edit(&verilog.text);
    campaign(&spec, &verilog, 1).unwrap_or_else(|error| panic!("{core} {flags}: {error}"))
}

#[test]
fn no_flip_leaves_a_triplicated_core_and_most_are_counted() {
    // Its memory is deeper than a block RAM.
    let report = report("cdc-fifo", "--depth 8192 --data-bits 2 --harden full", str::to_owned);
    assert!(report.faults().is_empty(), "{report}");
    assert_eq!(report.flipped, report.flip_flops);
    assert!(report.count(true, Fate::Gone) > 400, "{report}");
    let counted = |is_in_memory| report.of(is_in_memory).filter(|upset| upset.is_counted).count();
    assert!(counted(false) > 1000 && counted(true) > 200, "{report}");
}

#[test]
fn flips_leave_a_plain_core_and_its_memory_until_that_has_a_code() {
    let plain = report("prox1-tx", "--continuous", str::to_owned);
    assert!(plain.count(false, Fate::Escaped) > 0 && plain.count(true, Fate::Escaped) > 0);
    assert_eq!(plain.alone.len(), plain.flip_flops);
    let coded = report("prox1-tx", "--continuous --harden memories", str::to_owned);
    assert!(coded.faults().is_empty() && coded.count(true, Fate::Gone) > 400, "{coded}");
}

#[test]
fn a_corrector_that_does_nothing_is_found() {
    let edit = |verilog: &str| verilog.replace("^ (&{", "^ (&{1'b0, ");
    let report = report("prox1-tx", "--continuous --harden memories", edit);
    assert!(report.count(true, Fate::Escaped) > 50, "{report}");
}

#[test]
fn copies_that_synthesis_has_merged_are_found() {
    let report = report("randomizer", "--harden full", |v| v.replace("keep_hierarchy", "ignored"));
    assert!(report.faults().join("; ").contains("lack their two copies"), "{report}");
}

#[test]
fn copies_without_voters_are_found() {
    let own = |line: &str| match line.split_once("_voted = ") {
        Some((name, _)) if line.ends_with(';') => {
            format!("{name}_voted = {}_q;\n", name.trim_start().trim_start_matches("assign "))
        }
        _ => format!("{line}\n"),
    };
    let spec = Spec::of("randomizer", "--harden full");
    let mut verilog = Verilog::of(&spec.design()).unwrap();
    verilog.text = verilog.text.replace("\n        ", " ").lines().map(own).collect();
    let report = campaign(&spec, &verilog, 1).unwrap();
    assert!(report.faults().join("; ").contains("were not repaired"), "{report}");
}

#[test]
fn a_netlist_that_is_wrong_without_an_upset_is_refused() {
    let other = Verilog::of(&Spec::of("randomizer", "--randomizer 131071").design()).unwrap();
    let error = campaign(&Spec::of("randomizer", "--randomizer 255"), &other, 1).unwrap_err();
    assert!(error.to_string().contains("without an upset: m_axis_tdata"), "{error}");
}

/// Prints a row of the first table of `docs/evidence/upsets.md`.
fn fails_plain_and_passes_hardened(core: &str, flags: &str) {
    let reports = ["none", "full"]
        .map(|level| report(core, &format!("{flags} --harden {level}"), str::to_owned));
    let [plain, hardened] = reports.each_ref().map(|report| {
        let [flip_flops, bits] = [false, true].map(|is_in_memory| {
            let all = report.of(is_in_memory).count();
            format!("{} of {all}", report.count(is_in_memory, Fate::Escaped))
        });
        format!("{} | {flip_flops} | {bits}", report.flip_flops)
    });
    println!("\n| `{core} {flags}` | {plain} | {hardened} | {} |", reports[1].alone.len());
    assert!(!reports[0].faults().is_empty(), "{}", reports[0]);
    assert!(reports[1].faults().is_empty(), "{}", reports[1]);
}

macro_rules! ends {
    ($($core:ident: $flags:expr;)*) => {$(
        #[test]
        #[ignore = "evidence"]
        fn $core() {
            fails_plain_and_passes_hardened(&stringify!($core).replace('_', "-"), $flags);
        }
    )*};
}

const CH7: &str = "--tp-bytes 128 --content ethernet --max-packet-bytes 256";

ends! {
    tm_tx: "--rs 223 --interleave 5 --conv 1/2";
    tm_rx: "--rs 239 --frame-bytes 128 --conv 1/2 --width 2";
    tc_tx: "--randomizer 255";
    tc_rx: "--mode sec --randomizer 255";
    prox1_tx: "--code conv --continuous --width 2";
    prox1_rx: "--width 2";
    ch7_tx: CH7;
    ch7_rx: CH7;
    transponder: "--rs 239 --frame-bytes 32 --max-frame-bytes 64 --max-packet-bytes 128 --fecf \
        --tc-max-frame-bytes 32";
    cdc_fifo: "--depth 16";
}
