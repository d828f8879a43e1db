//! Every core through Yosys for four families of FPGA.

use std::collections::HashSet;

use spacefec_sim::whole_sweep;

use crate::{cases, generated, shell};

/// Each family's command, its block RAMs, and its memories in logic cells.
const FAMILIES: [(&str, &[&str], &[&str]); 4] = [
    ("synth_ice40", &["SB_RAM40_4K*"], &[]),
    ("synth_ecp5", &["DP16KD", "PDPW16KD"], &["TRELLIS_DPR16X4"]),
    (
        "synth_xilinx -family xc7 -flatten",
        &["RAMB18E1", "RAMB36E1"],
        &["RAM32*", "RAM64*", "RAM128*", "RAM256*"],
    ),
    ("synth_gowin", &["SP", "SPX9", "DP", "DPX9", "SDP", "SDPX9"], &["RAM16S*"]),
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

/// A whole sweep runs each flow to its end, for the first case of each core. It prints the table of
/// `docs/integration.md`.
#[test]
fn every_memory_becomes_block_ram_in_every_family() {
    let mut seen = HashSet::new();
    let mut cores = cases();
    // The first transmitter has no memory, so the one that the README shows stands for it.
    cores.retain(|core| !core.starts_with("tm-tx") || core.contains("--interleave 5"));
    cores.retain(|core| seen.insert(core.split(' ').next()));
    for core in if whole_sweep() { cores } else { vec!["cdc-fifo"] } {
        let folder = generated(&format!("{core} --no-bundle"));
        let has_memory = folder.text("dut.v").contains("_style = \"block\"");
        let counts = FAMILIES.map(|family| block_rams(&folder, family));
        println!("| `{core}` | {} |", counts.map(|count| count.to_string()).join(" | "));
        assert!(counts.iter().all(|&count| (count > 0) == has_memory), "{core}");
    }
}
