//! `encode tm` and `decode tm` as a user runs them.

use serde_json::Value;
use spacefec_model::codes::crc::FRAME_CRC;

use crate::common::{Folder, finish};

fn frames(count: usize, bytes: usize) -> Vec<u8> {
    (0..count * bytes).map(|index| (index * index / 7 + index) as u8).collect()
}

#[test]
fn every_symbol_format_carries_the_frames_there_and_back() {
    let (folder, sent) = (Folder::new(), frames(3, 101));
    let link = "tm --rs 239 --frame-bytes 101 --conv 5/6 --nrz-m - -o -";
    for format in ["bits", "hex", "unpacked", "soft-i8", "soft-u8", "soft-f32"] {
        let channel = folder.pipe(&format!("encode {link} --output-format {format}"), &sent);
        let channel = channel.ends(0, &["encoded 3 frames into 3485 symbols (model)"]).stdout;
        let back = folder.pipe(&format!("decode {link} --input-format {format}"), &channel);
        assert_eq!(back.ends(0, &["3 good"]).stdout, sent, "{format}");
    }
}

#[test]
fn the_engines_write_the_same_file_at_any_width() {
    let (folder, sent) = (Folder::new(), frames(3, 9));
    let encode = |flags: &str| {
        folder.pipe(
            &format!("encode tm --frame-bytes 9 --conv 7/8 - -o - --output-format hex {flags}"),
            &sent,
        )
    };
    let model = encode("").ends(0, &[]).text();
    assert!(model.starts_with("0b6217cc4") && model.lines().count() == 3);
    for flags in ["rust-hdl --width 1", "rust-hdl --width 2", "rust-hdl", "verilator --width 16"] {
        assert_eq!(encode(&format!("--engine {flags}")).ends(0, &["clock cycles"]).text(), model);
    }
}

#[test]
fn the_report_tells_good_bad_and_unchecked_frames_apart() {
    let (folder, mut sent) = (Folder::new(), frames(3, 40));
    sent.chunks_mut(40).for_each(|frame| FRAME_CRC.seal(frame));
    sent[50] ^= 1;
    folder
        .pipe("encode tm --frame-bytes 40 --fecf - -o channel", &sent)
        .ends(0, &["1 frame with a wrong CRC"]);
    let decode = |flags: &str| {
        let run =
            folder.ok(&format!("decode tm --frame-bytes 40 channel -o - --report report {flags}"));
        let field =
            |line: &Value| format!("{}@{}", line["status"].as_str().unwrap(), line["position"]);
        (run.stdout, Vec::from_iter(folder.report("report").iter().map(field)).join(" "))
    };
    assert_eq!(
        decode("--fecf"),
        ([&sent[..40], &sent[80..]].concat(), "good@0 bad@352 good@704".into())
    );
    assert_eq!(decode("--fecf --keep-bad").0, sent);
    assert_eq!(decode(""), (sent, "unchecked@0 unchecked@352 unchecked@704".into()));
}

#[test]
fn flags_override_a_link_file_that_also_holds_other_commands_settings() {
    let folder = Folder::with(
        "link.toml",
        "\u{feff}frame-bytes = 1\r\nrandomizer = \"none\"\r\nnrz-m = true\r\nflywheel = 2\r\n",
    );
    folder.write("in.hex", "0xA5\r\n");
    let encode = |flags: &str| {
        folder.run(&format!("encode tm --config link.toml in.hex -o - --output-format hex {flags}"))
    };
    assert_eq!(encode("").ends(0, &[]).text(), "137557e939\n");
    assert_eq!(encode("--nrz-m=false --asm embedded").ends(0, &[]).text(), "352ef853a5\n");
    encode("--asm EB90").ends(0, &["non-standard: --asm EB90"]);
}

#[test]
fn an_illegal_setting_gives_the_legal_values() {
    let folder = Folder::new();
    for (flags, message) in [
        ("--rs 200", "use none, 223 or 239"),
        ("--rs 223 --interleave 9", "from 1 to 8"),
        ("--rs 223 --interleave 5 --frame-bytes 1001", "a multiple of 5 from 5 to 1115"),
        ("--rs 223 --frame-bytes 224", "from 1 to 223"),
        ("--frame-bytes -3", "from 1 to 65536"),
        ("--interleave 2 --frame-bytes 10", "needs --rs"),
        ("--conv 1/2", "give --frame-bytes"),
        ("--rs 223 --conv 4/5", "use none, 1/2, 2/3, 3/4, 5/6 or 7/8"),
        ("--rs 223 --conv 3/4 --conv-order nasa-dsn", "only at --conv 1/2"),
        ("--rs 223 --asm 1ACFF", "2 to 24 bytes in hexadecimal"),
        ("--rs 223 --asm=", "2 to 24 bytes in hexadecimal"),
        ("--rs 223 --asm FFFF", "both ones and zeros"),
        ("--rs 223 --width 4", "use 1, 2, 8, 16 or 32"),
        ("--rs 223 --engine ghdl", "model, rust-hdl, verilator"),
        ("--turbo 1/2 --frame-bytes 2048", "no permutation"),
        ("--turbo 1/2 --frame-bytes 223 --nrz-m", "drop --nrz-m"),
        ("--ldpc 1/2 --frame-bytes 100", "use 128, 512 or 2048"),
        ("--ldpc 7/8 --rs 223", "one block code"),
    ] {
        folder.run(&format!("encode tm {flags} - -o out")).ends(2, &[message]);
    }
    folder.run("encode aos - -o out").ends(2, &["no link \"aos\": use tm"]);
    assert!(folder.files().is_empty());
}

#[test]
fn bad_input_is_named_and_leaves_the_old_output_alone() {
    let folder = Folder::with("out", "old");
    folder.write("short", frames(1, 500));
    folder.write("in.hex", "0102\n\n010203\n");
    let both_lengths = ["500 bytes", "223 bytes"];
    assert!(folder.run("encode tm --rs 223 short -o -").ends(2, &both_lengths).stdout.is_empty());
    folder.pipe("encode tm --rs 223 - -o out", &frames(1, 500)).ends(2, &both_lengths);
    folder
        .run("encode tm --frame-bytes 2 in.hex -o out")
        .ends(2, &["line 3", "has 3 bytes", "have 2"]);
    folder.run("encode tm --rs 223 - -o out").ends(2, &["holds no frame"]);
    folder.run("encode tm --rs 223 absent -o out").ends(2, &["cannot read absent"]);
    folder.run("encode tm --frame-bytes 1 out -o ./out").ends(2, &["is an input too"]);
    folder.run("encode tm --frame-bytes 1 short -o nowhere/out").ends(2, &["does not exist"]);
    folder
        .pipe("decode tm --rs 223 - -o out --input-format soft-f32", &[0; 3])
        .ends(2, &["3 bytes"]);
    folder.run("decode tm --rs 223 short -o out --input-format unpacked").ends(2, &["soft-i8"]);
    folder.run("decode tm --rs 223 short -o out --report out").ends(2, &["two outputs"]);
    folder.run("decode tm --rs 223 short -o out").ends(1, &["no frame"]);
    assert_eq!((folder.text("out").as_str(), folder.files().len()), ("old", 3));
}

#[test]
fn only_the_verilator_engine_needs_a_tool() {
    let folder = Folder::new();
    let bare = |arguments: &str| finish(folder.command(arguments).env("PATH", ""), &[7; 223]);
    bare("encode tm --rs 223 - -o out --engine rust-hdl").ends(0, &[]);
    bare("generate tm-tx --rs 223 -o rtl").ends(0, &[]);
    bare("encode tm --rs 223 - -o out --engine verilator").ends(2, &["apt-get install verilator"]);
    bare("verify randomizer").ends(2, &["apt-get install verilator"]);
    bare("synth randomizer").ends(2, &["apt-get install yosys"]);
}
