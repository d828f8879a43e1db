//! The campaign on netlists for the iCE40, where synthesis could have lost the way back.

use super::campaign::{self, Extent, Maker};
use super::target::synthesized;
use super::{CH7_PLAIN, links};

/// One upset of each register.
const EACH: Extent = Extent { per_bit: 0, per_register: 1, registers: usize::MAX, named: "" };
const STATES: Extent = Extent { per_bit: 4, named: "step_q", ..EACH };

fn recovers(core: &str, flags: &str, maker: Maker, extent: Extent) {
    let report =
        campaign::run(core, flags, maker, extent, &|core| synthesized(core, str::to_owned));
    println!("\n| `{core} {flags}` | {} | {report} |", report.flip_flops);
    assert!(report.failures.is_empty(), "{core} {flags} does not recover: {:#?}", report.failures);
}

#[test]
fn a_netlist_recovers() {
    recovers("tc-tx", "--randomizer 255", links::tc_tx, EACH);
}

#[test]
#[ignore = "evidence"]
fn synthesized_state_machines_recover() {
    recovers("tc-rx", "--code ldpc128", links::tc_rx, EACH);
}

#[test]
#[ignore = "evidence"]
fn both_ends_of_every_link_recover_as_netlists() {
    let every_bit = Extent { per_bit: 1, ..EACH };
    recovers("tm-tx", "--rs 239 --frame-bytes 100 --conv 1/2 --width 16", links::tm_tx, every_bit);
    recovers("tm-rx", "--rs none --frame-bytes 200 --fecf", links::tm_rx, EACH);
    recovers("tc-tx", "--randomizer 255", links::tc_tx, every_bit);
    recovers("tc-rx", "--mode sec --randomizer 255", links::tc_rx, every_bit);
    recovers("prox1-tx", "--code conv --continuous --width 2", links::prox1_tx, EACH);
    recovers("prox1-rx", "--width 2", links::prox1_rx, EACH);
    recovers("ch7-tx", CH7_PLAIN, links::ch7_tx, EACH);
    recovers("ch7-rx", CH7_PLAIN, links::ch7_rx, EACH);
}

#[test]
#[ignore = "evidence"]
fn re_encoded_state_machines_hang() {
    let edit = |text: &str| text.replace("fsm_encoding = \"none\", ", "");
    let open = |design: &_| synthesized(design, edit);
    let report = campaign::run("tc-rx", "--code ldpc128", links::tc_rx, STATES, &open);
    assert!(format!("{:?}", report.failures).contains("hung"), "{:?}", report.failures);
}
