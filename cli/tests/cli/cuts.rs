//! Recordings that stop within a symbol, a frame or a packet, and captures as other tools write them.

use crate::common::Folder;

const TM: &str = "tm --rs 239 --frame-bytes 9";
const CH7: &str = "ch7 --tp-bytes 99";
const FRAME: &str = "802a380801c0adbeef\n";
const WARNING: &[&str] = &["warning", "it is left out"];

/// Runs a command on a file, and on the same bytes in a pipe, and gives its output.
#[track_caller]
fn on_both(folder: &Folder, command: &str, input: &[u8], words: &[&str]) -> Vec<u8> {
    folder.write("cut", input);
    let output = folder.run(&format!("{command} cut -o -")).ends(0, words).stdout;
    assert_eq!(folder.pipe(&format!("{command} - -o -"), input).ends(0, words).stdout, output);
    output
}

#[test]
fn symbols_that_stop_in_mid_word_give_every_frame() {
    let folder = Folder::with("in.hex", FRAME.repeat(3));
    for (format, half) in [("soft-f32", &[0, 0, 0x80][..]), ("hex", b"1acff")] {
        for link in [TM, "prox1", "ch7 --tp-bytes 19"] {
            let sent = folder.run(&format!("encode {link} in.hex -o - --output-format {format}"));
            let cut = [&sent.stdout, half].concat();
            let decode = format!("decode {link} --output-format hex");
            let frames =
                on_both(&folder, &format!("{decode} --input-format {format}"), &cut, WARNING);
            assert_eq!(frames, folder.read("in.hex"), "{link} as {format}");
            let by_content = folder.run(&format!("{decode} cut -o -"));
            assert_eq!(by_content.ends(0, &[&format!("read as {format}")]).stdout, frames);
            on_both(&folder, &format!("channel --input-format {format}"), &cut, WARNING);
        }
    }
}

#[test]
fn frames_that_stop_anywhere_in_the_last_give_those_before() {
    let folder = Folder::with("in.hex", FRAME.repeat(3));
    for (link, format, cuts) in [
        (TM, "cadu", 1..29),
        (TM, "kiss", 1..11),
        (TM, "hex", 2..19),
        ("prox1", "kiss", 1..11),
        ("prox1", "frames", 1..9),
    ] {
        let sent = folder.run(&format!("encode {link} in.hex -o -")).stdout;
        let decode = format!("decode {link} - -o - --output-format {format}");
        let whole = folder.pipe(&decode, &sent).ends(0, &[]).stdout;
        let encode = format!("encode {link} --input-format");
        let two = folder.pipe(&format!("{encode} hex - -o -"), FRAME.repeat(2).as_bytes()).stdout;
        for cut in cuts {
            let cut = &whole[..whole.len() - cut];
            assert_eq!(on_both(&folder, &format!("{encode} {format}"), cut, WARNING), two);
        }
    }
}

#[test]
fn what_may_be_a_mistake_is_not_taken_for_a_cut() {
    let folder = Folder::new();
    let wrong_length = hex::decode("802a380601deadbeef802a380801deadbeef").unwrap();
    let mut swallowing = hex::decode(FRAME.trim().repeat(4)).unwrap();
    swallowing[9 + 3] ^= 0x40;
    for (arguments, input, words) in [
        ("tc", &b"301b000700004c\n301b0"[..], "odd number of digits"),
        ("prox1 --input-format frames", &wrong_length, "at byte 7"),
        ("prox1 --input-format frames", &swallowing, "at byte 9"),
        ("tm --frame-bytes 2 --input-format hex", b"0102\n01\n", "line 2"),
        ("tm --frame-bytes 2", &[1, 2, 1], "not a whole number of frames"),
        ("tc --input-format kiss", &[0xC0, 0, 1, 2], "cut off"),
    ] {
        folder.pipe(&format!("encode {arguments} - -o out"), input).ends(2, &[words]);
    }
    assert!(folder.files().is_empty());
}

/// Writes pcapng in one byte order.
struct Pcapng(fn(u32) -> [u8; 4]);

impl Pcapng {
    /// Two 16-bit fields.
    fn halves(&self, first: u32, second: u32) -> u32 {
        if self.0(1)[0] == 1 { second << 16 | first } else { first << 16 | second }
    }

    fn padded(&self, words: &[u32], bytes: &[u8]) -> Vec<u8> {
        let mut all = Vec::from_iter(words.iter().copied().flat_map(self.0).chain(bytes.to_vec()));
        all.resize(all.len().next_multiple_of(4), 0);
        all
    }

    /// A block whose options have no `opt_endofopt` behind them.
    fn block(&self, kind: u32, words: &[u32], data: &[u8], options: &[(u32, &[u8])]) -> Vec<u8> {
        let mut body = self.padded(words, data);
        for (code, value) in options {
            body.extend(self.padded(&[self.halves(*code, value.len() as u32)], value));
        }
        let length = body.len() as u32 + 12;
        [self.padded(&[kind, length], &body), self.padded(&[length], &[])].concat()
    }

    /// A section with a comment in Latin-1, and an Ethernet interface with a time zone.
    fn start(&self, fcs_length: u8) -> Vec<u8> {
        let section = [0x1A2B_3C4D, self.halves(1, 0), u32::MAX, u32::MAX];
        let options: [(u32, &[u8]); 3] = [(2, b"r\xe9seau"), (10, &[0; 4]), (13, &[fcs_length])];
        let interface = self.block(1, &[self.halves(1, 0), 0], &[], &options);
        [self.block(0x0A0D_0D0A, &section, &[], &[(1, b"caf\xe9")]), interface].concat()
    }

    fn packet(&self, kind: u32, frame: &[u8], flags: u32) -> Vec<u8> {
        let (length, drops) = (frame.len() as u32, if kind == 2 { self.halves(0, 7) } else { 0 });
        self.block(kind, &[drops, 0, 0, length, length], frame, &[(2, &self.0(flags))])
    }
}

/// An ARP request as its sender captures it, and as it goes over the wire.
fn arp() -> (Vec<u8>, Vec<u8>) {
    let frame =
        "ffffffffffff02000000000108060001080006040001020000000001c0000201000000000000c0000202";
    let frame = hex::decode(frame).unwrap();
    let padded = [&frame[..], &[0; 18]].concat();
    (frame, [&padded[..], &crc32fast::hash(&padded).to_le_bytes()].concat())
}

/// The packets that a capture puts on the link, a line each.
#[track_caller]
fn carried(folder: &Folder, capture: &[u8], words: &[&str]) -> String {
    let stream = on_both(folder, &format!("encode {CH7} --input-format pcap"), capture, words);
    folder.pipe(&format!("decode {CH7} - -o -"), &stream).ends(0, &[]).text()
}

#[test]
fn every_frame_of_a_pcapng_file_is_sent_padded_and_with_one_check_sequence() {
    let (folder, (captured, on_wire)) = (Folder::new(), arp());
    let mut file = Vec::new();
    for ng in [Pcapng(u32::to_le_bytes), Pcapng(u32::to_be_bytes)] {
        file.extend(ng.start(0));
        file.extend(ng.packet(6, &captured, 2));
        file.extend(ng.packet(6, &on_wire, 4 << 5 | 1));
        file.extend(ng.packet(2, &captured, 0));
        file.extend(ng.block(3, &[42], &captured, &[]));
        file.extend(ng.block(0x1234, &[1, 2], &[], &[]));
        file.extend(ng.start(4));
        file.extend(ng.packet(6, &on_wire, 1));
    }
    assert_eq!(carried(&folder, &file, &[]), (hex::encode(on_wire) + "\n").repeat(10));
}

#[test]
fn a_capture_that_stops_in_mid_packet_gives_those_before() {
    let (folder, (captured, on_wire)) = (Folder::new(), arp());
    let ng = Pcapng(u32::to_le_bytes);
    let pcapng = [ng.start(0), ng.packet(6, &captured, 0).repeat(3)].concat();
    let record = [ng.padded(&[0, 0, 42, 42], &[]), captured].concat();
    let pcap = [ng.padded(&[0xA1B2_C3D4, 0x4_0002, 0, 0, 999, 1], &[]), record.repeat(3)].concat();
    for (file, record) in [(pcapng, 84), (pcap, 58)] {
        for cut in [1, 4, 30, record - 9, record - 1] {
            let packets = carried(&folder, &file[..file.len() - cut], WARNING);
            assert_eq!(packets, (hex::encode(&on_wire) + "\n").repeat(2));
        }
    }
}

#[test]
fn a_recording_that_turns_bad_gives_every_frame_before_that() {
    let (folder, sent) =
        (Folder::new(), Vec::from_iter((0..1500 * 223_u32).map(|n| (n * 7 % 251) as u8)));
    folder.write("in", &sent);
    folder.ok("encode tm --rs 223 in -o pass.hex");
    folder.write(
        "pass.hex",
        [folder.read("pass.hex"), b"1acffc1d\n".repeat(9), b"g".into()].concat(),
    );
    let run = folder.run("decode tm --rs 223 pass.hex -o -").ends(2, &["line 1510"]);
    assert!(run.stdout == sent, "{} bytes", run.stdout.len());
}
