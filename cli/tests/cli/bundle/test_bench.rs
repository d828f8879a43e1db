//! The test bench in each simulator, and the cocotb example.

use std::collections::HashSet;

use spacefec_gateware::catalogue;
use spacefec_gateware::spec::Role;
use spacefec_sim::{sample, whole_sweep};

use super::{cases, generated, shell};
use crate::common::Folder;

const SMALL_TRANSMITTER: &str = "tm-tx --rs 223 --frame-bytes 20 --conv 1/2 --nrz-m";

/// The datasheet's command that starts with `tool`.
fn command(folder: &Folder, tool: &str) -> String {
    folder.text("dut.md").lines().find(|line| line.starts_with(tool)).unwrap().to_owned()
}

/// The export with the lowest bit of `m_axis_tdata` wrong in the first beat that has `tlast`.
fn with_a_wrong_bit(verilog: &str) -> String {
    let (top, rest) = verilog.split_once("endmodule").unwrap();
    let (ports, body) = top.split_once("\n);\n").unwrap();
    let port = ports.lines().find(|line| line.ends_with(" m_axis_tdata,")).unwrap();
    let net = port.replace("output", "").replace("m_axis_tdata,", "right;");
    let body = body.replace("(m_axis_tdata)", "(right)").replace("m_axis_tdata =", "right =");
    format!(
        "{ports}\n);\n{net}\nassign m_axis_tdata = right ^ m_axis_tlast;\n{body}endmodule{rest}"
    )
}

fn corrupt(folder: &Folder) {
    let wrong = with_a_wrong_bit(&folder.text("dut.v"));
    folder.write("dut.v", format!("/* verilator lint_off WIDTH */\n{wrong}"));
}

#[test]
fn every_test_bench_passes_in_icarus_and_fails_on_one_wrong_bit() {
    let wide = "ldpc-decoder --code ldpc128 --iterations 2 --width 16 --frame-width 4";
    for core in cases().into_iter().chain([wide.to_owned()]) {
        let folder = generated(&core);
        let icarus = command(&folder, "iverilog");
        let run = shell(&folder, &icarus);
        assert!(run.status == 0 && run.stderr.starts_with("PASS"), "{core}: {}", run.stderr);
        print!("{core}: {}", run.stderr);
        corrupt(&folder);
        let run = shell(&folder, &icarus);
        assert!(
            run.status == 1 && run.stderr.contains("m_axis_tdata is"),
            "{core}: {}",
            run.stderr
        );
    }
}

#[test]
fn every_cores_test_bench_passes_in_verilator_and_through_fusesoc() {
    let mut seen = HashSet::new();
    let mut cores = cases();
    cores.retain(|core| seen.insert(core.split(' ').next().map(str::to_owned)));
    for core in sample(cores, 1) {
        let folder = generated(&core);
        let fusesoc = command(&folder, "fusesoc");
        let role = catalogue::find(core.split(' ').next().unwrap()).unwrap().role;
        let commands = match matches!(role, Role::Receiver | Role::Decoder) {
            // Icarus is slow on these, and has run them above.
            true => vec![fusesoc.replace("--target sim", "--target sim --tool verilator")],
            false => vec![command(&folder, "verilator"), fusesoc],
        };
        for command in commands {
            let run = shell(&folder, &command);
            assert!(run.status == 0 && run.stderr.contains("PASS: dut"), "{core}: {}", run.stderr);
        }
    }
}

#[test]
fn the_test_bench_with_two_clocks_passes_in_verilator() {
    let folder = generated("cdc-fifo --depth 16");
    shell(&folder, &command(&folder, "verilator")).ends(0, &["PASS: dut"]);
}

#[test]
fn fusesoc_runs_each_tool_and_passes_a_failure_on() {
    let folder = generated("cdc-fifo --depth 16");
    let icarus = command(&folder, "fusesoc");
    let verilator = icarus.replace("--target sim", "--target sim --tool verilator");
    shell(&folder, &icarus.replace("--target sim", "--target lint")).ends(0, &[]);
    let simulators = if whole_sweep() { vec![icarus, verilator] } else { vec![icarus] };
    simulators.iter().for_each(|run| drop(shell(&folder, run).ends(0, &["PASS: dut"])));
    corrupt(&folder);
    simulators.iter().for_each(|run| drop(shell(&folder, run).ends(1, &["FAIL: dut"])));
}

#[test]
fn a_wrong_tap_reset_status_or_handshake_fails() {
    let folder = generated(SMALL_TRANSMITTER);
    let (verilog, icarus) = (folder.text("dut.v"), command(&folder, "iverilog"));
    let mut faults = vec![
        ("if (rst) in_block_q <= 1'b0; else ", String::new(), "FAIL"),
        (".length_errors(length_errors)", ".length_errors()".to_owned(), "unknown"),
        (
            "assign length_error = flagged_q;",
            "assign length_error = !flagged_q;".to_owned(),
            "length_error is",
        ),
        (".m_axis_tready(m_axis_tready)", ".m_axis_tready(1'b1)".to_owned(), "FAIL"),
        (".s_axis_tvalid(s_axis_tvalid)", ".s_axis_tvalid(1'b0)".to_owned(), "hangs"),
    ];
    for matrix in ["products_0", "symbols_0", "advance", "sums"] {
        let start = format!("assign {matrix}_y[");
        let row = verilog.lines().find(|row| row.contains(&start) && row.contains(" ^ ")).unwrap();
        let (target, sum) = row.split_once(" = ").unwrap();
        faults.push((row, format!("{target} = {}", sum.split_once(" ^ ").unwrap().1), "tdata is"));
    }
    for (right, wrong, word) in faults {
        assert!(verilog.contains(right), "{right}");
        folder.write("dut.v", verilog.replace(right, &wrong));
        shell(&folder, &icarus).ends(1, &["FAIL: dut", word]);
    }
}

/// It prints the share that `docs/reference/integration.md` gives.
#[test]
fn most_changed_operators_fail() {
    for core in [SMALL_TRANSMITTER, "tc-rx --randomizer 255 --max-codeblocks 8"] {
        let folder = generated(core);
        let (verilog, icarus) = (folder.text("dut.v"), command(&folder, "iverilog"));
        let changes =
            [(" & ", " | "), (" | ", " & "), (" ^ ", " | "), (" + ", " - "), (" == ", " != ")];
        let places = changes.iter().flat_map(|(from, to)| {
            verilog.match_indices(from).map(move |(at, _)| (at, from.len(), to))
        });
        let places: Vec<_> = places.collect();
        let step = if whole_sweep() { places.len().div_ceil(60) } else { 1 };
        let places = sample(places.into_iter().step_by(step), 8);
        let fails = |&&(at, length, to): &&(usize, usize, &&str)| {
            folder.write("dut.v", [&verilog[..at], to, &verilog[at + length..]].concat());
            shell(&folder, &icarus).stderr.contains("FAIL: dut")
        };
        let failed = places.iter().filter(fails).count();
        println!("{core}: {failed} of {} changed operators fail", places.len());
        assert!(2 * failed > places.len());
    }
}

#[test]
fn the_vectors_are_found_from_either_folder_and_missed_loudly() {
    let folder = generated("randomizer");
    shell(&folder, "cd sim && iverilog -g2005 -o ../tb ../dut.v dut_tb.v && vvp -n ../tb")
        .ends(0, &["PASS"]);
    shell(&folder, "mv sim/dut_tb.hex moved.hex && vvp -n tb").ends(1, &["vectors are missing"]);
    shell(&folder, "vvp -n tb +vectors=moved.hex +vcd=run.vcd").ends(0, &["PASS"]);
    assert!(folder.text("run.vcd").contains("m_axis_tdata"));
    shell(&folder, "head -n 100 moved.hex >cut.hex && vvp -n tb +vectors=cut.hex")
        .ends(1, &["FAIL"]);
}

#[test]
fn the_cocotb_example_drives_a_transmitter_and_a_receiver() {
    let (folder, example) =
        (Folder::new(), concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/cocotb"));
    folder.write("link.toml", std::fs::read(format!("{example}/link.toml")).unwrap());
    for end in ["tx", "rx"] {
        folder
            .run(&format!("generate tm-{end} --config link.toml --name radio_{end} -o ."))
            .ends(0, &[]);
    }
    let python = format!("python '{example}/run.py' .");
    shell(&folder, &python).ends(0, &["TESTS=1 PASS=1"]);
    if whole_sweep() {
        folder
            .run("generate tm-tx --config link.toml --randomizer none --name radio_tx -o .")
            .ends(0, &[]);
        shell(&folder, &python).ends(1, &["FAIL=1"]);
    }
}
