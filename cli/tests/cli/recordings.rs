//! Recordings as people store them, and files that are none.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serde_json::Value;
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::symbols::Symbols;
use spacefec_sim::whole_sweep;

use crate::common::Folder;
use crate::identify::shell;
use crate::payloads::{Data, without_a_link};

/// A folder with `sent.hex`, frames of `bytes` that hold packets, and their `bits` on a link.
fn sent(link: &str, bytes: usize) -> (Folder, Vec<u8>) {
    let stream = Data::Packets.bytes(&mut StdRng::seed_from_u64(1), 12 * bytes);
    let line = |(data, count): (&[u8], u8)| {
        hex::encode([&[0x12, 0x30, count, count, 0x18, 0], &data[6..]].concat()) + "\n"
    };
    let folder =
        Folder::with("sent.hex", String::from_iter(stream.chunks(bytes).zip(0..).map(line)));
    let bits = folder.ok(&format!("encode {link} sent.hex -o -")).stdout;
    (folder, bits)
}

/// The same symbols in each way of storing them, made without the program, and the flags of each.
fn stored(bits: &[u8]) -> Vec<(&'static str, Vec<u8>)> {
    let symbols = Symbols::from(bits);
    let real = Channel::new(Noise::Gaussian(0.2), 1).real(&symbols);
    let each = |word: &dyn Fn(f32) -> Vec<u8>| Vec::from_iter(real.iter().flat_map(|&x| word(x)));
    let swapped = |bytes: usize| {
        let mut words = [bits, &vec![0; bits.len().wrapping_neg() % bytes]].concat();
        words.chunks_mut(bytes).for_each(<[u8]>::reverse);
        words
    };
    let beside = |x: f32| ((x * 1e4).fract() * 0.3).to_le_bytes();
    vec![
        ("bits-lsb", bits.iter().map(|byte| byte.reverse_bits()).collect()),
        ("bits-swap16", swapped(2)),
        ("bits-swap32", swapped(4)),
        ("soft-i16", each(&|x| ((9000.0 * x) as i16).to_le_bytes().into())),
        ("soft-i16", each(&|x| (if x > 0.0 { 1_i16 } else { -1 }).to_le_bytes().into())),
        ("soft-f64", each(&|x| f64::from(x).to_le_bytes().into())),
        ("soft-f64", each(&|x| f64::from(x.signum()).to_le_bytes().into())),
        ("complex-f32", each(&|x| [x.to_le_bytes(), beside(x)].concat())),
        ("soft-f32 --midpoint 0.5", each(&|x| f32::from(x > 0.0).to_le_bytes().into())),
        ("soft-f64 --midpoint 0.5", each(&|x| f64::from(x > 0.0).to_le_bytes().into())),
        ("soft-i8 --midpoint 3.5", each(&|x| vec![(4.0 + 3.0 * x).clamp(0.0, 7.0) as u8])),
        ("soft-i8 --midpoint 31.5", each(&|x| vec![(32.0 + 26.0 * x).clamp(0.0, 63.0) as u8])),
    ]
}

#[test]
fn every_way_of_storing_symbols_is_found_on_every_link_and_decode_names_its_flag() {
    let links = [
        ("tm --rs 223 --interleave 2 --conv 1/2", 446),
        ("tm --rs 223 --interleave 4 --randomizer none", 892),
        ("ch7 --tp-bytes 100 --pcm tp", 150),
        ("tc --randomizer 255", 70),
    ];
    for (number, (link, bytes)) in links.into_iter().enumerate() {
        let (folder, bits) = sent(link, bytes);
        let ways = stored(&bits).into_iter().enumerate();
        for (_, (flags, file)) in ways.filter(|(way, _)| whole_sweep() || way % 4 == number) {
            folder.write("pass", file);
            let found = folder.ok("identify pass --json").json();
            let command = found["command"].as_str().unwrap();
            assert!(command.contains(&format!("--input-format {flags} pass")), "{command}");
            shell(&folder, &format!("{command} --output-format hex -o out"));
            assert!(folder.text("out") == folder.text("sent.hex"), "{command}");

            let run = folder.run(&format!("decode {link} pass -o plain --output-format hex"));
            match run.status {
                0 => assert!(folder.text("plain") == folder.text("sent.hex"), "{link}: {flags}"),
                _ => drop(run.ends(1, &[&format!("give --input-format {flags}")])),
            }
        }
    }
}

#[test]
fn every_new_format_is_written_as_it_is_read() {
    let link = "tm --rs 239 --frame-bytes 11";
    let (folder, bits) = sent(link, 11);
    for (format, file) in stored(&bits).into_iter().filter(|way| !way.0.contains(' ')) {
        folder.ok(&format!("encode {link} sent.hex -o pass --output-format {format}"));
        assert!(!format.starts_with("bits") || folder.read("pass") == file, "{format}");
        folder.ok(&format!("decode {link} pass --input-format {format} -o out.hex"));
        assert_eq!(folder.text("out.hex"), folder.text("sent.hex"), "{format}");
    }
    folder.run(&format!("decode {link} sent.hex --midpoint 1 -o out")).ends(2, &["soft symbols"]);
}

#[test]
fn swapped_words_that_are_stated_to_be_bits_give_no_link() {
    let (folder, bits) = sent("tm --rs 223 --interleave 4", 892);
    folder.write("pass", &stored(&bits)[1].1);
    let found = folder.run("identify pass --input-format bits --json").ends(1, &["a guess"]).json();
    assert!(found["link"].is_null() && found["guess"].to_string().contains("in another order"));
}

#[test]
fn split_phase_chips_are_found_on_every_link() {
    for (link, bytes) in [("tm --rs 223", 223), ("tc", 70), ("ch7 --tp-bytes 99 --pcm tp", 150)] {
        let (folder, bits) = sent(link, bytes);
        let chips =
            Symbols::from(&bits[..]).iter().flat_map(|one| [one, !one]).collect::<Symbols>();
        folder.write("pass", chips.bytes());
        let run =
            folder.run(&format!("decode {link} pass -o out.hex")).ends(1, &["add --split-phase"]);
        shell(&folder, run.stderr.lines().last().unwrap());
        assert!(folder.text("out.hex") == folder.text("sent.hex"), "{link}");
    }
}

#[test]
fn codeblocks_without_markers_are_decoded_and_only_a_crc_makes_them_good() {
    let link = "tm --rs 223 --interleave 2";
    let (folder, bits) = sent(link, 446);
    let blocks = Vec::from_iter(bits.chunks(514).flat_map(|cadu| cadu[4..].to_vec()));
    folder.write("pass", &blocks);
    let run = folder.run(&format!("decode {link} pass -o out.hex"));
    let run = run.ends(1, &["give --input-format codeblocks"]);
    shell(&folder, run.stderr.lines().last().unwrap());
    assert_eq!(folder.text("out.hex"), folder.text("sent.hex"));

    let decode = format!("decode {link} --conv 1/2 pass --input-format codeblocks -o -");
    folder.run(&decode).ends(0, &["12 unchecked"]);
    let inverted = Vec::from_iter(blocks.iter().map(|byte| !byte));
    for file in [&blocks[2..], &blocks[300..], &stored(&blocks)[1].1, &inverted] {
        folder.write("pass", file);
        assert!(!folder.run(&decode).stderr.contains("good"));
        folder.run("identify pass").ends(1, &[]);
    }
}

/// Runs the command that `identify` gives for a file, which must give the frames that were sent.
#[track_caller]
fn is_identified(folder: &Folder, name: &str, file: &[u8]) {
    folder.write(name, file);
    let found = folder.ok(&format!("identify {name} --json")).json();
    let command = found["command"].as_str().unwrap();
    shell(folder, &format!("{command} --output-format hex -o out"));
    assert!(folder.text("out") == folder.text("sent.hex"), "{command}");
}

#[test]
fn behind_a_learnt_marker_the_frames_settle_the_byte_order_and_the_sense_of_g2() {
    let (folder, bits) = sent("tm --rs 223 --interleave 4 --asm FAF320AB", 892);
    is_identified(&folder, "plain", &bits);
    stored(&bits)[1..3].iter().for_each(|(_, file)| is_identified(&folder, "swapped", file));
    let (folder, bits) =
        sent("tm --rs 223 --conv 3/4 --conv-order g2-inverted --asm FAF320AB", 223);
    is_identified(&folder, "pass", &bits);
}

#[test]
fn a_format_is_found_behind_silence_and_where_it_looks_like_text() {
    let (folder, bits) = sent("tm --rs 223 --interleave 2 --conv 1/2", 446);
    is_identified(&folder, "late", &[vec![0; 200_000], stored(&bits)[5].1.clone()].concat());
    let symbols = Symbols::from(&bits[..]);
    is_identified(
        &folder,
        "words",
        &Vec::from_iter(symbols.iter().flat_map(|one| [one.into(), 0])),
    );
    let letters = symbols
        .iter()
        .zip(0..)
        .map(|(one, n): (bool, u32)| 45 + 32 * u8::from(one) + (n % 7) as u8);
    is_identified(&folder, "pass.soft", &Vec::from_iter(letters));
}

#[test]
fn encode_takes_frames_that_still_carry_their_marker() {
    let link = "tm --rs 223";
    let (folder, bits) = sent(link, 223);
    let lines =
        String::from_iter(folder.text("sent.hex").lines().map(|l| format!("1ACFFC1D{l}\n")));
    let binary = hex::decode(lines.replace('\n', "")).unwrap();
    for (name, file) in [
        ("a.hex", lines.as_bytes()),
        ("a", lines.as_bytes()),
        ("a.frames", &binary),
        ("a", &binary),
    ] {
        folder.write(name, file);
        assert!(folder.ok(&format!("encode {link} {name} -o -")).stdout == bits, "{name}");
    }
    folder.write("a", [&binary[..227], &[0], &binary[228..]].concat());
    folder.run(&format!("encode {link} a -o -")).ends(2, &["byte 227 lacks its marker"]);
    let piped = format!("encode {link} - --input-format marked -o -");
    assert!(folder.pipe(&piped, &binary).stdout == bits);
    folder.pipe(&piped, &binary[1..]).ends(2, &["lacks its marker"]);
}

/// A capture of this link type.
fn capture(link_type: u32, packets: &[Vec<u8>]) -> Vec<u8> {
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let record = |p: &Vec<u8>| [words(&[0, 0, p.len() as u32, p.len() as u32]), p.clone()].concat();
    let header = words(&[0xA1B2_C3D4, 0x0004_0002, 0, 0, 65535, link_type]);
    header.into_iter().chain(packets.iter().flat_map(record)).collect()
}

#[test]
fn a_cooked_capture_gives_its_ip_packets() {
    let ip = [&[0x45, 0, 0, 28][..], &[7; 24]].concat();
    let old = |protocol: [u8; 2]| [&[0; 14], &protocol[..], &ip].concat();
    let new = |protocol: [u8; 2]| [&protocol[..], &[0; 18], &ip].concat();
    let protocols = [[8, 0], [8, 6], [8, 0]];
    for file in [capture(113, &protocols.map(old)), capture(276, &protocols.map(new))] {
        let folder = Folder::with("any.pcap", file);
        folder.run("encode ch7 --tp-bytes 64 any.pcap -o bits").ends(0, &["1 packet of other"]);
        let run = folder.ok("decode ch7 --tp-bytes 64 --content ip bits -o -");
        assert_eq!(run.text(), (hex::encode(&ip) + "\n").repeat(2));
    }
}

#[test]
fn a_file_that_is_no_recording_is_called_what_it_is() {
    let (folder, _) = sent("tm --rs 223", 223);
    let rng = &mut StdRng::seed_from_u64(1);
    let mut recorded = [&[0x25, 0xEB, 0, 0, 28, 0, 0, 0, 4][..], &[0; 19]].concat();
    recorded[22..24].copy_from_slice(&(0xEB25_u16 + 28 + 4).to_le_bytes());
    let lines = folder.text("sent.hex");
    for (file, kind, words) in [
        (capture(1, &vec![vec![1; 60]; 9]), "capture", "a packet capture"),
        (recorded.repeat(9), "chapter-10", "a chapter 10 file"),
        (Data::Text.bytes(rng, 5000), "text", "is text"),
        (Data::Packets.bytes(rng, 3000), "frames", "space packets"),
        (hex::decode(lines.replace('\n', "")).unwrap(), "frames", "frames of 223 bytes"),
        (lines.into_bytes(), "frames", "frames of 223 bytes"),
    ] {
        folder.write("file", file);
        let found = folder.run("identify file --json").ends(1, &[words]).json();
        assert_eq!((&found["link"], &found["guess"]), (&Value::Null, &Value::Null));
        assert_eq!(found["kind"], kind);
        folder.run("decode tm --rs 223 file -o out").ends(1, &["hint: ", words]);
    }
}

#[test]
fn a_marker_that_nothing_confirms_is_a_guess() {
    let (folder, bits) = sent("tm --frame-bytes 100 --asm 930B51DE", 100);
    folder.write("pass", bits);
    let found = folder.run("identify pass --json").ends(1, &["no link is proven"]).json();
    assert_eq!((&found["link"], &found["command"]), (&Value::Null, &Value::Null));
    assert_eq!(found["guess"]["confirmed_by"], "repetition");
    assert!(folder.run("identify pass").ends(1, &[]).text().starts_with("guess:    tm"));
    folder.run("decode tm --rs 223 pass -o out").ends(1, &["hint: no link is proven"]);
}

#[test]
fn none_of_a_thousand_files_without_a_link_is_named_one() {
    let folder = Folder::new();
    let is_named = |&seed: &u64| {
        let rng = &mut StdRng::seed_from_u64(seed);
        let size = if seed % 50 == 49 { 200_000 } else { rng.gen_range(2000..20_000) };
        let ((file, what), name) =
            (without_a_link(rng, size), ["a", "a.bits", "a.s8"][seed as usize % 3]);
        folder.write(name, file);
        let run = folder.run(&format!("identify {name} --json"));
        let is_named = run.status != 1 || !run.json()["link"].is_null();
        is_named.then(|| eprintln!("seed {seed}, {what}: {}", run.text())).is_some()
    };
    // The last has one right Golay header, under a sync pattern that is no standard's.
    let seeds = (0..if whole_sweep() { 1000 } else { 20 }).chain([825]);
    let named = Vec::from_iter(seeds.filter(is_named));
    assert!(named.is_empty(), "{named:?}");
}
