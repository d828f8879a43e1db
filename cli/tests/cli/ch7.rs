//! `encode ch7` and `decode ch7`, with their files and with other people's software.

use std::process::Command;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_model::links::ch7::Content;
use spacefec_sim::links::ch7::traffic;

use crate::common::{Folder, python};

const LINK: &str = "ch7 --tp-bytes 200";

fn rng() -> StdRng {
    StdRng::seed_from_u64(7)
}

fn lines(packets: &[Vec<u8>]) -> String {
    packets.iter().map(|packet| hex::encode(packet) + "\n").collect()
}

/// A UDP datagram to port 9 in an IPv4 packet.
fn datagram(rng: &mut StdRng, length: usize) -> Vec<u8> {
    let mut packet = traffic::packet(rng, Content::Ip, length);
    let ip = format!("4500{length:04x}0000400040110000c0000201c0000202");
    packet.splice(..28, hex::decode(format!("{ip}04000009{:04x}0000", length - 20)).unwrap());
    packet
}

/// Ethernet frames without their check sequence.
fn frames(count: usize) -> Vec<Vec<u8>> {
    let (mut rng, header) = (rng(), hex::decode("0200000000020200000000010800").unwrap());
    (0..count)
        .map(|index| [header.clone(), datagram(&mut rng, 46 + index * 97 % 1455)].concat())
        .collect()
}

/// A big-endian pcap file with times in nanoseconds, which is not what the product writes.
fn capture(link_type: u32, packets: &[Vec<u8>]) -> Vec<u8> {
    let words =
        |words: &[u32]| words.iter().flat_map(|word| word.to_be_bytes()).collect::<Vec<u8>>();
    let record = |p: &Vec<u8>| [words(&[1, 2, p.len() as u32, p.len() as u32]), p.clone()].concat();
    let header = words(&[0xA1B2_3C4D, 0x0002_0004, 0, 0, 65535, link_type]);
    header.into_iter().chain(packets.iter().flat_map(record)).collect()
}

/// The packets of a pcap file that the product wrote.
fn captured(file: &[u8]) -> Vec<Vec<u8>> {
    let (mut rest, mut packets) = (&file[24..], Vec::new());
    while !rest.is_empty() {
        let length = u32::from_le_bytes(rest[8..12].try_into().unwrap()) as usize;
        packets.push(rest[16..16 + length].to_vec());
        rest = &rest[16 + length..];
    }
    packets
}

/// Packets of data type 0, on channels that count up.
fn recording(data_bytes: &[usize], spare: usize) -> Vec<Vec<u8>> {
    let packet = |(channel, &data_bytes): (usize, &usize)| {
        let mut packet =
            traffic::chapter_11_packet(&mut rng(), data_bytes, channel as u8 % 4, spare);
        (packet[2], packet[3], packet[15]) = (channel as u8, 0, 0);
        let words = packet[..22].chunks(2).map(|word| u16::from_le_bytes([word[0], word[1]]));
        let sum = words.fold(0, u16::wrapping_add);
        packet[22..24].copy_from_slice(&sum.to_le_bytes());
        packet
    };
    data_bytes.iter().enumerate().map(packet).collect()
}

fn tshark(folder: &Folder, arguments: &str) -> String {
    let mut command = Command::new("tshark");
    let output = command.arg("-n").args(arguments.split(' ')).current_dir(folder.path("")).output();
    let output = output.expect("tshark is missing: install the Debian package tshark");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn peer(arguments: &[&str], input: &[u8]) -> Vec<u8> {
    python("ch7_peers.py", arguments, input)
}

#[test]
fn a_capture_survives_the_round_trip_and_tshark_reads_it() {
    let (folder, frames) = (Folder::new(), frames(40));
    folder.write("in.pcap", capture(1, &frames));
    tshark(&folder, "-r in.pcap -F pcapng -w in.pcapng");
    let stream = folder.run(&format!("encode {LINK} in.pcap -o -")).ends(0, &["40 packets"]).stdout;
    assert!(folder.run(&format!("encode {LINK} in.pcapng -o -")).stdout == stream);
    folder.pipe(&format!("decode {LINK} - -o out.pcap"), &stream).ends(0, &["40 good"]);
    assert!(captured(&folder.read("out.pcap")) == frames);
    let lengths: String = frames.iter().map(|frame| format!("9\t{}\n", frame.len() - 34)).collect();
    assert_eq!(tshark(&folder, "-r out.pcap -T fields -e udp.dstport -e udp.length"), lengths);

    folder.pipe(&format!("decode {LINK} --pcap-fcs - -o fcs.pcap"), &stream).ends(0, &[]);
    let checks = "-o eth.fcs:Always -o eth.check_fcs:TRUE -r fcs.pcap -T fields -e eth.fcs.status";
    assert_eq!(tshark(&folder, checks), "1\n".repeat(40));
    assert!(folder.run(&format!("encode {LINK} --pcap-fcs fcs.pcap -o -")).stdout == stream);
}

#[test]
fn a_frame_with_a_wrong_check_sequence_does_not_lose_it_and_look_sound() {
    let (folder, frames) = (Folder::new(), frames(2));
    folder.write("in.pcap", capture(1, &frames));
    let mut stream = folder.run(&format!("encode {LINK} in.pcap -o -")).stdout;
    stream[30] ^= 1;
    folder.pipe(&format!("decode {LINK} - -o out.pcap"), &stream).ends(0, &["1 bad", "--pcap-fcs"]);
    assert_eq!(captured(&folder.read("out.pcap")), frames[1..]);
}

#[test]
fn a_recording_survives_the_round_trip_and_pychapter10_reads_it() {
    let folder = Folder::new();
    let sizes = [4, 5, 6, 7, 100, 4093, 70_001, 524_288 - 28];
    let packets = recording(&sizes, 0);
    folder.write("in.c10", packets.concat());
    let link = "ch7 --tp-bytes 1024 --content ch11";
    let sent =
        folder.run(&format!("encode {link} in.c10 -o -")).ends(0, &["--max-packet-bytes 524288"]);
    let short = folder.pipe(&format!("decode {link} - -o short.ch10"), &sent.stdout);
    short.ends(0, &["1 packet dropped as too long"]);
    let engines =
        if spacefec_sim::whole_sweep() { &["model", "verilator"][..] } else { &["model"] };
    for engine in engines {
        let decode =
            format!("decode {link} --max-packet-bytes 524288 --engine {engine} - -o out.ch10");
        folder.pipe(&decode, &sent.stdout).ends(0, &["8 packets"]);
        assert!(folder.read("out.ch10") == packets.concat());
    }
    let listed = peer(&["chapter-10", folder.path("out.ch10").to_str().unwrap()], &[]);
    let line = |at: usize| format!("{at} {} {}\n", packets[at].len(), sizes[at]);
    assert_eq!(String::from_utf8(listed).unwrap(), (0..sizes.len()).map(line).collect::<String>());

    // With its spare fill cut and its checksums adjusted, each packet is the one that had none.
    folder.write("padded.ch10", recording(&sizes, 300).concat());
    for engine in engines {
        let run = folder.run(&format!("encode {link} --engine {engine} padded.ch10 -o -"));
        assert!(run.stdout == sent.stdout);
    }
}

#[test]
fn a_recording_that_is_cut_in_a_header_or_a_body_gives_its_whole_packets() {
    let (folder, packets) = (Folder::new(), recording(&[8, 300, 90], 0));
    for left in [1, 23, 24, 60] {
        folder.write("cut.c10", [&packets[0], &packets[1], &packets[2][..left]].concat());
        let sent = folder.run(&format!("encode {LINK} cut.c10 -o -")).ends(0, &["it is left out"]);
        let run = folder.pipe(&format!("decode {LINK} - -o -"), &sent.stdout);
        assert_eq!(run.text(), lines(&packets[..2]));
    }
}

#[test]
fn a_setup_record_beyond_the_19_bits_of_its_length_survives() {
    let (folder, packets) = (Folder::new(), recording(&[1_200_001], 0));
    folder.write("in.ch10", packets.concat());
    let link = "ch7 --tp-bytes 2051 --max-packet-bytes 134217728";
    let stream = folder.run(&format!("encode {link} in.ch10 -o -")).stdout;
    folder.pipe(&format!("decode {link} - -o out.ch10"), &stream).ends(0, &["1 unchecked"]);
    assert!(folder.read("out.ch10") == packets.concat());
}

#[test]
fn streams_pass_both_ways_with_acranetwork() {
    let (folder, mut rng) = (Folder::new(), rng());
    let mut random = |count: usize, longest: usize| -> Vec<Vec<u8>> {
        let packet = |_| {
            let length = rng.gen_range(1..=longest);
            traffic::packet(&mut rng, Content::App, length)
        };
        (0..count).map(packet).collect()
    };
    let (ordinary, urgent) = (random(60, 5000), random(20, 50));
    let tagged = |packets: &[Vec<u8>], lane: u8| -> String {
        packets.iter().map(|packet| format!("1 {lane} {}\n", hex::encode(packet))).collect()
    };
    folder.write("ordinary.hex", lines(&ordinary));
    folder.write("urgent.hex", lines(&urgent));
    // In the longer transport packets, its offset of 3FF could be a real one.
    for (tp_bytes, crc, verdict) in
        [("200", "0", "60 unchecked"), ("1200", "1", "34 good, 26 unchecked")]
    {
        let flags = if crc == "1" { "--ep-crc reflected" } else { "" };
        let link = format!("ch7 --tp-bytes {tp_bytes} --content app --max-ep-bytes 2048 {flags}");
        let theirs = peer(&["acra-encode", tp_bytes, crc], tagged(&ordinary, 0).as_bytes());
        for engine in if crc == "1" { &["model", "verilator"][..] } else { &["model"] } {
            let run = folder.pipe(&format!("decode {link} --engine {engine} - -o -"), &theirs);
            assert!(run.ends(0, &[verdict]).text() == lines(&ordinary));
        }
        let theirs = peer(&["acra-encode", tp_bytes, crc], tagged(&urgent[..3], 1).as_bytes());
        let text = folder.pipe(&format!("decode {link} - -o -"), &theirs).text();
        assert!(text.lines().rev().eq(lines(&urgent[..3]).lines()), "it chains the last one first");

        let ours = folder.run(&format!("encode {link} ordinary.hex --low-latency urgent.hex -o -"));
        let text = String::from_utf8(peer(&["acra-decode", tp_bytes], &ours.stdout)).unwrap();
        for (packets, lane) in [(&ordinary, 0), (&urgent, 1)] {
            let of_lane = text.lines().filter(|line| line.starts_with(&format!("1 {lane} ")));
            assert!(of_lane.eq(tagged(packets, lane).lines()), "{link}, lane {lane}");
        }
    }
}

#[test]
fn several_inputs_share_a_stream_and_are_separated_again_on_every_engine() {
    let (folder, mut rng) = (Folder::new(), rng());
    let (frames, recording) = (frames(4), recording(&[8, 301, 30], 0).concat());
    let datagrams = [40, 60, 300].map(|length| datagram(&mut rng, length));
    let messages = [24, 100].map(|length| traffic::packet(&mut rng, Content::Tmns, length));
    folder.write("net.pcap", capture(1, &frames));
    folder.write("ip.pcap", capture(101, &datagrams));
    folder.write("in.ch10", &recording);
    folder.write("tmns.frames", messages.concat());
    folder.write("app.hex", "01\n0203\n");
    folder.write(
        "link.toml",
        "tp-bytes = 200\nmax-ep-bytes = 150\nmax-packet-bytes = 1000\nep-crc = \"plain\"\n\
         test-counter = 4\npcm = \"12,tp:803,tp\"\npcm-crc = \"crc32\"\nrnrz-l = true\n",
    );
    let mut results = Vec::new();
    for engine in ["model", "rust-hdl", "verilator"] {
        let link = format!("ch7 --config link.toml --engine {engine}");
        let inputs =
            "app.hex --add net.pcap --add in.ch10 --add tmns:tmns.frames --low-latency ip.pcap";
        let sent = folder.run(&format!("encode {link} {inputs} -o -"));
        let sent = sent.ends(0, &["14 packets", "sent 1 packet without low latency"]).stdout;
        let splits = "--split ethernet:net2.pcap --split ip:ip2.pcap --split ch11:out.ch10 \
                      --split tmns:tmns2.hex";
        let run =
            folder.pipe(&format!("decode {link} - {splits} -o - --report report.jsonl"), &sent);
        assert_eq!(run.ends(0, &["2 test counters received, 0 missing"]).text(), "01\n0203\n");
        assert_eq!(captured(&folder.read("net2.pcap")), frames);
        assert_eq!(captured(&folder.read("ip2.pcap")), datagrams);
        assert_eq!(folder.read("out.ch10"), recording);
        assert_eq!(folder.text("tmns2.hex"), lines(&messages));
        results.push((sent, folder.text("report.jsonl"), folder.read("ip2.pcap")));
    }
    assert!(results[0] == results[1] && results[0] == results[2]);
    assert_eq!(results[0].1.matches("\"low_latency\":true").count(), 2);
    assert_eq!(tshark(&folder, "-r ip2.pcap -T fields -e udp.dstport"), "9\n9\n9\n");

    let run = folder.pipe("decode ch7 --config link.toml - -o only.ch10", &results[0].0);
    run.ends(0, &["4 packets of type ethernet left out; --split ethernet:FILE"]);
    assert_eq!(folder.read("only.ch10"), recording);
}

#[test]
fn bad_input_is_refused_with_its_cause_and_leaves_no_output() {
    let folder = Folder::new();
    let (frames, packets) = (frames(2), recording(&[8, 8], 0));
    let whole = capture(1, &frames);
    let (mut snapped, mut corrupt) = (whole.clone(), packets.concat());
    snapped[38] += 1;
    corrupt[packets[0].len() + 16] ^= 1;
    folder.write("whole.pcap", &whole);
    folder.write("cut.pcap", &whole[..50]);
    folder.write("snapped.pcap", snapped);
    folder.write("radio.pcap", capture(105, &frames));
    folder.write("text.pcap", "this is no capture, however long it goes on");
    folder.write("corrupt.ch10", corrupt);
    folder.write("cut.ch10", &packets[0][..30]);
    folder.write("a.hex", lines(&frames[..1]));
    folder.write("empty.hex", "\n");
    let before = folder.files();
    for (arguments, words) in [
        ("encode ch7 a.hex", "give --tp-bytes"),
        ("encode ch7 --tp-bytes 2052 a.hex", "from 10 to 2051"),
        ("encode LINK --content ipx a.hex", "use app, test-counter"),
        ("encode LINK --rnrz-l a.hex", "add --pcm tp"),
        ("encode LINK --pcm tp:800 a.hex", "hold 100 whole bytes"),
        ("encode LINK --pcm tp --pcm-sync 3FFFF/17 a.hex", "16 to 33 bits"),
        ("encode LINK cut.pcap", "packet 1: the capture is cut off"),
        ("encode LINK snapped.pcap", "capture whole packets"),
        ("encode LINK radio.pcap", "105"),
        ("encode LINK text.pcap", "no sound pcap"),
        ("encode LINK --content ip whole.pcap", "its type is ethernet"),
        ("encode LINK corrupt.ch10", "header checksum"),
        ("encode LINK cut.ch10", "only 30 are left"),
        ("encode LINK --content ch11 a.hex", "line 1: it does not start with a chapter 11 header"),
        ("encode LINK --content tmns a.hex", "as a tmns packet"),
        ("encode LINK a.hex --input-format frames", "do not give their lengths"),
        ("encode LINK a.hex --add empty.hex", "empty.hex holds no packet"),
        ("encode LINK - --add -", "both standard input"),
        ("decode LINK a.hex", "line 1: it has 60 bytes"),
        ("decode LINK whole.pcap --split x.pcap", "names no type"),
        ("decode LINK whole.pcap --split ip:x.ch10", "cannot hold ip"),
        ("decode LINK whole.pcap --split ip:whole.pcap", "is an input too"),
        ("decode LINK whole.pcap --split ip:out", "two outputs"),
        ("decode LINK whole.pcap --max-packet-bytes 5000000 --engine rust-hdl", "--engine model"),
    ] {
        folder.run(&format!("{} -o out", arguments.replace("LINK", LINK))).ends(2, &[words]);
    }
    let run = folder.run(&format!("encode {LINK} whole.pcap --add a.hex -o a.hex"));
    run.ends(2, &["is an input too"]);
    let run = folder.pipe(&format!("decode {LINK} - -o out"), &[0xFF; 999]);
    run.ends(1, &["no packet", "199 bytes left over"]);
    assert_eq!(folder.files(), before);
}

#[test]
fn the_library_carries_packets_of_one_type() {
    use spacefec::{Decoder, Encoder, Link, Settings, Verdict};
    let settings = Settings::new().with("tp-bytes", 32).with("pcm", "3,tp").with("ep-crc", "plain");
    let mut encoder = Encoder::new(Link::Ch7, &settings).unwrap();
    let symbols = [encoder.push(&[9; 70]).unwrap(), encoder.finish().unwrap()].concat();
    let soft: Vec<f32> = symbols.iter().map(|&one| if one { 1.0 } else { -1.0 }).collect();
    let mut decoder = Decoder::new(Link::Ch7, &settings).unwrap();
    let frames = [decoder.push(&soft).unwrap(), decoder.finish().unwrap()].concat();
    assert_eq!((frames.len(), &frames[0].data[..]), (1, &[9; 70][..]));
    assert_eq!(frames[0].verdict, Verdict::Good);
}
