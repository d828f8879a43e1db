//! The telemetry receiver's reports and error rates, on each engine, as a user gets them.

use serde_json::json;

use crate::common::Folder;

#[test]
fn every_engine_writes_the_same_frames_and_report() {
    const LINK: &str = "tm --rs 239 --frame-bytes 24 --conv 1/2";
    const CADU: usize = 2 * (4 + 24 + 16);
    let (folder, frames) = (Folder::new(), Vec::from_iter(0..72));
    folder.write("frames", &frames);
    folder.ok(&format!("encode {LINK} frames -o channel"));
    let mut channel = folder.read("channel");
    channel[CADU + 20..CADU + 60].fill(0x6D);
    folder.write("channel", [vec![0x3C; 5], channel].concat());

    let reports = ["model", "rust-hdl", "verilator"].map(|engine| {
        let flags = format!("--soft-bits 4 --traceback 128 --engine {engine} --report report");
        let run = folder.run(&format!("decode {LINK} channel -o - {flags}")).ends(0, &[engine]);
        assert_eq!(run.stdout, [&frames[..24], &frames[48..]].concat(), "{engine}");
        folder.text("report")
    });
    assert!(reports[1] == reports[0] && reports[2] == reports[0], "{reports:#?}");
    let fields = ["position", "status", "sync", "fault"]
        .map(|name| folder.report("report")[1][name].clone());
    assert_eq!(fields, [json!(8 * (5 + CADU)), json!("bad"), json!("lock"), json!("code")]);
}

#[test]
fn one_pass_of_the_concatenated_code_loses_as_many_frames_as_libfec() {
    let flags = "--rs 223 --conv 1/2 --soft-bits 8 --ebn0 2.2 --frames 1500 --json";
    let points = Folder::new().ok(&format!("ber tm {flags}")).json();
    let [measured, libfec] = ["fer", "fer_libfec"].map(|name| points[0][name].as_f64().unwrap());
    // A factor of 1.4 is 0.05 dB on this curve.
    assert!((libfec / 1.4..libfec * 1.4).contains(&measured), "{measured} against {libfec}");
    assert_eq!(points[0]["wrong_frames"], 0);
}
