//! `decode tm` stops at a wrong setting that passes the code.

use crate::common::Folder;

const DEEP: &str = "--rs 223 --interleave 4";

/// A folder with `in.hex`: idle frames, with a header that counts.
fn idle_frames(count: usize) -> Folder {
    let frame = |number| format!("02a0{number:02x}{number:02x}1800{}\n", "00".repeat(886));
    Folder::with("in.hex", String::from_iter((0..count).map(frame)))
}

#[test]
fn the_setting_is_named_and_no_frame_is_good() {
    let folder = idle_frames(6);
    let plain = format!("{DEEP} --randomizer none");
    let concatenated = format!("{DEEP} --conv 1/2");
    for (right, given, advice) in [
        (&plain[..], DEEP, "give --randomizer none"),
        (DEEP, &plain[..], "give --randomizer 255"),
        (DEEP, "--rs 239 --interleave 4", "give --frame-bytes 892 --rs 223"),
        (&concatenated[..], "--rs 223 --interleave 2 --conv 1/2", "892 --interleave 4"),
    ] {
        folder.ok(&format!("encode tm {right} in.hex -o in.soft"));
        for input in ["in.soft", "- --input-format soft-i8"] {
            let command = format!("decode tm {given} {input} -o out.hex --report report");
            folder.pipe(&command, &folder.read("in.soft")).ends(1, &[advice]);
            let report = folder.text("report");
            assert!(
                report.contains(r#""fault":"settings""#) && !report.contains("good"),
                "{report}"
            );
            assert_eq!(folder.files(), ["in.hex", "in.soft", "report"]);
        }
        folder.run(&format!("decode tm {right} in.soft -o -")).ends(0, &["6 good"]);
    }
}

#[test]
fn records_on_a_pipe_are_told_from_the_channel_and_back() {
    let folder = idle_frames(6);
    for (format, other) in [("cadu", "bits"), ("bits", "cadu")] {
        let encode = format!("encode tm {DEEP} in.hex -o - --output-format {format}");
        let stored = folder.ok(&encode).stdout;
        let decode = |format| format!("decode tm {DEEP} - -o - --input-format {format}");
        let run =
            folder.pipe(&decode(other), &stored).ends(1, &[&format!("--input-format {format}")]);
        assert!(run.stdout.is_empty());
        folder.pipe(&decode(format), &stored).ends(0, &["6 good"]);
        let shallow = format!("{} --interleave 2", decode(format).replace(DEEP, "--rs 223"));
        assert!(folder.pipe(&shallow, &stored).ends(1, &["--interleave 4"]).stdout.is_empty());
    }
}

#[test]
fn a_core_is_watched_like_the_model() {
    let folder = idle_frames(2);
    folder.ok(&format!("encode tm {DEEP} in.hex -o in.bits"));
    let decode = "decode tm --rs 223 --interleave 2 --engine verilator in.bits -o out.hex";
    folder.run(decode).ends(1, &["--interleave 4"]);
}
