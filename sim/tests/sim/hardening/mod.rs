//! `--harden`. Two errors in a word are tried in `upsets::uncorrectable`, two clocks in `cdc_fifo`.

mod bench;
mod in_flight;
mod netlists;
mod spoiling;

use spacefec_gateware::catalogue::{CORES, Spec};
use spacefec_model::options::Options;
use spacefec_sim::{Verilog, regress, sample};

/// rust-hdl simulates the plain logic, so this holds every pin of the hardened Verilog to it.
#[test]
fn a_hardened_core_equals_the_plain_one_in_every_clock() {
    regress("prox1-tx", "--code conv --continuous --harden full --bus apb", 3);
}

/// `full` has all that `memories` has, so one example of each core does for the latter.
#[test]
#[ignore = "evidence"]
fn so_does_every_example_of_every_core() {
    for core in CORES {
        let first = core.examples().take(1).map(|flags| (flags, "memories"));
        for (flags, level) in first.chain(core.examples().map(|flags| (flags, "full"))) {
            regress(core.name, &format!("{flags} --harden {level}"), 4);
            println!("{} {flags} --harden {level} agrees", core.name);
        }
    }
}

#[test]
fn every_core_can_be_hardened_and_keeps_its_ports() {
    let examples = CORES.iter().flat_map(|core| core.examples().map(|flags| (core.name, flags)));
    let large = [
        ("tc-deframer", "--segments --reassemblies 64"),
        ("transponder", "--tc-code ldpc128 --segments"),
    ];
    for (core, flags) in sample(examples, 12).into_iter().chain(large) {
        let design = |level| Spec::of(core, &format!("{flags} --harden {level}")).design();
        let (plain, hardened) = (design("none"), design("full"));
        let has_copies = |design| Verilog::of(design).unwrap().text.contains("copy_0");
        assert!(has_copies(&hardened) && !has_copies(&plain), "{core} {flags}");
        let is_new = |name: &&str| {
            let [old, new] = [&plain, &hardened].map(|d| d.port(name).map(|p| (p.kind, p.bits)));
            old != new
        };
        let names = hardened.ports.iter().chain(&plain.ports).map(|port| port.name.as_str());
        assert_eq!(
            Vec::from_iter(names.filter(is_new)),
            ["inject_upset", "corrected_upsets", "uncorrectable_upsets", "spoiling"]
        );
    }
}

#[test]
fn an_upset_of_the_downlink_condemns_no_command_and_a_framer_needs_its_crc() {
    let flags = "--frame-bytes 32 --max-frame-bytes 64 --max-packet-bytes 64 --harden memories";
    let text = Verilog::of(&Spec::of("transponder", flags).design()).unwrap().text;
    let (_, hits) = text.rsplit_once("m_axis_tc_spoiler_was_hit_d =").unwrap();
    let hits = hits.split_once(';').unwrap().0;
    assert!(hits.contains("deframer_buffer_ram") && !hits.contains("multiplexer"), "{hits}");
    let framer = Spec::new("tm-framer", &Options::from_flags("--rs 223 --harden full"));
    assert!(framer.unwrap_err().0.contains("add --fecf"));
}
