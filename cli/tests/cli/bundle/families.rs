//! Every core through Yosys for four families of FPGA.

use std::collections::HashSet;

use spacefec_sim::whole_sweep;

use super::{cases, generated, shell};

/// Each family's command, its block RAMs, and its memories in logic cells.
const FAMILIES: [(&str, &[&str], &[&str]); 4] = [
    ("synth_ice40", &["SB_RAM40_4K*"], &[]),
    ("synth_ecp5", &["DP16KD", "PDPW16KD"], &["TRELLIS_DPR16X4"]),
    (
        "synth_xilinx -family xc7 -flatten",
        &["RAMB18E1", "RAMB36E1"],
        &["RAM32*", "RAM64*", "RAM128*", "RAM256*"],
    ),
    ("synth_gowin", &["SP", "SPX9", "DP", "DPB", "DPX9*", "SDP", "SDPB", "SDPX9*"], &["RAM16S*"]),
];

/// Synthesizes a core, and gives its block RAMs. No memory may be left for logic.
fn block_rams(
    folder: &crate::common::Folder,
    (synth, blocks, in_logic): (&str, &[&str], &[&str]),
) -> usize {
    let cells = |kinds: &[&str]| kinds.iter().map(|kind| format!(" t:{kind}")).collect::<String>();
    // The last step, `check`, would spend most of the time in giving the nets names.
    let rest = if whole_sweep() {
        format!("{synth} -top dut -run map_ffram:check; hierarchy -check; check -assert;")
    } else {
        String::new()
    };
    let script = format!(
        "read_verilog dut.v; {synth} -top dut -run :map_ffram; select -assert-none t:$mem*{}; {rest} \
         tee -o count.txt select -count{}",
        cells(in_logic),
        cells(blocks),
    );
    shell(folder, &format!("yosys -q -p '{script}'")).ends(0, &[]);
    folder.text("count.txt").split(' ').next().unwrap().trim().parse().unwrap()
}

#[test]
fn yosys_extracts_no_state_machine_unless_the_attributes_are_removed() {
    let extracts = |folder: &crate::common::Folder| {
        let script = "read_verilog dut.v; synth_ice40 -top dut -run :coarse; \
            opt -nodffe -nosdff; fsm_detect; fsm_extract";
        shell(folder, &format!("yosys -p '{script}'"))
            .ends(0, &[])
            .stderr
            .contains("Extracting FSM `")
    };
    for core in cases() {
        assert!(!extracts(&generated(&format!("{core} --no-bundle"))), "{core}");
    }
    let folder = generated("tc-rx --code ldpc128 --no-bundle");
    let verilog = folder.text("dut.v");
    assert!(!extracts(&folder));
    let vendors = "syn_state_machine = 0, syn_preserve = 1 *)\n    reg  [3:0] step_q;";
    assert!(verilog.contains(vendors));
    folder.write("dut.v", verilog.replace("fsm_encoding = \"none\", ", ""));
    assert!(extracts(&folder));
}

/// A whole sweep runs each flow to its end, for the first case of each core, and prints its blocks.
#[test]
fn every_memory_becomes_block_ram_in_every_family() {
    let mut seen = HashSet::new();
    let mut cores = cases();
    // The first transmitter has no memory, so the one that the README shows stands for it.
    cores.retain(|core| !core.starts_with("tm-tx") || core.contains("--interleave 5"));
    cores.retain(|core| seen.insert(core.split(' ').next().map(str::to_owned)));
    for core in if whole_sweep() { cores } else { vec!["cdc-fifo".to_owned()] } {
        let folder = generated(&format!("{core} --no-bundle"));
        let has_memory = folder.text("dut.v").contains("_style = \"block\"");
        let counts = FAMILIES.map(|family| block_rams(&folder, family));
        println!("| `{core}` | {} |", counts.map(|count| count.to_string()).join(" | "));
        assert!(counts.iter().all(|&count| (count > 0) == has_memory), "{core}");
    }
}
