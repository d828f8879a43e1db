//! The files of other people's tools, and how a format is chosen.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::common::Folder;

/// AOS frames of one virtual channel.
fn frames(count: usize, bytes: usize) -> Vec<u8> {
    let mut frames = random(count * bytes);
    for (index, frame) in frames.chunks_mut(bytes).enumerate() {
        frame[..6].copy_from_slice(&[0x67, 0x50, 0, 0, index as u8, 0]);
    }
    frames
}

fn random(bytes: usize) -> Vec<u8> {
    let mut rng = StdRng::seed_from_u64(1);
    (0..bytes).map(|_| rng.r#gen()).collect()
}

#[test]
fn satdump_records_are_written_and_read_on_both_sides() {
    let folder = Folder::new();
    for (flags, bytes, marker, record) in [
        ("--rs 223 --interleave 4 --conv 1/2 --nrz-m", 892, "1acffc1d", 1024),
        ("--frame-bytes 30 --asm EB90 --randomizer 131071", 30, "eb90", 32),
        ("--ldpc 7/8", 892, "1acffc1d", 1024),
        ("--ldpc 1/2 --frame-bytes 128", 128, "034776c7272895b0", 264),
        ("--ldpc 1/2 --slice-bytes 128 --frame-bytes 100", 100, "1acffc1d", 104),
        ("--turbo 1/3 --frame-bytes 223", 223, "1acffc1d", 227),
    ] {
        let sent = [frames(2, bytes), vec![0; bytes]].concat();
        let run = |command: &str, formats: &str, input: &[u8]| {
            folder
                .pipe(&format!("{command} tm {flags} - -o - {formats}"), input)
                .ends(0, &[])
                .stdout
        };
        let channel = run("encode", "", &sent);
        let records = run("decode", "--output-format cadu", &channel);
        assert_eq!(records.len(), 3 * record, "{flags}");
        for (record, frame) in records.chunks(record).zip(sent.chunks(bytes)) {
            assert!(hex::encode(record).starts_with(&(marker.to_owned() + &hex::encode(frame))));
        }
        assert_eq!(run("encode", "--output-format cadu", &sent), records, "{flags}");
        assert_eq!(run("decode", "--input-format cadu", &records), sent, "{flags}");
        assert_eq!(run("encode", "--input-format cadu", &records), channel, "{flags}");
    }
}

#[test]
fn a_record_holds_the_parity_as_sent_and_a_bad_frame_stays_bad() {
    let (folder, sent) = (Folder::new(), frames(4, 223));
    let plain = folder.pipe("encode tm --rs 223 --randomizer none - -o -", &sent).stdout;
    let mut channel = folder.pipe("encode tm --rs 223 - -o -", &sent).stdout;
    channel[100] ^= 1;
    channel[300..340].fill(0x5A);
    let to_records = "decode tm --rs 223 - -o - --output-format cadu --keep-bad";
    let records = folder.pipe(to_records, &channel).ends(0, &["3 good, 1 bad"]).stdout;
    assert_eq!(records[..259], plain[..259]);
    let from_records = "tm --rs 223 - -o - --input-format cadu";
    folder.pipe(&format!("decode {from_records}"), &records).ends(0, &["3 good, 1 bad"]);

    for wrong in [0x01, 0x3F, 0xFF] {
        let mut damaged = plain.clone();
        damaged[2 * 259] ^= wrong;
        let run = folder.pipe(&format!("decode {from_records}"), &damaged).ends(0, &["4 good"]);
        assert_eq!(run.stdout, sent);
    }

    let gapped = [&plain[..518], &[7; 99], &plain[518..1000]].concat();
    assert_eq!(folder.pipe(&format!("decode {from_records}"), &gapped).stdout, sent[..669]);
    folder.pipe(&format!("encode {from_records}"), &gapped).ends(2, &["byte 518 lacks its marker"]);
    folder.run("decode tc - -o - --output-format cadu").ends(2, &["possible values"]);
}

#[test]
fn a_cadu_file_is_read_as_its_content_shows_wherever_it_starts_and_whatever_lies_between() {
    let folder = Folder::new();
    for (flags, bytes, sent) in [
        ("--rs 223 --interleave 2", 446, frames(4, 446)),
        ("--rs 223 --frame-bytes 100", 100, random(400)),
        ("--rs 223", 223, vec![0x55; 4 * 223]),
        ("--rs 223", 223, b"All is well on board. ".repeat(41)[..4 * 223].to_vec()),
    ] {
        let encode = |format: &str| {
            folder.pipe(&format!("encode tm {flags} - -o - --output-format {format}"), &sent).stdout
        };
        let decode = |file: &[u8], rest: &str| {
            folder.write("pass.cadu", file);
            folder.run(&format!("decode tm {flags} pass.cadu -o - {rest}"))
        };
        let (channel, records) = (encode("bits"), encode("cadu"));
        for file in [&channel, &records] {
            // A constant record needs a marker behind it.
            let good = if file == &records && sent[0] == sent[1] { "3 good" } else { "4 good" };
            assert_eq!(decode(file, "").ends(0, &[good]).stdout, sent, "{flags}");
            for lost in [3, 4, 99] {
                assert_eq!(decode(&file[lost..], "").stdout, sent[bytes..], "{flags}");
            }
            let headed = file.chunks(file.len() / 4).flat_map(|r| [&random(12)[..], r].concat());
            assert_eq!(decode(&Vec::from_iter(headed), "").stdout, sent, "{flags}");
        }
        decode(&channel, "--input-format cadu").stderr.find("still randomized").unwrap();
        assert_eq!(decode(&records[99..], "--conv 1/2").stdout, sent[bytes..]);
        let again = folder.run(&format!("encode tm {flags} pass.cadu -o -"));
        assert_eq!(again.ends(0, &["starts with the last"]).stdout, channel[channel.len() / 4..]);
    }
}

#[test]
fn records_that_prove_nothing_need_their_format_named() {
    let (folder, sent) = (Folder::new(), random(12 * 223));
    folder.pipe("encode tm --rs 223 - -o satdump.cadu", &sent).ends(0, &[]);
    folder.pipe("encode tm --rs 223 - -o sent.cadu --output-format bits", &sent).ends(0, &[]);
    let decode = |rest: &str| folder.run(&format!("decode tm --rs 223 -o - {rest}"));
    for file in ["satdump.cadu", "sent.cadu"] {
        assert!(decode(file).ends(2, &["--input-format bits", "or cadu"]).stdout.is_empty());
    }
    assert_eq!(decode("satdump.cadu --input-format cadu").ends(0, &["12 good"]).stdout, sent);
    assert_eq!(decode("sent.cadu --input-format bits").ends(0, &["12 good"]).stdout, sent);
}

#[test]
fn satdumps_ldpc_records_have_their_marker_backwards() {
    let (folder, sent) = (Folder::new(), frames(3, 892));
    let channel = folder.pipe("encode tm --ldpc 7/8 - -o -", &sent).stdout;
    let mut records = folder.pipe("encode tm --ldpc 7/8 - -o - --output-format cadu", &sent).stdout;
    records.chunks_mut(1024).for_each(|r| r[..4].copy_from_slice(&[0x1D, 0xFC, 0xCF, 0x1A]));
    folder.write("pass.cadu", &records);
    for input in ["pass.cadu", "- --input-format cadu"] {
        let run =
            |command: &str| folder.pipe(&format!("{command} tm --ldpc 7/8 {input} -o -"), &records);
        assert_eq!(run("decode").ends(0, &["3 good"]).stdout, sent);
        assert_eq!(run("encode").ends(0, &[]).stdout, channel);
    }
}

#[test]
fn an_extension_chooses_the_format_of_every_output() {
    let folder = Folder::with("in.hex", "802a380801deadbeef\n");
    let tm = "tm --rs 239 --frame-bytes 9";
    folder.ok(&format!("encode {tm} in.hex -o tm.bits"));
    folder.ok("encode ch7 --tp-bytes 30 in.hex -o ch7.bits");
    for (command, name, format) in [
        ("encode TM in.hex", "out.cadu", "cadu"),
        ("encode TM in.hex", "out.mem", "readmemh"),
        ("encode tc in.hex", "out.cadu", "bits"),
        ("decode TM tm.bits", "out.CADU", "cadu"),
        ("decode TM tm.bits", "out.mem", "readmemh"),
        ("decode TM tm.bits --start-time 0 --symbol-rate 1", "out.kiss", "kiss"),
        ("decode TM tm.bits --output-format frames", "out.kiss", "frames"),
        ("decode ch7 --tp-bytes 30 ch7.bits", "out.mem", "readmemh"),
        ("channel tm.bits", "out.mem", "readmemh"),
    ] {
        let command = command.replace("TM", tm);
        folder.ok(&format!("{command} -o {name}"));
        let stated = folder.run(&format!("{command} -o - --output-format {format}"));
        assert_eq!(folder.read(name), stated.ends(0, &[]).stdout, "{command} -o {name}");
    }
}

#[test]
fn impulses_among_floats_cost_no_frame() {
    let (folder, sent) = (Folder::new(), frames(6, 892));
    folder.pipe("encode tm --ldpc 7/8 - -o clean", &sent).ends(0, &[]);
    let noisy = folder.run("channel clean -o - --esn0 5 --output-format soft-f32").stdout;
    for impulse in [30.0, -1e4, f32::MAX, f32::INFINITY, f32::NAN] {
        let mut file = noisy.clone();
        file[400..]
            .chunks_mut(4 * 700)
            .for_each(|c| c[..4].copy_from_slice(&impulse.to_le_bytes()));
        folder.write("pass", file);
        let run = folder.run("decode tm --ldpc 7/8 pass -o -").ends(0, &["read as soft-f32"]);
        assert!(run.stdout == sent, "{impulse}: {}", run.stderr);
    }
}

#[test]
fn kiss_gives_each_frame_the_time_of_its_marker() {
    let folder = Folder::with("in.hex", "c0db\n0102\n");
    folder.ok("encode tm --frame-bytes 2 in.hex -o in.bits");
    let decode = |rest: &str| folder.run(&format!("decode tm --frame-bytes 2 in.bits {rest}"));
    // 48 symbols are 40 ms, and the start is 0x18cc251f400 ms after 1970.
    let expected = "c0090000018cc251f400c0c000dbdcdbddc0c0090000018cc251f428c0c0000102c0";
    for time in ["2024-01-01T00:00:00Z", "2024-01-01T00:00:00+00:00", "1704067200"] {
        let flags = format!("-o - --tee out.kiss --start-time {time} --symbol-rate 1200");
        assert_eq!(decode(&flags).ends(0, &[]).stdout, [0xC0, 0xDB, 1, 2]);
        assert_eq!(hex::encode(folder.read("out.kiss")), expected);
    }
    let again = folder.run("encode tm --frame-bytes 2 out.kiss -o -").ends(0, &["read as kiss"]);
    assert_eq!(again.stdout, folder.read("in.bits"));

    let now = || std::time::UNIX_EPOCH.elapsed().unwrap().as_millis() as u64;
    let (before, kiss, after) = (now(), decode("-o - --output-format kiss").stdout, now());
    let escaped = kiss[2..].split(|&byte| byte == 0xC0).next().unwrap().iter();
    let digits: String = escaped.map(|byte| format!("{byte:02x} ")).collect();
    let digits = digits.replace("db dc", "c0").replace("db dd", "db").replace(' ', "");
    assert!((before..=after + 1).contains(&u64::from_str_radix(&digits, 16).unwrap()));

    decode("-o - --start-time 0 --symbol-rate 1").ends(2, &["--output-format kiss"]);
    decode("-o - --start-time 01/02/2024 --symbol-rate 1").ends(2, &["use UTC"]);
    decode("-o - --tee in.bits").ends(2, &["is an input too"]);
}

#[test]
fn icarus_loads_the_memory_files_and_what_it_writes_is_read() {
    let (folder, sent) = (Folder::new(), frames(2, 20));
    let link = "tm --frame-bytes 20 --conv 1/2";
    folder.write("in", &sent);
    folder.ok(&format!("encode {link} in -o in.soft"));
    for (command, format, same) in [
        ("encode {} in", "readmemh", "bits"),
        ("encode {} in", "readmemh-soft", "soft-i8"),
        ("decode {} in.soft", "readmemh", "frames"),
    ] {
        let command = command.replace("{}", link);
        let bytes = folder.run(&format!("{command} -o - --output-format {same}")).stdout;
        folder.ok(&format!("{command} -o ours.mem --output-format {format}"));
        let last = bytes.len() - 1;
        let bench = format!(
            r#"module t; reg [7:0] m [0:{last}]; integer i; initial begin $readmemh("ours.mem", m);
               for (i = 0; i <= {last}; i = i + 1) $write("%h", m[i]); $writememh("its.mem", m);
               end endmodule"#
        );
        folder.write("t.v", bench);
        assert_eq!(folder.script("iverilog t.v && vvp a.out").text(), hex::encode(bytes));
        let (back, expected) = match same {
            "frames" => ("encode {} its.mem --output-format soft-i8", folder.read("in.soft")),
            "bits" => ("decode {} its.mem", sent.clone()),
            _ => ("decode {} its.mem --input-format readmemh-soft", sent.clone()),
        };
        assert_eq!(folder.ok(&(back.replace("{}", link) + " -o -")).stdout, expected);
    }
}

#[test]
fn content_decides_where_the_default_could_not_be_right() {
    let (folder, sent) = (Folder::new(), frames(3, 223));
    folder.write("in", &sent);
    folder.ok("encode tm --rs 223 in -o clean");
    for format in ["hex", "unpacked", "soft-f32"] {
        folder.run(&format!("channel clean -o gr.dat --esn0 9 --output-format {format}"));
        let run = folder.run("decode tm --rs 223 gr.dat -o -");
        assert_eq!(run.ends(0, &[&format!("read as {format}")]).stdout, sent);
    }
    let digits = folder.run("channel clean -o - --output-format unpacked").stdout;
    let text = digits.iter().flat_map(|&bit| [b'0' + bit, 0, b'\r', 0, b'\n', 0]);
    folder.write("utf16.txt", Vec::from_iter([0xFF, 0xFE].into_iter().chain(text)));
    assert_eq!(folder.run("decode tm --rs 223 utf16.txt -o -").ends(0, &["unpacked"]).stdout, sent);
    folder.ok("decode tm --rs 223 clean -o in.txt --output-format hex");
    let run = folder.run("encode tm --rs 223 in.txt -o -").ends(0, &["read as hex"]);
    assert_eq!(run.stdout, folder.read("clean"));
}

#[test]
fn a_file_in_the_default_format_opens_under_any_name_and_with_any_payload() {
    let folder = Folder::new();
    let floats = (0..1000).flat_map(|i| (i as f32 - 500.5).to_le_bytes()).collect();
    let uslp = [[0xC0, 0x00].repeat(1999), vec![0, 0xC0]].concat();
    let link = "tm --frame-bytes 2000 --randomizer none";
    for sent in [floats, b"c0ffee42".repeat(500), [0, 1].repeat(2000), uslp] {
        folder.write("in.txt", &sent);
        for name in ["out", "out.cadu", "out.kiss", "out.mem", "out.iq"] {
            folder
                .run(&format!("encode {link} in.txt -o {name} --output-format bits"))
                .ends(0, &["2 frames"]);
            assert_eq!(folder.read(name)[4..2004], sent[..2000]);
            assert_eq!(folder.run(&format!("decode {link} {name} -o -")).stdout, sent, "{name}");
        }
    }
}

#[test]
fn damaged_text_is_refused_and_never_read_as_binary() {
    let folder = Folder::new();
    let lines = Vec::from_iter(random(31 * 16).chunks(16).map(hex::encode));
    let clean = lines.join("\n") + "\n";
    let spelt = |byte: fn(&u8) -> Vec<u8>, per_line: usize| -> Vec<u8> {
        let line = |bytes: &[u8]| Vec::from_iter(bytes.iter().flat_map(byte).chain([b'\n']));
        random(512).chunks(per_line).flat_map(line).collect()
    };
    let words = "00\n".repeat(100) + "xx\n" + &"00\n".repeat(411);
    for (name, text, stray) in [
        ("end.txt", format!("{clean}\x1a").into_bytes(), "line 32"),
        ("typo.txt", format!("{clean}0g\n").into(), "line 32"),
        ("first.txt", format!("O{}\n", &clean[1..]).into(), "line 1"),
        ("title.txt", format!("frames of pass 7\n{clean}").into(), "line 1"),
        ("padded.txt", [clean.as_bytes(), &[0; 4097]].concat(), "line 32"),
        ("filled.txt", [clean.as_bytes(), &[0x1A; 4097]].concat(), "line 32"),
        ("tail.txt", [clean.as_bytes(), &random(33)].concat(), "line 32"),
        ("wide.txt", clean.bytes().chain([b'\n']).flat_map(|b| [b, 0]).collect(), "line 1"),
        ("dump.mem", ("00\n".repeat(64) + &"xx\n".repeat(448)).into(), "line 65"),
        (
            "labels.txt",
            lines.iter().map(|line| format!("frame={line}\n")).collect::<String>().into(),
            "line 1",
        ),
        ("dotted.txt", spelt(|b| format!("{b:02x}.").into(), 16), "line 1"),
        ("latin.txt", spelt(|b| [format!("{b:02x}").as_bytes(), b"\xa0"].concat(), 16), "line 1"),
        ("quoted.txt", spelt(|b| format!("“{b:02x}”, ").into(), 16), "line 1"),
        ("unseen.txt", spelt(|b| format!("{b:02x} \u{200b}").into(), 16), "line 1"),
        ("joined.mem", format!("\u{feff}{0}\u{feff}{0}", "1a\n".repeat(31)).into(), "line 32"),
        ("cr.mem", words.replace('\n', "\r").into(), "line 1"),
        (
            "utf16.mem",
            format!("\u{feff}{words}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            "line 101",
        ),
    ] {
        folder.write(name, text);
        folder.run(&format!("encode tm --frame-bytes 16 {name} -o out.bits")).ends(2, &[stray]);
        folder.run(&format!("channel {name} -o out.bits")).ends(2, &[stray]);
    }
    for end in ["\x1a", "21\n"] {
        folder.write("bits.txt", "0110\n".repeat(100) + end);
        folder.run("channel bits.txt -o out.bits").ends(2, &["byte 500", "0 or 1"]);
    }
    // Each has bytes that would make whole frames.
    for text in [clean + "\n", ("55".repeat(16) + "\n").repeat(32)] {
        folder.write("other.txt", text);
        folder.run("encode tm --frame-bytes 32 other.txt -o out.bits").ends(2, &["line 1"]);
    }
}

#[test]
fn data_that_has_digits_stays_binary() {
    let folder = Folder::new();
    let table = String::from_iter((0..256).map(|n| format!("{n:06},{:02}.5,{n:03}\n", n % 31)));
    for text in [table, "The quick brown\n".repeat(256), "0123456789abcdef".repeat(256)] {
        folder.write("data", &text);
        folder.run("encode tm --frame-bytes 16 --randomizer none data -o out.bits").ends(0, &[]);
        assert_eq!(folder.read("out.bits")[4..20], text.as_bytes()[..16]);
    }
    for fill in [b'Z', b'3'] {
        let idle = |count| [[0x01, 0xA0, count, count, 0x18, 0].to_vec(), vec![fill; 217]].concat();
        folder.write("idle", Vec::from_iter((0..40).flat_map(idle)));
        folder.run("encode tm --rs 223 idle -o out.bits").ends(0, &["40 frames"]);
    }
    // The levels of these soft symbols are digits.
    for (data, spread) in [(vec![0xFF; 500], 1), (random(500), 1), (random(500), 45)] {
        let bits = data.iter().flat_map(|byte| (0..8).map(move |bit| byte << bit >= 0x80));
        let level = |(one, noise): (bool, u8)| match 52 - spread / 2 + noise % spread {
            level if one => level,
            level => level.wrapping_neg(),
        };
        folder.write(
            "soft",
            Vec::from_iter([false].into_iter().chain(bits).zip(random(4001)).map(level)),
        );
        let run = folder.run("channel soft -o out.bits");
        assert!(!run.ends(0, &[]).stderr.contains("hex"));
    }
}

#[test]
fn samples_are_sent_to_a_demodulator() {
    let folder = Folder::new();
    let symbols = random(4000).into_iter().flat_map(|byte| [f32::from(byte & 1) - 0.5; 4]);
    let turning = |(symbol, n): (f32, u16)| [0.0, 1.57].map(|p| symbol * (f32::from(n) - p).cos());
    let samples: Vec<f32> = symbols.zip(0..).flat_map(turning).collect();
    let floats: Vec<u8> = samples.iter().flat_map(|x| x.to_le_bytes()).collect();
    let shorts: Vec<u8> = samples.iter().flat_map(|x| ((x * 9e3) as i16).to_le_bytes()).collect();
    let wav = [&b"RIFF\0\0\0\0WAVEfmt "[..], &shorts].concat();
    for (name, content, status) in [
        ("pass.wav", &wav, 2),
        ("pass.bin", &wav, 2),
        ("pass.cf32", &floats, 2),
        ("pass.CS16", &shorts, 1),
        ("pass.iq", &random(999), 1),
        ("pass.raw", &floats, 1),
        ("pass.dat", &shorts, 1),
        ("-", &wav, 1),
    ] {
        folder.write(name, content);
        let run = folder.pipe(&format!("decode tm --rs 223 {name} -o out"), content);
        run.ends(status, &["needs demodulating first"]);
        let identified = folder.pipe(&format!("identify {name}"), content);
        assert!(identified.stderr.contains("needs demodulating first"), "{name}");
    }
    let fading =
        random(9999).chunks(40).flat_map(|run| [run, &[0; 40]].concat()).collect::<Vec<_>>();
    let noise = folder.pipe("decode tm --rs 223 - -o out", &fading).ends(1, &[]);
    assert!(!noise.stderr.contains("demodulating"));
}

#[test]
fn the_examples_of_the_file_commands_run() {
    let folder = Folder::new();
    let run_examples = |command: &str| {
        let help = folder.run(&format!("{command} --help")).text();
        let examples: Vec<_> =
            help.lines().filter_map(|l| l.strip_prefix("Example: spacefec")).collect();
        assert!(!examples.is_empty(), "{command}");
        examples.iter().for_each(|example| drop(folder.ok(example)));
    };
    folder.write("in.frames", frames(2, 1115));
    folder.write("in.hex", "802a380801deadbeef\n");
    for link in ["tm", "tc", "prox1", "ch7"] {
        run_examples(&format!("encode {link}"));
        folder.write("in.bits", folder.read("out.bits"));
        folder.ok("channel in.bits -o in.soft");
        run_examples(&format!("decode {link}"));
    }
    ["", "channel", "list", "completions"].into_iter().for_each(run_examples);
}

#[test]
fn bash_completes_commands_cores_flags_and_values() {
    let folder = Folder::new();
    folder.write("script", folder.ok("completions bash").stdout);
    for (line, expected) in [
        ("spacefec dec", "decode"),
        ("spacefec generate tc-", "tc-tx tc-rx tc-deframer"),
        ("spacefec generate tm-tx --interl", "--interleave"),
        ("spacefec decode tm --rs 2", "223 239"),
        ("spacefec decode tc --output-format k", "kiss"),
    ] {
        let script = format!(
            "source ./script; COMP_WORDS=({line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
             _spacefec spacefec ${{COMP_WORDS[-1]}} ${{COMP_WORDS[-2]}}; echo ${{COMPREPLY[*]}}"
        );
        assert_eq!(folder.script(&script).text().trim(), expected);
    }
    for shell in ["zsh", "fish"] {
        assert!(folder.run(&format!("completions {shell}")).text().contains("nasa-dsn-uninverted"));
    }
}
