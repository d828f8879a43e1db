//! The files of a bundle, and several bundles in one folder and one design.

use super::{generated, shell};
use crate::common::Folder;

const FILES: &str = "./constraints/dut.lpf ./constraints/dut.pcf ./constraints/dut.sdc \
    ./constraints/dut.xdc ./dut.core ./dut.json ./dut.md ./dut.v ./dut.veo ./dut.vho \
    ./dut_amaranth.py ./dut_litex.py ./sim/dut_tb.hex ./sim/dut_tb.v";

fn names(folder: &Folder) -> Vec<String> {
    let found = shell(folder, "find . -type f | LC_ALL=C sort").ends(0, &[]).stderr;
    found.lines().map(str::to_owned).collect()
}

#[test]
fn a_bundle_needs_no_tool_and_is_the_same_each_time() {
    for core in ["tm-rx --rs 223 --conv 1/2", "tc-tx --plop 2"] {
        let (first, second) = (generated(core), Folder::new());
        let mut again = second.command(&format!("generate {core} --name dut -o ."));
        crate::common::finish(again.env_clear(), &[]).ends(0, &[]);
        assert_eq!(names(&first).join(" "), FILES);
        for name in FILES.split(' ') {
            assert!(first.read(name) == second.read(name), "{core}: {name}");
        }
    }
    assert_eq!(names(&generated("randomizer --no-bundle")), ["./dut.json", "./dut.v"]);
}

#[test]
fn a_file_of_the_users_is_never_replaced_and_one_of_ours_is() {
    let folder = generated("randomizer");
    for name in ["dut.md", "constraints/dut.xdc", "sim/dut_tb.v"] {
        folder.write(name, "mine");
    }
    folder.run("generate bch-encoder --name dut -o .").ends(0, &["dut.xdc is not written"]);
    assert_eq!(
        ["dut.md", "constraints/dut.xdc", "sim/dut_tb.v"].map(|f| folder.text(f)),
        ["mine"; 3]
    );
    assert!(folder.text("dut.core").contains("bch-encoder"));

    let folder = Folder::new();
    folder.write("sim", "a simulator that Icarus compiled");
    folder.run("generate randomizer --name dut -o .").ends(0, &["dut_tb.v is not written"]);
    assert_eq!(folder.text("sim"), "a simulator that Icarus compiled");
}

#[test]
fn a_users_verilog_or_json_stops_the_export_and_our_own_never_does() {
    let ours = generated("tm-tx --rs 223");
    let again = ours.run("generate randomizer --name dut -o .").ends(0, &[]);
    assert!(!again.stderr.contains("warning"), "{}", again.stderr);
    for (name, content) in [
        ("radio.v", "// my own top".to_owned()),
        ("radio.v", ours.text("dut.veo")),
        ("radio.json", r#"{"command": "spacefec generate randomizer --name radio"}"#.to_owned()),
        ("radio.json", ours.text("dut.json")),
    ] {
        let folder = Folder::new();
        folder.write(name, &content);
        folder.run("generate randomizer --name radio -o .").ends(2, &[name, "another --name"]);
        assert_eq!((folder.files(), folder.text(name)), (vec![name.to_owned()], content));
    }
}

#[test]
fn names_that_clash_within_a_folder_are_pointed_out() {
    let folder = generated("randomizer");
    folder
        .run("generate randomizer --name dut_core -o .")
        .ends(0, &["dut.v has a module dut_core"]);
    let run = folder.run("generate randomizer --name dut_two -o .").ends(0, &[]);
    assert!(!run.stderr.contains("warning"));
}

#[test]
fn several_cores_share_a_folder_and_a_design_made_of_their_templates() {
    let folder = Folder::new();
    let cores = [
        ("down", "tm-tx --rs 223 --conv 1/2"),
        ("spare", "tm-tx --rs 239 --bypass"),
        ("up", "tc-rx"),
        ("true", "cdc-fifo --user-bits 2"),
    ];
    let (mut body, mut needs) = (String::new(), String::new());
    for (name, core) in cores {
        folder.run(&format!("generate {core} --name {name} -o .")).ends(0, &[]);
        body += &folder.text(&format!("{name}.veo"));
        needs += &format!("\"spacefec:cores:{name}\", ");
    }
    folder.write(
        "top.v",
        format!(
            "`timescale 1ns / 1ps\n`default_nettype none\n\
             module top (input wire aclk, input wire m_aclk, input wire aresetn);\n{body}endmodule\n"
        ),
    );
    assert_eq!(shell(&folder, "iverilog -g2005 -Wall -o top *.v").ends(0, &[]).stderr, "");
    folder.write(
        "top.core",
        format!(
            "CAPI=2:\nname: ::top:0\n\
             filesets:\n  rtl: {{files: [top.v], file_type: verilogSource, depend: [{needs}]}}\n\
             targets:\n  default: {{filesets: [rtl], toplevel: top, default_tool: icarus}}\n"
        ),
    );
    shell(&folder, "fusesoc --cores-root . run ::top").ends(0, &[]);
}

#[test]
fn a_name_that_vhdl_reserves_becomes_an_extended_name() {
    let folder = Folder::new();
    for (name, component) in
        [("signal", r"\signal\"), ("Register", r"\Register\"), ("bus2", "bus2")]
    {
        folder.run(&format!("generate randomizer --name {name} -o .")).ends(0, &[]);
        let template = folder.text(&format!("{name}.vho"));
        assert!(template.contains(&format!("\ncomponent {component}\n")), "{template}");
        assert!(template.contains(&format!("\nu_{name} : {component}\n")), "{template}");
    }
}

/// Synthesis merges flip-flops that are equal, and the constraints then miss the one that is gone.
#[test]
fn the_crossing_constraints_name_every_flip_flop_that_crosses() {
    let folder = generated("cdc-fifo --depth 256");
    let (mut checks, sdc) = (String::new(), folder.text("constraints/dut.crossings.sdc"));
    let crossings = [("written_gray", "written_caught", 9), ("read_gray", "read_caught", 9)];
    for (from, to, bits) in crossings.into_iter().chain([("resetting", "reset_caught", 1)]) {
        assert!(sdc.contains(&format!("*{from}_*] -to [get_cells -hierarchical *{to}_*]")));
        checks += &format!("; select -assert-count {bits} c:*{from}_*");
        checks += &format!("; select -assert-count {bits} c:*{to}_*");
    }
    let script = "read_verilog dut.v; synth -top dut -flatten -noabc -run :fine; techmap; opt; rename -wire t:$_*DFF*";
    shell(&folder, &format!("yosys -q -p '{script}{checks}'")).ends(0, &[]);
}
