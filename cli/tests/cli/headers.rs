//! What `decode` says of the frames' headers.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};

use crate::common::Folder;
use crate::packets::{frames, packets};

/// The report and the summary of these frames, decoded from a file or a pipe.
fn decoded(frames: &[Vec<u8>], input: &str, flags: &str) -> (Vec<Value>, String) {
    let folder = Folder::with("in.frames", frames.concat());
    folder.ok("encode tm --rs 223 in.frames -o in.bits");
    let command = format!("decode tm --rs 223 {input} -o - --report report {flags}");
    let run = folder.pipe(&command, &folder.read("in.bits")).ends(0, &[]);
    assert!(run.stdout == frames.concat());
    (folder.report("report"), run.stderr)
}

#[test]
fn every_frame_of_a_file_has_its_header_and_the_summary_the_missing_ones() {
    for kind in ["tm", "aos", "uslp"] {
        let link =
            format!("tm --rs 223 --frame-type {kind} --spacecraft-id 157 --virtual-channel 3");
        let all = frames(&link, &packets(150));
        let counts = Vec::from_iter([0, 2, 3, 3, 4].into_iter().chain(7..60).chain(20..25));
        let sent = Vec::from_iter(counts.iter().map(|&count: &usize| all[count].clone()));
        let (report, summary) = decoded(&sent, "in.bits", "");
        for (line, count) in report.iter().zip(counts) {
            let found =
                json!([line["frame_type"], line["spacecraft"], line["channel"], line["count"]]);
            assert_eq!(found, json!([kind, 157, 3, count]));
        }
        assert!(summary.contains("spacecraft 157, channel 3: 63 frames, 3 missing"), "{summary}");
    }
}

#[test]
fn a_pipe_is_not_kept_waiting_for_a_count_to_step() {
    let sent = frames("tm --rs 223 --spacecraft-id 157", &packets(10));
    let has_header = |flags| {
        Vec::from_iter(decoded(&sent[..3], "-", flags).0.iter().map(|line| line["count"].is_u64()))
    };
    assert_eq!(has_header(""), [false, true, true]);
    assert_eq!(has_header("--frame-type tm"), [true; 3]);
    assert_eq!(has_header("--frame-type aos"), [false; 3]);
}

#[test]
fn frames_without_a_header_are_given_none() {
    let mut rng = StdRng::seed_from_u64(1);
    let random = Vec::from_iter((0..200).map(|_| (0..223).map(|_| rng.r#gen()).collect()));
    let text = Vec::from_iter((0..200).map(|n| format!("No{n:03}{:218}", " is text").into_bytes()));
    for frames in [random, text, vec![vec![0; 223]; 200]] {
        let (report, summary) = decoded(&frames, "in.bits", "");
        assert!(report.len() == 200 && report.iter().all(|line| line["spacecraft"].is_null()));
        assert!(!summary.contains("missing"), "{summary}");
    }
}

#[test]
fn telecommand_frames_have_theirs_once_they_are_split() {
    for kind in ["tc", "uslp"] {
        let link = format!("tc --frame-type {kind} --fecf --spacecraft-id 27 --virtual-channel 2");
        let sent = frames(&link, &packets(4)).concat();
        let folder = Folder::with("in.frames", &sent);
        folder.ok("encode tc --frames-per-cltu 3 in.frames -o in.bits");
        folder.ok("decode tc --fecf in.bits -o - --split vc2:out.frames --report report");
        let last = &folder.report("report")[3];
        assert_eq!(json!([last["spacecraft"], last["channel"], last["count"]]), json!([27, 2, 3]));
        assert!(folder.read("out.frames") == sent);
    }
}
