//! Proximity-1 on the command line.

use crate::common::Folder;

/// A version-3 frame, an expedited one and a version-4 frame whose count is 7.
const FRAMES: &str = "8000000400\na02a380801deadbeef\nc12348a400098107aabb\n";

#[test]
fn both_ends_report_the_same_time_tags() {
    let folder = Folder::with("in.hex", FRAMES);
    for (code, engine, first_clock) in
        [("none", "rust-hdl", 1048), ("conv", "model", 2096), ("ldpc", "model", 2200)]
    {
        let link = format!("prox1 --code {code} --engine {engine}");
        folder.run(&format!("encode {link} in.hex -o out.bits --report tx")).ends(0, &["3 frames"]);
        folder.run(&format!("decode {link} out.bits -o out.hex --report rx")).ends(0, &["3 good"]);
        assert_eq!(folder.text("out.hex"), FRAMES);
        let (sent, received) = (folder.report("tx"), folder.report("rx"));
        assert_eq!((sent.len(), &sent[0]["clock"]), (3, &first_clock.into()));
        assert_eq!((&sent[2]["sequence"], &sent[2]["qos"]), (&7.into(), &"expedited".into()));
        for (sent, received) in sent.iter().zip(&received) {
            assert!(sent["direction"] == "egress" && received["direction"] == "ingress");
            for field in ["frame", "position", "bytes", "clock", "sequence", "qos"] {
                assert_eq!(sent[field], received[field], "{code}: {field}");
            }
        }
    }
}

#[test]
fn binary_frames_of_both_versions_are_cut_by_their_length_fields() {
    let folder = Folder::new();
    let binary = hex::decode(FRAMES.replace('\n', "")).unwrap();
    folder.write("in.hex", FRAMES);
    folder.write("in.frames", &binary);
    folder.write("short.frames", &binary[..binary.len() - 1]);
    let encode = |name: &str| folder.run(&format!("encode prox1 {name} -o -"));
    assert_eq!(encode("in.frames").ends(0, &[]).stdout, encode("in.hex").ends(0, &[]).stdout);
    encode("short.frames").ends(2, &["at byte 14 needs 10 bytes"]);
}

#[test]
fn a_wrong_length_field_is_refused_with_its_line_and_leaves_no_file() {
    let folder = Folder::with("in.hex", "8000000400\n\n8000000400ff\n");
    for engine in ["model", "rust-hdl"] {
        folder
            .run(&format!("encode prox1 --engine {engine} in.hex -o out.bits --report tags"))
            .ends(2, &["line 3", "6 bytes", "length field says 5"]);
        assert_eq!(folder.files(), ["in.hex"]);
    }
}

#[test]
fn the_uncoded_frame_error_rate_is_that_of_theory() {
    let points =
        Folder::new().ok("ber prox1 --frame-bytes 20 --ebn0 6 --frames 4000 --json").json();
    let rate = |field: &str| points[0][field].as_f64().unwrap();
    assert!((rate("fer") - rate("fer_theory")).abs() < 0.03, "{points}");
}
