//! What a datasheet says.

use super::{cases, generated};
use crate::common::Folder;

fn line<'a>(sheet: &'a str, start: &str) -> &'a str {
    sheet.lines().find(|line| line.starts_with(start)).unwrap_or_else(|| panic!("{start}: {sheet}"))
}

#[test]
fn it_lists_every_port_and_its_command_makes_it_again() {
    for core in cases() {
        let (folder, again) = (generated(&core), Folder::new());
        let sheet = folder.text("dut.md");
        let manifest: serde_json::Value = serde_json::from_str(&folder.text("dut.json")).unwrap();
        for port in manifest["ports"].as_array().unwrap() {
            let row = line(&sheet, &format!("| `{}`", port["name"].as_str().unwrap()));
            assert!(row.contains(&format!(" | {} | ", port["width"])), "{row}");
        }
        again.run(&line(&sheet, "spacefec generate")["spacefec".len()..]).ends(0, &[]);
        assert_eq!(again.text("dut.md"), sheet);

        // Its way to decode takes its flags, and finds no frame in nothing.
        if let Some(decode) = sheet.split("`spacefec decode").nth(1) {
            let flags = decode.split(" INPUT").next().unwrap();
            let run = folder.pipe(&format!("decode {flags} --input-format bits - -o -"), &[0; 9]);
            run.ends(1, &["was decoded"]);
        }
    }
}

#[test]
fn it_gives_latency_throughput_and_the_simulated_waveform() {
    let sheet = generated("rs-encoder --rs 239").text("dut.md");
    assert!(line(&sheet, "- **Latency").contains(" 2 clocks from"));
    assert!(line(&sheet, "- **Through").contains("1912 bits in about 255 clocks, which is 7.498"));
    let beats = |port: &str| {
        let cells = line(&sheet, port).split('|').skip(1);
        Vec::from_iter(cells.map(|cell| cell[..2].to_owned()))
    };
    // The code is systematic, and the consumer stalls once.
    let mut output = beats("m_axis_tdata ");
    assert_eq!(output.remove(2), output[2]);
    assert!(output.len() > 8 && beats("s_axis_tdata ").join("").starts_with(&output[..4].join("")));
    assert!(line(&sheet, "m_axis_tvalid ").ends_with(&format!(" ________/{}", "‾".repeat(55))));
}

#[test]
fn it_lists_the_rows_that_apply_and_every_non_standard_setting() {
    for (core, present, absent) in [
        (
            "tm-tx --rs 223 --conv 1/2",
            &["settings:** none", "**3.2(11)**", "**2.1.2(2-5)**", "**5.3**", "**6.4**"][..],
            &["**2.2.3**", "**4.2(7)**", "**6.1**", "131.0"][..],
        ),
        (
            "tm-tx --rs 223 --basis conventional --conv 1/2 --conv-order nasa-dsn --asm FAF320",
            &["`--basis conventional`, `--conv-order nasa-dsn`, `--asm FAF320`.", "**3.2(4-5)**"],
            &["**3.2(11)**", "**2.1.2(2-5)**", "**5.3**"],
        ),
        ("tm-tx --ldpc 7/8 --randomizer none", &["131.0-B-5", "Not done", "**6.1**"], &["**6.4**"]),
        (
            "prox1-tx --switchable",
            &["**3.4.4.5-3.4.4.8**", "An unbroken stream"],
            &["constant rate"],
        ),
        ("ch7-tx --tp-bytes 64 --content ip,tmns", &["**7.2.2.7**"], &["**7.2.2.4.1**"]),
        ("golay-encoder", &["**A.2**"], &["**A.3**", "Ground station"]),
    ] {
        let sheet = generated(core).text("dut.md");
        present.iter().for_each(|words| assert!(sheet.contains(words), "{words}: {sheet}"));
        absent.iter().for_each(|words| assert!(!sheet.contains(words), "{words}: {sheet}"));
    }
}

/// `evidence/ground_stations.py` runs the two programs with what datasheets say.
#[test]
fn it_gives_a_ground_stations_settings_or_says_what_it_lacks() {
    let flags = "--rs 223 --basis conventional --frame-bytes 114 --conv 1/2 --nrz-m";
    let sheet = generated(&format!("tm-tx {flags}")).text("dut.md");
    assert!(line(&sheet, "- **gr-satellites").contains(
        r#"{"framing": "CCSDS Concatenated", "frame size": 114, "RS basis": "conventional", "RS interleaving": 1, "convolutional": "CCSDS", "scrambler": "CCSDS", "precoding": "differential"}"#
    ));
    for words in [r#""bpsk_90", "cadu_size": 1200"#, r#""nrzm": true"#, r#""rs_fill_bytes": 109"#] {
        assert!(line(&sheet, "- **SatDump").contains(words), "{words}");
    }
    let sheet = generated("tm-tx --rs 223 --randomizer 131071").text("dut.md");
    assert_eq!(sheet.matches("has no setting for the long randomizer").count(), 2);
}
