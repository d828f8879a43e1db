//! `tm-tx` and its single codes on every engine.

use spacefec_gateware::catalogue::Spec;
use spacefec_gateware::codes::reed_solomon::RsEncoder;
use spacefec_model::links::tm::TransmitterSettings;
use spacefec_model::options::Options;
use spacefec_sim::{Beat, Driver, Engine, Step, Taken, pairwise, regress, sample};

const DEPTHS: &[&str] =
    &["", "--interleave 2", "--interleave 3", "--interleave 4", "--interleave 5", "--interleave 8"];
const CONVOLUTIONAL: &[&str] = &[
    "--conv 1/2",
    "--conv 1/2 --conv-order ccsds-uninverted",
    "--conv 1/2 --conv-order nasa-dsn",
    "--conv 1/2 --conv-order nasa-dsn-uninverted",
    "--conv 2/3",
    "--conv 3/4",
    "--conv 5/6",
    "--conv 7/8",
];
const WIDTHS: &[&str] = &["--width 1", "--width 2", "--width 8", "--width 16"];
const RANDOMIZERS: &[&str] = &["", "--randomizer 131071", "--randomizer none"];
const IDLE: &[&str] = &[
    "",
    "--idle-frames --spacecraft-id 677 --fecf",
    "--idle-frames --idle-version aos --spacecraft-id 157",
];

fn is_legal(options: &Options) -> bool {
    TransmitterSettings::new(options).is_ok()
}

fn driver(core: &str, flags: &str) -> Driver {
    let design = Spec::of(core, flags).design();
    Driver::new(design, Engine::RustHdl).unwrap()
}

fn run(driver: &mut Driver, steps: impl IntoIterator<Item = impl Into<Step>>) -> Vec<Taken> {
    let mut out = Vec::new();
    driver.feed(steps, 100, &mut out).unwrap();
    driver.drain(100, &mut out).unwrap();
    out
}

#[test]
fn the_rs_encoder_agrees_for_every_code() {
    let axes = [
        &["--rs 223", "--rs 239"],
        DEPTHS,
        &["", "--basis conventional"],
        &["", "--frame-bytes 120"],
    ];
    for flags in sample(pairwise(&axes, is_legal), 5) {
        regress("rs-encoder", &flags, 12);
    }
}

#[test]
fn the_convolutional_encoder_agrees_at_every_rate_and_width() {
    for flags in sample(pairwise(&[CONVOLUTIONAL, WIDTHS], |_| true), 6) {
        regress("conv-encoder", &flags, 12);
    }
}

#[test]
fn the_transmitter_agrees_for_every_pair_of_settings() {
    let axes = [
        &["--rs none", "--rs 223", "--rs 239"],
        DEPTHS,
        &["", "--basis conventional"],
        &["", "--frame-bytes 120", "--frame-bytes 9"],
        &[&[""], CONVOLUTIONAL].concat(),
        RANDOMIZERS,
        &["", "--asm embedded", "--asm 034776C7272895B0", "--asm FAF320"],
        &["", "--nrz-m"],
        WIDTHS,
        IDLE,
    ];
    for flags in sample(pairwise(&axes, is_legal), 8) {
        regress("tm-tx", &flags, 10);
    }
}

#[test]
fn the_transmitter_agrees_with_turbo_and_ldpc_codes() {
    let codes = [
        "--turbo 1/2 --frame-bytes 223",
        "--turbo 1/3 --frame-bytes 223",
        "--turbo 1/4 --frame-bytes 446",
        "--turbo 1/6 --frame-bytes 223",
        "--ldpc 1/2 --frame-bytes 128",
        "--ldpc 4/5 --frame-bytes 128",
        "--ldpc 7/8",
        "--ldpc 2/3 --slice-bytes 128 --frame-bytes 50",
        "--ldpc 1/2 --slice-bytes 128 --slices 3 --frame-bytes 301",
    ];
    let axes = [&codes, WIDTHS, RANDOMIZERS, &["", "--asm 352EF853AA"], &IDLE[..2]];
    for flags in sample(pairwise(&axes, is_legal), 3) {
        regress("tm-tx", &flags, 6);
    }
}

#[test]
fn frames_of_one_byte_pass() {
    regress("tm-tx", "--frame-bytes 1 --asm EB90 --conv 3/4 --width 16", 96);
    regress("rs-encoder", "--frame-bytes 1", 24);
}

#[test]
fn the_rs_encoder_sends_a_byte_a_clock_after_its_stated_latency() {
    for (flags, frame_bytes) in [("--rs 223", 223), ("--rs 239 --interleave 5", 1195)] {
        let mut driver = driver("rs-encoder", flags);
        let mut out = Vec::new();
        let frame = vec![0x5A; frame_bytes];
        driver.feed(Beat::frame(&frame).take(1), 100, &mut out).unwrap();
        let first = driver.last_input();
        let out = run(&mut driver, Beat::frame(&frame).skip(1).chain(Beat::frame(&frame)));
        let cycles: Vec<u64> = out.iter().map(|taken| taken.cycle).collect();
        let bytes = 2 * 255 * frame_bytes.div_ceil(239);
        assert_eq!(cycles, Vec::from_iter((first + RsEncoder::LATENCY..).take(bytes)));
    }
}

#[test]
fn a_frame_of_the_wrong_length_is_counted_and_the_next_is_whole() {
    let mut driver = driver("tm-tx", "--frame-bytes 3 --randomizer none --asm EB90");
    let frames: [&[u8]; 4] = [&[1], &[2, 3, 4], &[5, 6, 7, 8, 9], &[10, 11, 12]];
    let out = run(&mut driver, frames.into_iter().flat_map(Beat::frame));
    let bytes: Vec<u8> = out.iter().map(|taken| taken.beat.data as u8).collect();
    assert_eq!(hex::encode(bytes), "eb90010000eb90020304eb90050607eb900a0b0c");
    assert_eq!(["length_error", "length_errors", "cadus"].map(|port| driver.get(port)), [1, 2, 4]);
}

#[test]
fn a_partial_beat_waits_for_flush_and_flush_waits_for_the_frame() {
    let mut driver = driver("tm-tx", "--frame-bytes 3 --randomizer none --asm EB90 --width 16");
    let data = |out: Vec<Taken>| {
        Vec::from_iter(out.iter().map(|taken| (taken.beat.data, taken.beat.last)))
    };
    assert_eq!(data(run(&mut driver, Beat::frame(&[1, 2, 3]))), [(0x90EB, false), (0x0201, false)]);
    assert_eq!(data(run(&mut driver, Step::FLUSH)), [(0x0003, true)]);

    driver.set("flush", 1);
    let beats = Vec::from_iter(Beat::frame(&[4, 5, 6]));
    assert_eq!(data(run(&mut driver, beats[..1].to_vec())), [(0x90EB, false)]);
    assert_eq!(data(run(&mut driver, beats[1..].to_vec())), [(0x0504, false), (0x0006, true)]);
}

#[test]
fn with_no_input_at_all_idle_frames_follow_each_other() {
    let mut driver =
        driver("tm-tx", "--frame-bytes 8 --randomizer none --idle-frames --spacecraft-id 157");
    let clocks: Vec<Option<Taken>> =
        (0..100).map(|_| driver.step().unwrap()).skip_while(Option::is_none).collect();
    let bytes: Vec<u8> =
        clocks.iter().map(|taken| taken.expect("no gap").beat.data as u8).collect();
    assert!(
        hex::encode(bytes).starts_with(
            "1acffc1d09de00001ffeffff1acffc1d09de01011ffeffff1acffc1d09de02021ffe6db6"
        )
    );
    assert_eq!(driver.get("idle_frames"), 8);
}
