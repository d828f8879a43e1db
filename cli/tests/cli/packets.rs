//! `pack tm`, `unpack tm`, `--packets` and `--split`.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::json;

use crate::common::Folder;

/// A space packet whose data is a text with its number.
pub fn packet(apid: u16, number: usize, bytes: usize) -> Vec<u8> {
    let header = [apid, 0xC000 | number as u16, (bytes - 7) as u16].map(u16::to_be_bytes).concat();
    let text = format!("{number:04x}\n").into_bytes();
    header.into_iter().chain(text.into_iter().cycle()).take(bytes).collect()
}

/// Packets of 7 to 206 bytes, with the APIDs 100, 101 and 102 in turn.
pub fn packets(count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|n| packet(100 + n as u16 % 3, n, 7 + n * 37 % 200)).collect()
}

pub fn lines(units: &[Vec<u8>]) -> String {
    units.iter().map(|unit| hex::encode(unit) + "\n").collect()
}

/// The frames that `pack` makes of these packets.
pub fn frames(arguments: &str, packets: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let command = format!("pack {arguments} - -o - --output-format hex");
    let text = Folder::new().pipe(&command, &packets.concat()).ends(0, &[]).text();
    text.lines().map(|line| hex::decode(line).unwrap()).collect()
}

#[test]
fn one_link_file_serves_every_command() {
    let sent = packets(60).concat();
    let folder = Folder::with("in.packets", &sent);
    for layer in [
        "secondary-header = 0x010203\nocf = true",
        "frame-type = aos\nfhec = true\ninsert-bytes = 2",
        "frame-type = uslp\nocf = true",
    ] {
        let link = "rs = 223\ninterleave = 2\nconv = 1/2\nfecf = true\nspacecraft-id = 157";
        folder.write("link.toml", format!("{link}\nvirtual-channel = 5\n{layer}"));
        let run =
            |command: &str, rest: &str| folder.ok(&format!("{command} --config link.toml {rest}"));
        run("pack tm", "in.packets -o sent.frames").ends(0, &["packed 60 packets into"]);
        assert!(run("unpack tm", "sent.frames -o -").stdout == sent);
        let symbols = run("encode tm", "sent.frames -o -").stdout;
        run("encode tm", "--packets in.packets -o pass.bits");
        assert!(folder.read("pass.bits") == symbols);
        let words = ["unpacked 60 packets", "spacecraft 157, channel 5:", " 0 missing"];
        assert!(run("decode tm", "--packets pass.bits -o -").ends(0, &words).stdout == sent);
    }
    folder.ok("generate tm-tx --config link.toml --no-bundle -o core");
}

#[test]
fn packets_are_read_as_text_or_binary_whatever_the_files_name() {
    let sent = packets(30);
    let text = lines(&sent);
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let windows = format!("\u{feff}\n{}", text.replace('\n', "\r\n")).into_bytes();
    for content in [sent.concat(), text.into_bytes(), utf16, windows] {
        let run = Folder::with("in.dat", content).ok("pack tm --rs 223 in.dat -o -");
        assert!(run.stdout == frames("tm --rs 223", &sent).concat());
    }
}

#[test]
fn an_apid_or_a_channel_gets_a_file_of_its_own() {
    let sent = packets(30);
    let on = |channel| frames(&format!("tm --rs 223 --virtual-channel {channel}"), &sent);
    let mixed = Vec::from_iter(on(1).into_iter().zip(on(5)).flat_map(|(one, five)| [one, five]));
    let folder = Folder::with("in.frames", mixed.concat());
    folder.ok("encode tm --rs 223 in.frames -o in.bits");
    let has_apid = |wanted: bool| sent.iter().filter(move |packet| (packet[1] == 100) == wanted);
    for command in ["unpack tm in.frames", "decode tm --packets in.bits"] {
        let splits = "--split VC5:five.hex --split apid0x64:hundred --split vc7:none";
        let words = ["vc5: 20 packets in five.hex", "apid100: 20 packets", "none is not written"];
        let rest = folder.ok(&format!("{command} --rs 223 -o - {splits}")).ends(0, &words).stdout;
        let others = Vec::from_iter(has_apid(false).cloned());
        assert!(rest == others.concat() && folder.text("five.hex") == lines(&others));
        assert_eq!(folder.read("hundred").len(), 2 * has_apid(true).flatten().count());
    }
    let rest = folder.pipe("decode tm --rs 223 - -o - --split vc1:one", &folder.read("in.bits"));
    assert!(rest.stdout == on(5).concat() && folder.read("one") == on(1).concat());
}

#[test]
fn a_fade_of_just_256_frames_delivers_no_spliced_packet() {
    // Every packet straddles two frames at the same place, so that neither count nor pointer tells.
    let sent = Vec::from_iter((0..300).map(|n| packet(1, n, if n == 0 { 10 } else { 20 })));
    let link = "--rs 239 --frame-bytes 26";
    let folder = Folder::with("in.packets", sent.concat());
    let mut bits = folder.ok(&format!("encode tm {link} --packets in.packets -o -")).stdout;
    bits[46 * 20..46 * 276].fill(0x55);
    folder.write("in.bits", bits);
    let run = folder.ok(&format!("decode tm {link} --packets in.bits -o - --output-format hex"));
    assert_eq!(run.text(), lines(&[&sent[..20], &sent[277..]].concat()));
    run.ends(0, &["0 or more missing", "dropped 1 packet with a piece missing"]);
}

#[test]
fn a_damaged_frame_costs_only_its_packets_and_is_reported() {
    let sent = Vec::from_iter((0..20).map(|n| packet(1, n, 30)));
    let mut frames = frames("tm --frame-bytes 52 --fecf --ocf --spacecraft-id 9", &sent);
    frames[4][20] ^= 1;
    let folder = Folder::with("in.hex", lines(&frames));
    let run = folder.ok("unpack tm --frame-bytes 52 --fecf in.hex -o - --report report");
    assert!(run.stdout == [&sent[..5], &sent[7..]].concat().concat());
    run.ends(0, &["14 frames, 1 missing", "1 of the frames fail their CRC", "dropped 1 packet"]);
    let report = folder.report("report");
    assert_eq!(report[4], json!({ "frame": 4, "packets": 0, "invalid": "crc" }));
    let sixth = json!({
        "frame": 5, "packets": 1, "frame_type": "tm", "spacecraft": 9, "channel": 0, "count": 5,
        "master_count": 5, "ocf": "00000000",
    });
    assert_eq!(report[5], sixth);
}

#[test]
fn a_wrong_setting_is_named_and_nothing_is_written() {
    for (packed, unpacked, fix) in [
        ("--frame-type aos", "", "the frames are AOS; give --frame-type aos"),
        ("--frame-type uslp", "--frame-type aos", "give --frame-type uslp"),
        ("--fecf", "", "give --fecf"),
        ("", "--fecf", "fail their CRC"),
        ("--frame-type aos --ocf", "--frame-type aos", "--ocf"),
        ("--frame-type aos --insert-bytes 2", "--frame-type aos", "--insert-bytes"),
        ("--frame-type aos", "--frame-type aos --fhec", "--fhec"),
        ("--spacecraft-id 7", "--spacecraft-id 8", "such as spacecraft 7, channel 0"),
    ] {
        let folder = Folder::with(
            "in.frames",
            frames(&format!("tm --rs 223 {packed}"), &packets(99)).concat(),
        );
        folder.ok("encode tm --rs 223 in.frames -o in.bits");
        folder.run(&format!("unpack tm --rs 223 {unpacked} in.frames -o out")).ends(1, &[fix]);
        folder.run(&format!("decode tm --rs 223 --packets {unpacked} in.bits -o out")).ends(1, &[]);
        assert_eq!(folder.files(), ["in.bits", "in.frames"]);
    }
    let mut rng = StdRng::seed_from_u64(1);
    let folder = Folder::with("noise", Vec::from_iter((0..4_000_000).map(|_| rng.r#gen::<u8>())));
    folder.run("unpack tm --frame-bytes 2000 noise -o out").ends(1, &["the packets are chance"]);
    let zeros = Folder::new().pipe("unpack tm --frame-bytes 50 - -o -", &[0; 500]);
    assert!(zeros.ends(1, &["no TM header"]).stdout.is_empty());
}

#[test]
fn bad_usage_and_bad_packets_name_the_fix_and_write_nothing() {
    let folder = Folder::with("in.packets", packets(3).concat());
    folder.write("short.hex", "0064c0000005aabb\n");
    folder.write("text", "Dear spacecraft,");
    folder.write("empty", "");
    for (arguments, fix) in [
        ("pack tm in.packets", "give --frame-bytes"),
        ("pack tm --frame-bytes 12 in.packets", "use 13 to 2048"),
        ("pack tm --frame-bytes 2049 in.packets", "to 2048"),
        ("pack tm --rs 223 --virtual-channel 8 in.packets", "from 0 to 7"),
        ("pack tm --rs 223 --frame-type aos --spacecraft-id 256 in.packets", "from 0 to 255"),
        ("pack tm --rs 223 --fhec in.packets", "give --frame-type aos"),
        ("pack tm --rs 223 --secondary-header xy in.packets", "in hexadecimal"),
        ("pack tm --rs 223 --max-packet-bytes 50 in.packets", "packet 3: the packet has 81 bytes"),
        (
            "pack tm --rs 223 short.hex",
            "line 1: the packet has 8 bytes, and its length field says 12",
        ),
        ("pack tm --rs 223 text", "the packet at byte 0: it has the header of neither"),
        ("pack tm --rs 223 empty", "holds no packet"),
        ("pack tc --engine verilator in.packets", "use --engine model"),
        ("pack prox1", "use tm or tc"),
        ("unpack tm --rs 223 empty", "holds no frame"),
        ("unpack tm --rs 223 empty --split vc64:a", "vcN:FILE"),
        ("unpack tm --rs 223 empty --split vc1:a --split vc01:b", "twice"),
        ("unpack tm --rs 223 empty --split vc1:empty", "empty"),
        ("unpack tc empty --split apid1:a", "--deliver packets"),
        ("decode tm --rs 223 empty --split apid1:a", "needs --packets"),
        ("decode tm --rs 223 empty --output-format packets", "needs --packets"),
        ("decode tm --rs 223 --packets empty --output-format cadu", "holds frames"),
    ] {
        folder.run(&format!("{arguments} -o out")).ends(2, &[fix]);
        assert_eq!(folder.files(), ["empty", "in.packets", "short.hex", "text"]);
    }
}
