//! `--strict` on every command that takes settings, in a link file and in the library.

use spacefec::{Decoder, Encoder, Link, Settings};

use crate::common::Folder;

/// Each link's legal settings, and everything that takes it outside its standard.
const LINKS: [(&str, &str, &[&str]); 5] = [
    (
        "tm",
        "--rs 223 --conv 1/2",
        &["--basis conventional", "--conv-order nasa-dsn", "--asm FAF320"],
    ),
    (
        "tc",
        "",
        &["--codeblock-bits 40", "--tail earlier", "--double-tail", "--filler-augmentation"],
    ),
    ("tc", "--code ldpc128", &["--randomizer none"]),
    ("prox1", "", &["--max-frame-bytes 3000"]),
    ("ch7", "--tp-bytes 2051", &["--pcm tp"]),
];

#[test]
fn every_command_refuses_every_non_standard_setting_and_writes_nothing() {
    let folder = Folder::new();
    for (link, legal, outside) in LINKS {
        let mut commands = vec![
            format!("encode {link} - -o out"),
            format!("decode {link} - -o out"),
            format!("generate {link}-tx -o out"),
            format!("generate {link}-rx -o out"),
            format!("verify {link}-tx"),
            format!("synth {link}-rx"),
        ];
        commands.extend((link != "ch7").then(|| format!("ber {link} --ebn0 9")));
        for command in &commands {
            for flag in outside {
                let name = flag.split(' ').next().unwrap();
                folder
                    .run(&format!("{command} {legal} {flag} --strict"))
                    .ends(2, &["--strict refuses", name]);
            }
        }
    }
    for (core, flag) in [
        ("rs-encoder", "--basis conventional"),
        ("rs-decoder", "--basis conventional"),
        ("frame-sync --frame-bytes 20", "--asm FAF320"),
        ("conv-encoder", "--conv-order nasa-dsn"),
        ("viterbi-decoder", "--conv-order ccsds-uninverted"),
        ("bch-encoder", "--codeblock-bits 48"),
        ("bch-decoder", "--filler-augmentation"),
    ] {
        folder.run(&format!("generate {core} {flag} --strict -o out")).ends(2, &["refuses", flag]);
    }
    assert!(folder.files().is_empty());
}

#[test]
fn standard_settings_give_the_same_output() {
    let folder = Folder::new();
    let encode = |flags: &str| {
        let command = format!("encode tm --rs 223 --conv 3/4 --asm embedded {flags} - -o -");
        folder.pipe(&command, &[7; 223]).ends(0, &[]).stdout
    };
    assert_eq!(encode("--strict"), encode(""));
    folder.ok("generate rs-encoder --strict -o a");
    folder.ok("generate rs-encoder -o b");
    assert_eq!(folder.text("a/spacefec_rs_encoder.v"), folder.text("b/spacefec_rs_encoder.v"));
}

#[test]
fn a_link_file_can_be_strict_and_a_flag_overrides_it() {
    let folder = Folder::with("link.toml", "strict = true\nrs = 223\n");
    let command = "encode tm --config link.toml --basis conventional - -o -";
    folder.pipe(command, &[7; 223]).ends(2, &["--strict refuses"]);
    folder.pipe(&format!("{command} --strict=false"), &[7; 223]).ends(0, &["non-standard"]);
}

#[test]
fn a_proximity_1_stream_keeps_to_one_version() {
    let (folder, three, four) = (Folder::new(), "8000000400\n", "c12348a400098107aabb\n");
    let encode = |flag: &str, frames: [&str; 2]| {
        folder.pipe(&format!("encode prox1 {flag} - -o -"), frames.concat().as_bytes())
    };
    encode("--strict", [three, four]).ends(2, &["line 2", "version-4 frame among version-3"]);
    encode("--strict", [four, three]).ends(2, &["version-3 frame among version-4"]);
    encode("", [three, four]).ends(0, &[]);
    assert_eq!(encode("--strict", [four, four]).ends(0, &[]).stdout, encode("", [four; 2]).stdout);
}

#[test]
fn the_library_is_strict_when_asked() {
    let lax = Settings::new().with("rs", 223).with("basis", "conventional");
    for (settings, accepted) in [(lax.clone(), true), (lax.with("strict", true), false)] {
        assert_eq!(Encoder::new(Link::Tm, &settings).is_ok(), accepted);
        assert_eq!(Decoder::new(Link::Tm, &settings).is_ok(), accepted);
        assert_eq!(spacefec::generate("rs-encoder", &settings, None).is_ok(), accepted);
    }
}
