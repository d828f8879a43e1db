//! `channel` as a user runs it.

use crate::common::Folder;

/// What becomes of symbols that are written as 0 and 1, with `.` for an erasure.
fn damaged(flags: &str, symbols: &str) -> String {
    let command = format!("channel - -o - --input-format unpacked --output-format soft-i8 {flags}");
    let soft = Folder::new().pipe(&command, symbols.as_bytes()).ends(0, &[]).stdout;
    soft.iter().map(|&symbol| ['0', '.', '1'][((symbol as i8).signum() + 1) as usize]).collect()
}

fn floats(bytes: &[u8]) -> Vec<f64> {
    bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word).into()).collect()
}

#[test]
fn placed_faults_land_on_the_inputs_indices() {
    for (flags, expected) in [
        ("", "00011011"),
        ("--error 0,5:2", "10011101"),
        ("--invert", "11100100"),
        ("--invert-at 6 --invert-at 2", "00100111"),
        ("--slip 1:-2 --error 7", "011010"),
        ("--fade 3:2 --lead 1 --trail 2", ".000..011.."),
        ("--rotate 90", "10001101"),
        ("--swap-iq", "00100111"),
    ] {
        assert_eq!(damaged(flags, "00011011"), expected, "{flags}");
    }
    let inserted = damaged("--slip 3:5", "00011011");
    assert!(inserted.len() == 13 && inserted.starts_with("000") && inserted.ends_with("11011"));
}

#[test]
fn noise_and_errors_have_their_stated_strength() {
    let (folder, ones) = (Folder::new(), [0xFF; 25_000]);
    let run = |flags: &str| folder.pipe(&format!("channel - -o - {flags}"), &ones).ends(0, &[]);
    // An Eb/N0 of 3.0103 dB at rate 1/2 is an Es/N0 of 1, and a variance of 1/2.
    for flags in ["--esn0 0", "--ebn0 3.0103 --rate 1/2"] {
        let real = floats(&run(&format!("{flags} --output-format soft-f32")).stdout);
        let variance = real.iter().map(|x| (x - 1.0).powi(2)).sum::<f64>() / real.len() as f64;
        assert!((variance - 0.5).abs() < 0.006, "{flags}: {variance}");
    }
    // Q(sqrt 2) of the signs are wrong, in every format.
    let wrong = run("--esn0 0").stdout.iter().filter(|&&symbol| symbol > 127).count();
    assert!(wrong.abs_diff(15_730) < 500, "{wrong}");
    assert_eq!(
        run("--esn0 0 --output-format soft-u8").stdout.iter().filter(|&&s| s < 128).count(),
        wrong
    );
    let zeros = |bytes: &[u8]| bytes.iter().map(|byte| byte.count_zeros() as usize).sum::<usize>();
    assert_eq!(zeros(&run("--esn0 0 --output-format bits").stdout), wrong);
    assert!(zeros(&run("--bit-error-rate 0.01").stdout).abs_diff(2000) < 180);
    assert!(zeros(&run("--fade 0:200000").stdout).abs_diff(100_000) < 900);
}

#[test]
fn the_seed_alone_decides_and_the_report_explains_every_change() {
    let folder = Folder::with("in", [0xFF; 30_000]);
    let flags =
        "--bit-error-rate 1e-4:3 --fade-rate 1e-4:20 --slip-rate 1e-4:4 --inversion-rate 1e-4";
    let run = |rest: &str| {
        let command = format!("channel {flags} -o - --output-format soft-f32 {rest}");
        folder.pipe(&command, &folder.read("in")).ends(0, &["slips", "inversions"]).stdout
    };
    let out = run("in --report report");
    assert!(out == run("-") && out != run("in --seed 2"));

    let (out, mut drift, mut sign) = (floats(&out), 0, 1.0);
    for fault in folder.report("report") {
        let number = |name: &str| fault[name].as_i64().unwrap();
        assert_eq!(number("output_position"), number("position") + drift);
        let first = out[number("output_position") as usize];
        match fault["fault"].as_str().unwrap() {
            "slip" => drift += number("symbols"),
            "fade" => assert_eq!(first, 0.0),
            "error" => assert_eq!(first, -sign),
            _ => {
                sign = -sign;
                assert_eq!(first, sign);
            }
        }
    }
    assert_eq!(out.len() as i64, 240_000 + drift);
}

#[test]
fn a_receiver_survives_the_channel() {
    let (folder, link) = (Folder::new(), "tm --rs 223 --conv 1/2 --modulation qpsk");
    let sent = Vec::from_iter((0..6 * 223).map(|i| (i * i / 7) as u8));
    folder.pipe(&format!("encode {link} - -o clean"), &sent).ends(0, &[]);
    let flags = "--ebn0 4 --rate 223/510 --rotate 270 --lead 500 --trail 500";
    folder.run(&format!("channel clean -o noisy.soft {flags}")).ends(0, &["Es/N0 0.41 dB"]);
    assert_eq!(folder.run(&format!("decode {link} noisy.soft -o -")).stdout, sent);
}

#[test]
fn a_mistake_is_named_and_leaves_no_output() {
    let folder = Folder::with("in", [1, 2]);
    for (flags, message) in [
        ("--slip 16", "behind the input's 16 symbols"),
        ("--slip 0:-16", "no symbol is left"),
        ("--error 3:-1", "from 1 to"),
        ("--invert-at 3:1", "no length"),
        ("--bit-error-rate 2", "from 0 to 1"),
        ("--esn0 2,5", "decimal point"),
        ("--esn0 nan", "from -30 to 100"),
        ("--rate 1/2", "--ebn0"),
        ("--esn0 1 --rate 1/2", "cannot be used with"),
        ("--report in", "is an input too"),
    ] {
        folder.run(&format!("channel in -o out {flags}")).ends(2, &[message]);
    }
    assert_eq!(folder.files(), ["in"]);
}
