//! `spacefec board`. No board is attached: the programmer is a mock, and the serial port is a
//! pseudo-terminal with a simulated design behind it.

use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use serial2::SerialPort;
use spacefec_board::host::{Port, Simulated};
use spacefec_board::{Assembly, BOARDS, Role, Subject, Wiring};
use spacefec_model::options::Options;

use crate::common::{Folder, Run, finish};

/// The least that passes for a bitstream of each family.
const ICE40: &[u8] = b"\xFF\x00\x00\xFF\x7E\xAA\x99\x7E\x01\x06\x00";
const ECP5: &[u8] = b"\xFF\x00\x00\xFF\xFF\xFF\xBD\xB3\x5E\x00\x00\x00\xFF\xFF";

/// Random frames as hex, each behind `head`.
fn hex_frames(head: &str, bytes: usize, count: usize) -> String {
    let mut rng = StdRng::seed_from_u64(bytes as u64);
    let mut line =
        || hex::encode(Vec::from_iter((head.len() / 2..bytes).map(|_| rng.r#gen::<u8>())));
    (0..count).map(|_| format!("{head}{}\n", line())).collect()
}

/// A core that sends, the core that undoes it, their settings, and a frame's start and length.
type Pair = (&'static str, &'static str, &'static str, &'static str, usize);

const PAIRS: &[Pair] = &[
    ("tm-tx", "tm-rx", "--rs 223 --interleave 2 --conv 3/4", "", 446),
    ("tm-tx", "tm-rx", "--ldpc 1/2 --frame-bytes 128", "", 128),
    ("tm-tx", "tm-rx", "--turbo 1/2 --frame-bytes 223", "", 223),
    ("tm-tx", "frame-sync", "--frame-bytes 40 --randomizer none", "", 40),
    ("tc-tx", "tc-rx", "--randomizer 255", "", 21),
    ("tc-tx", "tc-rx", "--code ldpc128", "", 16),
    ("prox1-tx", "prox1-rx", "--code conv", "8000001300", 20),
    ("ch7-tx", "ch7-rx", "--tp-bytes 64 --max-packet-bytes 256", "", 90),
    (
        "ch7-tx",
        "ch7-rx",
        "--tp-bytes 64 --max-packet-bytes 256 --content app --pcm 13,tp --rnrz-l",
        "",
        90,
    ),
    ("rs-encoder", "rs-decoder", "--rs 239", "", 239),
    ("conv-encoder", "viterbi-decoder", "--conv 1/2", "", 256),
    ("bch-encoder", "bch-decoder", "", "", 7),
    ("turbo-encoder", "turbo-decoder", "--turbo 1/2 --frame-bytes 223", "", 223),
    ("ldpc-encoder", "ldpc-decoder", "--ldpc 1/2 --frame-bytes 128", "", 128),
    ("golay-encoder", "golay-decoder", "", "", 3),
    ("randomizer", "randomizer", "", "", 300),
];

#[test]
fn every_core_that_a_board_takes_has_a_case() {
    for subject in
        Subject::all().filter(|subject| matches!(subject.role(), Role::Sends | Role::Receives))
    {
        let name = subject.name();
        assert!(PAIRS.iter().any(|pair| [pair.0, pair.1].contains(&name)), "{name} has none");
    }
}

#[test]
fn a_file_comes_back_through_a_simulated_sender_and_its_receiver() {
    let is_small = |pair: &&Pair| ["prox1-tx", "golay-encoder"].contains(&pair.0);
    let pairs = PAIRS.iter().filter(|pair| spacefec_sim::whole_sweep() || is_small(pair));
    for &(sender, receiver, flags, head, bytes) in pairs {
        let (folder, mut frames) = (Folder::new(), hex_frames(head, bytes, 5));
        let flags = if sender == "prox1-tx" && !spacefec_sim::whole_sweep() { "" } else { flags };
        folder.write("in.hex", &frames);
        let middle = if sender == "randomizer" { "middle.hex" } else { "middle.bits" };
        let run = |core: &str, files: String| {
            let run = folder.run(&format!("board run {core} {flags} --simulate {files}"));
            assert!(run.stderr.contains("all are the model's"), "{core} {flags}: {}", run.stderr);
            run.ends(0, &["simulated"])
        };
        run(sender, format!("in.hex -o {middle}"));
        run(receiver, format!("{middle} -o out.hex"));
        if receiver == "golay-decoder" {
            frames =
                frames.lines().map(|two| format!("0{}\n0{}\n", &two[..3], &two[3..])).collect();
        }
        assert_eq!(folder.text("out.hex"), frames, "{sender} {flags}");
    }
}

#[test]
fn a_transmitter_that_fills_gaps_is_checked_by_decoding_it() {
    let cases = [
        ("tc-tx --plop 2 --split-phase --width 1", "", 30),
        ("tc-tx --plop 1", "", 30),
        ("tm-tx --rs 223 --conv 1/2 --idle-frames", "", 223),
        ("prox1-tx --continuous", "8000001300", 20),
    ];
    for (core, head, bytes) in cases.iter().take(if spacefec_sim::whole_sweep() { 4 } else { 1 }) {
        let folder = Folder::new();
        folder.write("in.hex", hex_frames(head, *bytes, 6));
        let run = folder.run(&format!("board run {core} --simulate in.hex"));
        run.ends(0, &["encoded 6 frames", "the model decodes every frame"]);
    }
}

#[test]
fn without_echo_the_summary_says_that_nothing_was_checked() {
    let folder = Folder::new();
    folder.write("in.hex", hex_frames("8000001300", 20, 3));
    let run = |flags| folder.run(&format!("board run prox1-tx --simulate in.hex {flags}"));
    run("--symbol-rate 25e6").ends(0, &["the symbol clock will pause", "all are the model's"]);
    run("--symbol-rate 25e6 --no-echo").ends(0, &["none came back to be checked"]);
}

#[test]
fn the_netlist_unpacked_from_the_bitstream_decodes_telecommands() {
    let folder = Folder::new();
    let as_saved = BOARDS[0].constraints.trim_end().replace('\n', "\r\n");
    folder.write("pins.pcf", format!("\u{feff}{as_saved}"));
    let built = folder.run("board build tc-rx -o out --json --constraints pins.pcf");
    let built = built.ends(0, &["meets 100 MHz"]);
    let report: serde_json::Value = serde_json::from_str(&built.text()).unwrap();
    assert!(report["fmax_mhz"].as_f64().unwrap() >= 100.0 && report["block_rams"] == 0);
    assert_eq!(folder.text("out/spacefec_board_tc_rx.json"), built.text());
    assert!(folder.text("out/spacefec_board_tc_rx.pcf").lines().eq(BOARDS[0].constraints.lines()));

    let frames = hex_frames("", 7, 2);
    folder.write("in.hex", &frames);
    folder.run("encode tc in.hex -o clean.bits").ends(0, &[]);
    let mut symbols = folder.read("clean.bits");
    symbols[4] ^= 0x10;
    folder.write("in.bits", symbols);
    let bitstream = "--simulate --bitstream out/spacefec_board_tc_rx.bin";
    let run = folder.run(&format!("board run tc-rx {bitstream} in.bits -o out.hex"));
    run.ends(0, &["decoded 2 frames", "all are the model's"]);
    assert_eq!(folder.text("out.hex"), frames);
}

#[test]
fn the_default_bitstream_of_a_transmitter_drives_the_header_only_on_demand() {
    let folder = Folder::new();
    let built =
        folder.run("board build tc-tx -o out --keep logs --buffer 0 --baud 4e6").ends(0, &[]);
    assert!(!built.stderr.contains("warning"), "{}", built.stderr);
    let mut unpack = std::process::Command::new("icebox_vlog");
    unpack.args(["-l", "-d", "cb132"]).arg(folder.path("logs/board.asc"));
    let chip = finish(&mut unpack, &[]).ends(0, &[]).text();
    let pins = chip.split_once("module chip (").unwrap().1.split_once(");").unwrap().0;
    let mut driven = Vec::from_iter(pins.split(", ").filter(|pin| !pin.starts_with("input")));
    driven.sort();
    assert_eq!(driven.join(", ").replace("output pin_", ""), "J11, K11, K12, K14, L1, L14, M1, M9");
    for pin in ["assign pin_L1 = ", "assign pin_M1 = "] {
        assert!(chip.lines().any(|line| line.starts_with(pin) && line.ends_with(" : 1'bz;")));
    }
    folder.write("in.hex", hex_frames("", 7, 1));
    let bitstream = "--simulate --bitstream out/spacefec_board_tc_tx.bin";
    folder
        .run(&format!("board run tc-tx --buffer 0 --baud 4e6 {bitstream} in.hex"))
        .ends(0, &["all are the model's"]);
    with_mocks(&folder, &[], "board build tc-tx -o out --symbol-rate 9600")
        .ends(2, &["only on a Cu V1"]);
}

/// A pseudo-terminal: the board's end, and the host's with its path.
fn terminal() -> (SerialPort, SerialPort, String) {
    let (board, host) = SerialPort::pair().unwrap();
    let path = std::fs::read_link(format!("/proc/self/fd/{}", host.as_raw_fd())).unwrap();
    (board, host, path.display().to_string())
}

#[test]
fn the_serial_port_reaches_a_simulated_board_behind_a_pseudo_terminal() {
    let wiring = Wiring { baud: 4_000_000, ..Wiring::new(&BOARDS[0]) };
    let assembly = Assembly::new(Subject::find("tc-tx").unwrap(), &Options::default(), wiring);
    let mut board = Simulated::verilator(&assembly.unwrap()).unwrap();
    let ((mut wire, _host, path), done) = (terminal(), AtomicBool::new(false));
    wire.set_read_timeout(Duration::from_millis(1)).unwrap();
    wire.set_write_timeout(Duration::from_millis(10)).unwrap();
    let folder = Folder::new();
    folder.write("in.hex", hex_frames("", 200, 12));

    let [right, wrong] = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Ordering::Relaxed) {
                let (mut from_host, mut to_host) = ([0; 4096], Vec::new());
                let count = wire.read(&mut from_host).unwrap_or(0);
                board.send(&from_host[..count]).unwrap();
                board.receive(&mut to_host).unwrap();
                // While no host reads, the bytes are lost, as on a real line.
                let _ = wire.write_all(&to_host);
            }
        });
        let run =
            |rest| folder.run(&format!("board run tc-tx --port {path} --baud 4e6 in.hex {rest}"));
        let runs = ["-o out.bits", "-o other.bits --randomizer 255"].map(run);
        done.store(true, Ordering::Relaxed);
        runs
    });
    right.ends(0, &["encoded 12 frames", "all are the model's (serial port"]);
    wrong.ends(2, &["another core or other settings"]);
    folder.run("encode tc in.hex -o model.bits").ends(0, &[]);
    assert_eq!(folder.read("out.bits"), folder.read("model.bits"));
    assert_eq!(folder.files(), ["in.hex", "model.bits", "out.bits"]);
}

#[test]
fn a_silent_port_and_a_plain_file_are_named_as_the_cause() {
    let (folder, (_board, _host, path)) = (Folder::new(), terminal());
    folder.run(&format!("board run tc-self-test --port {path}")).ends(1, &["no board answers"]);
    folder.write("notes", "keep");
    folder.run("board run tc-self-test --port notes").ends(2, &["cannot open notes as a serial"]);
    assert_eq!(folder.text("notes"), "keep");
}

/// Runs with these shell scripts as the only tools that can be found.
fn with_mocks(folder: &Folder, mocks: &[(&str, &str)], arguments: &str) -> Run {
    let tools = Folder::new();
    for (name, script) in mocks {
        // Written by a child, so that no other test's child inherits the file while it is open.
        let write = r#"printf '#!/bin/sh\n%s\n' "$1" > "$0""#;
        let mut shell = std::process::Command::new("sh");
        assert!(
            shell.args(["-c", write]).arg(tools.path(name)).arg(script).status().unwrap().success()
        );
        std::fs::set_permissions(tools.path(name), PermissionsExt::from_mode(0o755)).unwrap();
    }
    finish(folder.command(arguments).env("PATH", tools.path("")), &[])
}

#[test]
fn flash_calls_the_usual_programmer_of_the_bitstreams_board() {
    let folder = Folder::new();
    let noting = r#"printf '%s\n' "${0##*/}" "$@" > called"#;
    let mocks = [("iceprog", noting), ("openFPGALoader", noting)];
    let whole = |name: &str| folder.path(name).canonicalize().unwrap().display().to_string();
    folder.write("-b", ICE40);
    with_mocks(&folder, &mocks, "board flash -- -b").ends(0, &["flashed -b into alchitry-cu"]);
    assert_eq!(folder.text("called"), format!("iceprog\n{}\n", whole("-b")));
    folder.write("a.bit", ECP5);
    with_mocks(&folder, &mocks, "board flash a.bit").ends(0, &["into ulx3s-85f"]);
    let called = format!("openFPGALoader\n--board\nulx3s\n--write-flash\n{}\n", whole("a.bit"));
    assert_eq!(folder.text("called"), called);

    let absent = [("iceprog", "echo Cannot find iCE FTDI USB device >&2; exit 2")];
    with_mocks(&folder, &absent, "board flash -- -b").ends(1, &["iceprog failed", "FTDI"]);
    with_mocks(&folder, &[], "board flash -- -b").ends(2, &["install fpga-icestorm"]);
}

#[test]
fn flash_refuses_what_is_no_whole_bitstream_for_that_board() {
    let folder = Folder::new();
    folder.write("core.v", "module top; endmodule");
    folder.write("cut.bin", &ICE40[..9]);
    folder.write("a.bit", ECP5);
    let mocks = [("iceprog", ": > called"), ("openFPGALoader", ": > called")];
    for (arguments, cause) in [
        ("core.v", "no iCE40 or ECP5 bitstream"),
        ("cut.bin", "cut off"),
        ("a.bit --board alchitry-cu", "use --board ulx3s-85f"),
        (".", "no plain file"),
        ("absent.bin", "cannot use absent.bin"),
    ] {
        with_mocks(&folder, &mocks, &format!("board flash {arguments}")).ends(2, &[cause]);
    }
    assert!(!folder.path("called").exists());
}

#[test]
fn build_writes_no_bitstream_if_timing_fails_or_the_design_does_not_fit() {
    let folder = Folder::new();
    let build = |router: &str, flags: &str| {
        let mocks = [("yosys", ""), ("nextpnr-ice40", router), ("icepack", "[ $2 ] && echo > $2")];
        with_mocks(&folder, &mocks, &format!("board build tc-rx -o out {flags}"))
    };
    let timed = r#"case "$*" in *"--seed 3"*) f=100.00;; *) f=99.90;; esac
        echo "Info: Max frequency for clock 'aclk': $f MHz""#;
    build(timed, "--seeds 2").ends(1, &["timing is not met: 99.9 MHz", "runs at 100 MHz"]);
    let full = "echo 'Info: Device utilisation:\nInfo: ICESTORM_RAM: 40/ 32 125%'; exit 1";
    build(full, "").ends(1, &["does not fit alchitry-cu: it needs 40 block RAMs of its 32"]);
    assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 0);
    build(timed, "").ends(0, &["100.0 MHz with seed 3"]);
}

#[test]
fn bad_usage_is_refused_before_any_work() {
    let folder = Folder::new();
    folder.write("empty.hex", "");
    for (arguments, cause) in [
        ("build tc-tv -o out", "tc-self-test"),
        ("build cdc-fifo -o out", "joins two clocks"),
        ("build tc-rx -o out --baud 12e6", "does not divide"),
        ("build tc-rx -o out --baud 300", "the lowest rate is 9600"),
        ("build tc-rx -o out --baud 25e6", "bridge of alchitry-cu ends at 12000000"),
        ("run tc-self-test --port none --board ulx3s-85f --baud 3125000", "ends at 3000000"),
        ("build tc-tx -o out --symbol-rate 25000001", "use up to 25000000"),
        ("build tc-rx -o out --symbol-rate 9600", "unexpected argument"),
        ("build tm-self-test -o out --errors 33", "from 0 to 32"),
        ("build tc-rx -o out --constraints absent.pcf", "cannot read absent.pcf"),
        ("run tc-tx empty.hex", "--port"),
        ("run tc-tx empty.hex --simulate", "holds no frame"),
        ("run tc-tx empty.hex --simulate -o empty.hex", "is an input too"),
        ("run tc-self-test --simulate --bitstream empty.hex", "no iCE40 or ECP5 bitstream"),
    ] {
        with_mocks(&folder, &[], &format!("board {arguments}")).ends(2, &[cause]);
    }
    assert_eq!(folder.files(), ["empty.hex"]);
}

#[test]
fn packets_go_round_a_simulated_transponder() {
    let packet = |n: usize| format!("0865c0{n:02x}{:04x}{}\n", 20 * n, "5a".repeat(20 * n + 1));
    let packets: String = (0..12).map(packet).collect();
    let folder = Folder::with("in.hex", &packets);
    let small = "--rs 239 --frame-bytes 100 --conv 3/4 --fecf --segments --tc-max-frame-bytes 64";
    for flags in ["", small].into_iter().take(if spacefec_sim::whole_sweep() { 2 } else { 1 }) {
        let run =
            folder.run(&format!("board run transponder {flags} --simulate in.hex -o out.hex"));
        run.ends(0, &["12 packets went up", "all are the model's"]);
        assert_eq!(folder.text("out.hex"), packets);
    }
    folder.run("board run tm-framer --simulate in.hex").ends(2, &["use transponder"]);
}
