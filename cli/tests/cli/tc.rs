//! Telecommand and `ber` on the command line.

use serde_json::Value;

use crate::common::Folder;

/// Examples 1 and 2 of annex F of CCSDS 230.1-G-1.
const FRAMES: &str = "301b000700004ca9\n301b000900820000f6f0\n";

fn ber(arguments: &str) -> Value {
    Folder::new().ok(&format!("ber tc --json {arguments}")).json()
}

fn with_frames() -> Folder {
    let folder = Folder::with("in.hex", FRAMES);
    folder.write("in.frames", hex::decode(FRAMES.replace('\n', "")).unwrap());
    folder
}

#[test]
fn binary_frames_are_cut_by_their_length_fields_on_every_engine() {
    let cltus = "eb90cf229e5d68e94afc5c555555555555f4c5c5c5c5c5c5c579\n\
                 eb90cf229e53686b060cf59a795555555506c5c5c5c5c5c5c579\n";
    for engine in ["model", "rust-hdl"] {
        let command = format!(
            "encode tc --randomizer 255 in.frames -o - --output-format hex --engine {engine}"
        );
        assert_eq!(with_frames().ok(&command).text(), cltus);
    }
}

#[test]
fn frames_in_one_cltu_are_split_again_and_reported() {
    let folder = with_frames();
    folder.ok("encode tc --randomizer 255 --plop 2 --frames-per-cltu 2 in.hex -o uplink.bits");
    for engine in ["model", "rust-hdl", "verilator"] {
        let command = format!(
            "decode tc --randomizer 255 --split-frames --fecf uplink.bits -o - --report report --engine {engine}"
        );
        assert_eq!(folder.ok(&command).text(), FRAMES);
        let second = &folder.report("report")[1];
        assert_eq!(
            (&second["position"], &second["offset"], &second["ending"]),
            (&128.into(), &8.into(), &"tail".into())
        );
    }
}

#[test]
fn bad_usage_names_the_fix_and_writes_nothing() {
    let folder = with_frames();
    for (arguments, fix) in [
        ("encode tc --max-codeblocks 1 in.hex -o out.svg", "raise --max-codeblocks"),
        ("ber tc --plot out.svg", "--ebn0"),
        ("ber tc --ebn0 nan --plot out.svg", "use numbers from"),
        ("ber tc --bit-error-rate 0.7 --plot out.svg", "to 0.49"),
        ("ber tc --ebn0 3 --frame-bytes 4103 --plot out.svg", "from 5 to 4102"),
        ("ber tc --ebn0 3 --plot out.png", "ends in .svg"),
    ] {
        folder.run(arguments).ends(2, &[fix]);
        assert_eq!(folder.files(), ["in.frames", "in.hex"]);
    }
}

#[test]
fn the_simulation_agrees_with_table_8_8() {
    let point =
        &ber("--mode ted --plop 1 --frame-bytes 112 --bit-error-rate 1e-4 --frames 20000")[0];
    let number = |field: &str| point[field].as_f64().unwrap();
    assert_eq!(format!("{:.2e}", number("fer_formula")), "9.73e-2");
    assert!((number("fer_low")..number("fer_high")).contains(&9.73e-2), "{point}");
    assert_eq!((number("frames"), number("wrong_frames")), (20_000.0, 0.0));
}

#[test]
fn gaussian_noise_gives_the_formulas_rejections_and_undetected_errors() {
    let point = &ber("--plop 1 --frame-bytes 14 --ebn0 6 --frames 60000")[0];
    let number = |field: &str| point[field].as_f64().unwrap();
    assert!((number("fer") / number("fer_formula") - 1.0).abs() < 0.1, "{point}");
    assert!(
        (number("wrong_frames") / 60_000.0 / number("undetected_formula") - 1.0).abs() < 0.25,
        "{point}"
    );
}

#[test]
fn the_result_follows_from_the_seed_alone() {
    let link = "--randomizer 255 --plop 2 --frame-bytes 40 --bit-error-rate 2e-3 --errors 80";
    let result = ber(&format!("{link} --threads 1"));
    assert!((2000..10_000).contains(&result[0]["frames"].as_u64().unwrap()));
    assert_eq!(ber(&format!("{link} --threads 5")), result);
    assert_eq!(ber(&format!("{link} --engine verilator")), result);
    assert_ne!(ber(&format!("{link} --seed 2")), result);
}

#[test]
fn the_short_ldpc_code_reaches_its_known_point() {
    // One codeword in 100 at 3.51 dB. Bounded on both sides, since wrongly scaled noise would look good.
    let points = ber("--code ldpc128 --ebn0 3.31,3.71 --frames 6000");
    let rate = |point: usize| points[point]["fer"].as_f64().unwrap();
    assert!(rate(0) > 1e-2 && rate(1) < 1e-2, "{points:?}");
}

#[test]
fn the_table_has_a_line_and_the_plot_a_mark_for_every_point() {
    let folder = Folder::new();
    let table = folder.ok("ber tc --ebn0 -30,5,100 --frames 200 --plot out.svg").text();
    let columns = |line: &str| line.split_whitespace().map(String::from).collect::<Vec<_>>();
    let rows: Vec<_> = table.lines().skip(1).map(columns).collect();
    assert_eq!(
        (rows.len(), &rows[0][3][..], &rows[0][10][..], &rows[2][3][..]),
        (3, "200", "-", "0")
    );
    let plot = folder.text("out.svg");
    assert!(
        plot.contains("FER by formula") && plot.contains("upper bound") && !plot.contains("NaN")
    );
    assert!(plot.trim_end().ends_with("</svg>"));
}
