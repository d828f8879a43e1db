//! `identify`, the hint of `decode`, and presets, as a user runs them.

use serde_json::{Value, json};
use spacefec_model::channel::noise_alone;

use crate::common::{Folder, finish};

const LINK: &str = "--rs 223 --interleave 2 --conv 1/2 --conv-order nasa-dsn";

/// Frames of `bytes` bytes with a TM header that counts.
fn frames(bytes: usize) -> Vec<u8> {
    let frame =
        |count: u8| [&[0x12, 0x30, count, count][..], &noise(bytes - 4, count.into())].concat();
    (0..5).flat_map(frame).collect()
}

fn noise(count: usize, seed: u64) -> Vec<u8> {
    noise_alone(count, seed).into_iter().map(|symbol| symbol as u8).collect()
}

/// A folder with `sent.frames`, and with its symbols on [`LINK`] in `pass`.
fn pass(format: &str) -> Folder {
    let folder = Folder::with("sent.frames", frames(446));
    folder.ok(&format!("encode tm {LINK} sent.frames -o pass --output-format {format}"));
    folder
}

fn identify(folder: &Folder, arguments: &str) -> Value {
    folder.ok(&format!("identify {arguments} --json")).json()
}

/// Runs a printed command in a shell.
pub fn shell(folder: &Folder, command: &str) {
    let script = format!("spacefec() {{ \"$S\" \"$@\"; }}; {command}");
    finish(&mut folder.shell("sh", &script), &[]).ends(0, &[]);
}

#[test]
fn the_format_and_the_settings_are_found_and_the_command_decodes() {
    for format in ["bits", "hex", "unpacked", "soft-i8", "soft-u8", "soft-f32"] {
        let folder = pass(format);
        let found = identify(&folder, "pass");
        assert_eq!((&found["link"], &found["input_format"]), (&json!("tm"), &json!(format)));
        let options =
            ["rs", "interleave", "conv-order", "nrz-m"].map(|name| &found["options"][name]);
        assert_eq!(json!(options), json!(["223", 2, "nasa-dsn", false]));
        assert_eq!(found["undetermined"], json!({ "modulation": "bpsk" }));
        shell(&folder, found["command"].as_str().unwrap());
        assert_eq!(folder.read("pass.frames"), frames(446));
    }
}

#[test]
fn the_last_line_is_a_command_whatever_the_files_name() {
    let (folder, name) = (pass("bits"), "-it's $(a) pass.frames");
    std::fs::rename(folder.path("pass"), folder.path(name)).unwrap();
    let text = finish(folder.command("identify --").arg(name), &[]).ends(0, &[]).text();
    assert!(text.contains("TM frames of spacecraft 291"), "{text}");
    shell(&folder, text.lines().last().unwrap());
    assert_eq!(folder.read(&format!("decoded-{name}")), frames(446));
}

#[test]
fn a_link_is_found_far_into_a_file_or_a_pipe() {
    let folder = pass("soft-i8");
    let recording = [vec![0; 5 << 19], folder.read("pass")].concat();
    folder.write("late.soft", &recording);
    assert_eq!(identify(&folder, "late.soft")["options"]["frame-bytes"], 446);
    let text = folder.pipe("identify - --input-format soft-i8", &recording).ends(0, &[]).text();
    assert!(
        text.contains("symbols from 2097152 on") && text.ends_with(" - -o out.frames\n"),
        "{text}"
    );
}

#[test]
fn a_cut_transport_packet_is_skipped_by_the_command() {
    let folder = Folder::new();
    let lines: String = frames(90).chunks(90).map(|packet| hex::encode(packet) + "\n").collect();
    folder.write("packets.hex", &lines);
    folder.ok("encode ch7 --tp-bytes 50 packets.hex -o whole.bits");
    folder.write("cut.bits", &folder.read("whole.bits")[7..]);
    let found = identify(&folder, "cut.bits --input-format frames");
    let command = found["command"].as_str().unwrap();
    assert!(
        command.starts_with("spacefec ") && command.contains("--skip-symbols 344"),
        "{command}"
    );
    shell(&folder, command);
    assert_eq!(folder.text("cut.hex"), lines[181..]);
}

#[test]
fn noise_audio_and_nothing_are_each_told() {
    let folder = Folder::with("noise", noise(20_000, 1));
    folder.write("audio.wav", [&b"RIFF\0\0\0\0WAVE"[..], &noise(500, 1)].concat());
    folder.write("empty", "");
    let run =
        folder.run("identify noise --json").ends(1, &["found nothing", "20000 symbols of soft-i8"]);
    assert_eq!(run.json()["link"], Value::Null);
    folder.run("identify audio.wav").ends(2, &["demodulating first"]);
    folder.run("identify empty").ends(2, &["is empty"]);
    folder.run("identify noise --input-format unpacked").ends(2, &["0 or 1"]);
    folder.run("decode tm --rs 223 noise -o out").ends(1, &["found no link either"]);
}

#[test]
fn decode_says_which_setting_to_change() {
    let folder = pass("soft-i8");
    let piped = "decode tm --rs 223 --interleave 2 --conv 1/2 --input-format soft-i8 - -o -";
    folder.pipe(piped, &folder.read("pass")).ends(1, &["hint: add --conv-order nasa-dsn:"]);
    folder
        .run(&format!("decode tm {LINK} pass -o out"))
        .ends(1, &["hint: give --input-format soft-i8:"]);
    let run =
        folder.run("decode tc pass --input-format soft-i8 --mode ted --codeblock-bits 40 -o out");
    let run = run.ends(1, &["hint: this is a tm link"]);
    shell(&folder, run.stderr.lines().last().unwrap());
    assert_eq!(folder.read("out"), frames(446));
}

#[test]
fn a_hint_keeps_the_users_outputs() {
    let folder = pass("bits");
    folder.write("pass.frames", "an earlier result");
    let outputs = "-o it's --output-format hex --tee copy.frames --report report --keep-bad";
    let run = folder.run(&format!("decode tm --rs 223 pass {outputs}")).ends(1, &["hint: "]);
    shell(&folder, run.stderr.lines().last().unwrap());
    assert_eq!(folder.text("it's").replace('\n', ""), hex::encode(frames(446)));
    assert_eq!(folder.read("copy.frames"), frames(446));
    assert_eq!(folder.text("report").lines().count(), 5);

    let run = folder.run("decode ch7 --tp-bytes 99 pass -o out --output-format pcap --split ip:ip");
    shell(&folder, run.ends(1, &["this is a tm link"]).stderr.lines().last().unwrap());
    assert_eq!(folder.read("out"), frames(446));
    assert_eq!(folder.text("pass.frames"), "an earlier result");
}

#[test]
fn an_inverted_chapter_7_stream_gives_every_packet() {
    let folder = Folder::new();
    let packet = |count: u8| {
        hex::encode([&[2, 160, count, count][..], &noise(146, count.into())].concat()) + "\n"
    };
    folder.write("in.hex", String::from_iter((0..99).map(packet)));
    for pcm in ["--pcm tp", "--pcm tp --rnrz-l", "--pcm tp --nrz-s", ""] {
        folder.ok(&format!("encode ch7 --tp-bytes 256 {pcm} in.hex -o upright.bits"));
        folder.ok("channel upright.bits --invert -o pass.bits");
        shell(&folder, identify(&folder, "pass.bits")["command"].as_str().unwrap());
        assert!(folder.text("pass.hex") == folder.text("in.hex"), "{pcm}");
    }
}

#[test]
fn a_preset_serves_every_command_and_link_files_and_yields_to_flags() {
    let folder = Folder::with("sent.frames", frames(223));
    folder.write("link.toml", "preset = \"KS-1Q\"\nconv-order = \"nasa-dsn\"\n");
    let encoded = |flags| folder.ok(&format!("encode tm {flags} sent.frames -o -")).stdout;
    let trisat = encoded("--rs 223 --conv 1/2 --conv-order nasa-dsn");
    for flags in ["--preset trisat", "--config link.toml", "--preset ks1q --conv-order nasa-dsn"] {
        assert_eq!(encoded(flags), trisat, "{flags}");
    }
    assert_eq!(folder.pipe("decode tm --preset TRISAT - -o -", &trisat).stdout, frames(223));
    assert!(folder.pipe("identify -", &trisat).text().contains("--preset trisat"));
    folder.ok("ber tm --preset by70-1 --ebn0 5 --frames 2");
    folder.ok("generate rs-encoder --preset suomi-npp -o core");
    assert!(folder.text("core/spacefec_rs_encoder.json").contains("\"interleave\": 4"));
    folder.run("encode tc --preset trisat sent.frames -o -").ends(2, &["is for the link tm"]);
}
