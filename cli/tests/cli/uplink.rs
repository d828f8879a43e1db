//! `pack tc`, `unpack tc`, and `--packets` on the telecommand link.

use serde_json::json;

use crate::common::Folder;
use crate::packets::{frames, lines, packets};

#[test]
fn the_control_commands_are_those_of_annex_f() {
    let run = Folder::new().ok("pack tc --spacecraft-id 27 --fecf --unlock --set-vr 0 - -o -");
    assert_eq!(run.text(), "301b000700004ca9\n301b000900820000f6f0\n");
}

#[test]
fn packets_cross_the_whole_link_in_segments() {
    let sent = packets(200).concat();
    let folder = Folder::with("in.packets", &sent);
    for (link, sending) in [
        ("--fecf", "--map 3 --unlock --set-vr 77"),
        ("--randomizer 255", "--expedited --frames-per-cltu 3"),
        ("--code ldpc128 --tail original --frame-type uslp --fecf", ""),
    ] {
        let link =
            format!("tc --packets --segments --max-frame-bytes 64 --spacecraft-id 27 {link}");
        folder.ok(&format!("encode {link} {sending} in.packets -o up.bits"));
        let run = folder.ok(&format!("decode {link} up.bits -o -"));
        assert!(run.stdout == sent && !run.stderr.contains("warning"), "{}", run.stderr);
    }
}

#[test]
fn the_report_has_the_clcw_after_each_line() {
    let sent = packets(3);
    let [zero, one, two] = frames("tc --fecf --virtual-channel 1", &sent).try_into().unwrap();
    let input = [&zero, &two, &vec![0x55; 9], &one, &one, &two].map(Clone::clone);
    let folder = Folder::with("in.hex", lines(&input));
    let run = folder.ok("unpack tc --fecf in.hex -o - --report report");
    assert!(run.stdout == sent.concat());
    run.ends(0, &["3 accepted, 2 discarded, 0 control, 1 rejected", "2 where 1 was due"]);
    let rows =
        folder.report("report").into_iter().map(|row| json!([row["clcw"], row["delivered"]]));
    let expected = json!([
        ["01040001", true],
        ["01040801", false],
        ["01040801", false],
        ["01040002", true],
        ["01040002", false],
        ["01040003", true],
    ]);
    assert_eq!(json!(Vec::from_iter(rows)), expected);
}

#[test]
fn a_recording_that_starts_in_mid_session_is_told_its_first_number() {
    let sent = packets(5).concat();
    let folder = Folder::with("in.packets", &sent);
    folder.ok("encode tc --packets --fecf --sequence-number 99 in.packets -o up.bits");
    let decode = "decode tc --packets --fecf up.bits -o -";
    folder.run(decode).ends(1, &["discarded 5 frames", "give --sequence-number 99"]);
    assert!(folder.ok(&format!("{decode} --sequence-number 99")).stdout == sent);
}

#[test]
fn data_that_is_no_packet_travels_as_lines() {
    let folder = Folder::with("in.hex", "5555\nff\n");
    folder.ok("pack tc in.hex -o frames.hex");
    assert_eq!(folder.ok("unpack tc frames.hex -o - --output-format hex").text(), "5555\nff\n");
    let whole = folder.ok("unpack tc --deliver frames frames.hex -o - --output-format hex");
    assert_eq!(whole.text(), folder.text("frames.hex"));
    folder.run("unpack tc --deliver packets frames.hex -o -").ends(1, &["dropped 2 data units"]);
}

#[test]
fn a_wrong_setting_is_named() {
    for (packed, unpacked, fix) in [
        ("--frame-type uslp", "", "give --frame-type uslp"),
        ("--fecf", "", "give --fecf"),
        ("", "--fecf", "fails its CRC"),
        ("--spacecraft-id 7", "--spacecraft-id 8", "is for spacecraft 7, channel 0"),
        ("--segments", "--deliver packets", "check --segments"),
    ] {
        let folder = Folder::with("in.hex", lines(&frames(&format!("tc {packed}"), &packets(9))));
        folder.run(&format!("unpack tc {unpacked} in.hex -o out")).ends(1, &[fix]);
        assert_eq!(folder.files(), ["in.hex"]);
    }
    let headed = Folder::with("in.hex", lines(&frames("tc --segments", &packets(9))));
    headed.run("unpack tc in.hex -o out").ends(0, &["give --segments"]);
    let long = Folder::new().pipe("pack tc --max-frame-bytes 20 - -o -", &packets(2).concat());
    long.ends(2, &["packet 2: the packet has 44 bytes, and a frame holds 15; add --segments"]);
}
