//! `list`, `generate`, `verify` and `synth` as a user runs them.

use serde_json::{Value, json};

use crate::common::{Folder, finish};

#[test]
fn every_listed_core_has_a_bench_and_help() {
    let folder = Folder::new();
    let cores = folder.ok("list --json").json();
    assert_eq!(cores[0]["name"], "tm-tx");
    for core in cores.as_array().unwrap() {
        let name = core["name"].as_str().unwrap();
        for command in ["generate", "verify", "synth"] {
            assert!(folder.ok(&format!("{command} {name} --help")).text().contains("--config"));
        }
    }
    folder.run("generate fft -o rtl").ends(2, &["no core \"fft\": use tm-tx"]);
}

#[test]
fn an_export_is_the_same_each_time_and_its_manifest_makes_it_again() {
    let folder = Folder::new();
    folder
        .run("generate tm-tx --rs 239 --conv 3/4 --basis conventional --width 2 --name radio -o a")
        .ends(0, &["a/radio.v"]);
    let manifest: Value = serde_json::from_str(&folder.text("a/radio.json")).unwrap();
    assert_eq!(manifest["non_standard"], json!(["--basis conventional"]));
    assert_eq!(
        (&manifest["settings"]["frame-bytes"], &manifest["settings"]["nrz-m"]),
        (&json!(239), &json!(false))
    );
    let tdata =
        manifest["ports"].as_array().unwrap().iter().find(|port| port["name"] == "m_axis_tdata");
    assert_eq!(tdata.unwrap()["width"], 2);

    let command = manifest["command"].as_str().unwrap().strip_prefix("spacefec ").unwrap();
    folder.ok(&format!("{command} -o b"));
    let verilog = folder.text("a/radio.v");
    assert_eq!(verilog, folder.text("b/radio.v"));
    assert!(
        verilog
            .lines()
            .filter_map(|line| line.strip_prefix("module "))
            .all(|name| name.starts_with("radio"))
    );
    assert!(!verilog.contains("initial") && !verilog.contains('$'));
}

#[test]
fn a_name_that_is_no_identifier_is_refused() {
    let folder = Folder::new();
    for name in ["../up", "a;b", "9lives", "module", "two\nlines", ""] {
        finish(folder.command("generate randomizer -o rtl --name").arg(name), &[])
            .ends(2, &["--name cannot be"]);
    }
    assert!(folder.files().is_empty());
}

/// The export with the first tap dropped from the first XOR of the matrix called `matrix`.
fn without_a_tap(verilog: &str, matrix: &str) -> String {
    let is_row = |line: &&str| {
        line.trim_start().starts_with(&format!("assign {matrix}_y[")) && line.contains(" ^ ")
    };
    let row = verilog.lines().find(is_row).expect("the matrix has an XOR");
    let (target, sum) = row.split_once(" = ").unwrap();
    verilog.replacen(row, &format!("{target} = {}", sum.split_once(" ^ ").unwrap().1), 1)
}

#[test]
fn one_corrupted_tap_of_any_code_fails_verify_at_a_named_place() {
    let folder = Folder::new();
    let core = "tm-tx --rs 223 --frame-bytes 20 --conv 1/2 --nrz-m";
    folder.ok(&format!("generate {core} -o ."));
    folder
        .run(&format!("verify {core} --frames 4 --verilog spacefec_tm_tx.v"))
        .ends(0, &["agree on 4 frames"]);
    let verilog = folder.text("spacefec_tm_tx.v");
    for matrix in ["products_0", "symbols_0", "advance", "sums"] {
        folder.write("broken.v", without_a_tap(&verilog, matrix));
        folder
            .run(&format!("verify {core} --verilog broken.v"))
            .ends(1, &["mismatch", "frame 0, byte ", ", cycle "]);
    }
}

#[test]
fn verify_notices_a_missing_reset_and_a_wrong_status() {
    let folder = Folder::new();
    let core = "tm-tx --frame-bytes 20";
    folder.ok(&format!("generate {core} -o ."));
    let verilog = folder.text("spacefec_tm_tx.v");
    for (right, wrong) in [
        ("if (rst) in_block_q <= 1'b0; else ", ""),
        ("assign length_error = flagged_q;", "assign length_error = flagged_q | at_frame_end_q;"),
    ] {
        assert!(verilog.contains(right));
        folder.write("broken.v", verilog.replace(right, wrong));
        folder.run(&format!("verify {core} --frames 40 --verilog broken.v")).ends(1, &["mismatch"]);
    }
}

#[test]
fn the_waveform_has_the_ports_and_the_inner_signals() {
    let folder = Folder::new();
    folder
        .run("verify randomizer --frames 2 --seed 9 --vcd run.vcd --icarus")
        .ends(0, &["Icarus agrees"]);
    let waveform = folder.text("run.vcd");
    assert!(
        ["m_axis_tdata", "window_q", "$enddefinitions", "\n#100000\n"]
            .iter()
            .all(|part| waveform.contains(part))
    );
    assert_eq!(folder.files(), ["run.vcd"]);
}

#[test]
fn synth_routes_a_core_and_reports_its_figures() {
    let report = Folder::new().ok("synth randomizer --json").json();
    let number = |name: &str| report[name].as_f64().unwrap();
    // The sequence's 8 bits, and a beat of 8 bits and tlast twice over with 2 bits of handshake.
    assert_eq!(
        (number("flip_flops"), number("block_rams"), number("info_bits_per_clock")),
        (28.0, 0.0, 8.0)
    );
    assert!(number("logic_cells") >= number("lut4") && number("lut4") > 0.0);
    let mut seeds = Vec::from_iter(
        report["fmax_mhz_by_seed"].as_array().unwrap().iter().filter_map(Value::as_f64),
    );
    seeds.sort_by(f64::total_cmp);
    assert_eq!((seeds.len(), number("fmax_mhz")), (3, seeds[1]));
    assert_eq!(number("throughput_mbps"), 8.0 * seeds[1]);
}
