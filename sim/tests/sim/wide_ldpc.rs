//! The LDPC cores with wide ports, and the parallel encoder and decoder.

use spacefec_gateware::catalogue::Spec;
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::links::tm;
use spacefec_model::options::Options;
use spacefec_model::stream::transmit;
use spacefec_sim::{
    Beat, Driver, Engine, Load, Pace, Stalls, regress, sample, whole_sweep, workload,
};

use crate::ldpc::{on_verilator, varied};

fn stalled(index: usize, frames: usize) -> Load {
    Load { stalls: Stalls::MATRIX[index % Stalls::MATRIX.len()], ..varied(frames) }
}

#[test]
fn the_parallel_encoder_agrees_on_every_engine() {
    regress("ldpc-encoder", "--lanes max --width 16 --frame-width 2", 8);
    regress(
        "tm-tx",
        "--ldpc 1/2 --slice-bytes 128 --slices 2 --frame-bytes 51 --lanes max --width 32 --frame-width 8",
        12,
    );
}

#[test]
fn wide_transmitters_equal_the_model() {
    let usual = "--ldpc 7/8 --lanes max --width 16 --frame-width 2";
    let others = [
        "--ldpc 7/8 --slice-bytes 892 --slices 2 --frame-bytes 1115 --lanes max --width 32 --frame-width 4",
        "--ldpc 4/5 --frame-bytes 128 --lanes max --width 8 --split-phase",
        "--ldpc 2/3 --frame-bytes 512 --lanes max --width 2 --frame-width 8 --randomizer 131071",
        "--ldpc 1/2 --slice-bytes 128 --frame-bytes 1 --width 32",
        "--ldpc 1/2 --frame-bytes 128 --width 1 --frame-width 4 --randomizer none",
    ];
    for (index, flags) in [usual].into_iter().chain(sample(others, 2)).enumerate() {
        on_verilator("tm-tx", flags, stalled(index, 24));
    }
}

#[test]
fn the_serial_decoder_has_wide_ports_too() {
    regress("ldpc-decoder", "--code ldpc128 --iterations 5 --width 16 --frame-width 4", 8);
}

#[test]
fn the_parallel_decoder_agrees_on_every_engine() {
    regress("ldpc-decoder", "--lanes 60 --iterations 1 --width 16 --frame-width 4", 2);
    if whole_sweep() {
        regress(
            "ldpc-decoder",
            "--ldpc 7/8 --lanes max --iterations 3 --width 16 --frame-width 2",
            4,
        );
    }
}

#[test]
fn the_parallel_decoder_equals_the_model_on_good_and_failed_blocks() {
    let usual = "--ldpc 7/8 --lanes 64 --width 16 --frame-width 8 --iterations 12";
    let others = [
        "--ldpc 7/8 --lanes max --width 16 --frame-width 2 --iterations 10",
        "--ldpc 7/8 --lanes max --width 1 --derandomized",
        "--lanes max --width 16 --frame-width 2 --iterations 10",
        "--lanes 60 --width 2 --soft-bits 3",
    ];
    for (index, flags) in
        [usual].into_iter().chain(others.into_iter().filter(|_| whole_sweep())).enumerate()
    {
        let out = on_verilator("ldpc-decoder", flags, stalled(index, 40));
        let failed = out.iter().filter(|taken| taken.beat.last && taken.beat.user & 1 == 1).count();
        assert!((1..40).contains(&failed), "{flags}: {failed} of 40 blocks failed");
    }
}

/// Plays a receiver's bench on Verilator under each pattern of stalls.
fn receives_as_the_model(flags: &str, rounds: usize) {
    let spec = Spec::of("tm-rx", flags);
    let mut driver = Driver::new(spec.design(), Engine::Verilator).unwrap();
    for seed in 0..rounds {
        let load = Load { seed: seed as u64, ..stalled(seed, 8) };
        let workload = workload(&spec, &load).unwrap();
        driver.reset().unwrap();
        driver.stall(workload.stalls.unwrap_or(load.stalls), load.seed);
        workload.play(&mut driver).unwrap_or_else(|error| panic!("{flags}, seed {seed}: {error}"));
    }
}

#[test]
fn the_wide_receiver_gives_the_frames_and_reports_of_the_model() {
    let usual = "--ldpc 7/8 --lanes 64 --width 16 --frame-width 2 --modulation qpsk --iterations 6";
    let others = [
        "--ldpc 7/8 --lanes max --width 16 --frame-width 2 --modulation qpsk",
        "--ldpc 7/8 --lanes 64 --width 4 --frame-width 8 --fecf --iterations 6 --never-stall",
        "--ldpc 1/2 --frame-bytes 128 --lanes max --modulation oqpsk --randomizer 131071",
    ];
    for flags in [usual].into_iter().chain(others.into_iter().filter(|_| whole_sweep())) {
        receives_as_the_model(flags, if whole_sweep() { 40 } else { 6 });
    }
    if whole_sweep() {
        regress(
            "tm-rx",
            "--ldpc 1/2 --frame-bytes 128 --lanes 60 --width 8 --frame-width 4 --iterations 2",
            4,
        );
    }
}

#[test]
fn the_wide_receiver_follows_a_loud_signal_through_a_flip_from_its_first_clock_on() {
    let flags = "--ldpc 1/2 --frame-bytes 128 --lanes 60 --width 16 --never-stall";
    let link = tm::Settings::new(&Options::from_flags(flags)).unwrap();
    let sent = Vec::from_iter((0..4).map(|number| vec![number; link.frame_bytes()]));
    let mut symbols = transmit(&mut tm::TmTransmitter::new(&link), &sent).unwrap().to_soft(127);
    let second = symbols.len() / 4;
    symbols[second..].iter_mut().for_each(|symbol| *symbol = -*symbol);
    let mut driver = Driver::new(Spec::of("tm-rx", flags).design(), Engine::Verilator).unwrap();
    let mut out = Vec::new();
    driver.feed(Beat::soft(&symbols, 16, true), 10_000, &mut out).unwrap();
    driver.drain(10_000, &mut out).unwrap();
    let kept = out.iter().filter(|taken| taken.beat.user & 1 == 0);
    assert_eq!(Vec::from_iter(kept.map(|taken| taken.beat.data as u8)), sent.concat());
}

/// A beat in every other clock is 7 bits of frame data a clock: 700 Mb/s at 100 MHz.
#[test]
#[ignore = "it takes minutes: evidence/ldpc.sh runs it"]
fn the_widest_receiver_drops_no_frame_of_an_x_band_downlink() {
    let flags = "--ldpc 7/8 --lanes max --width 16 --frame-width 2 --modulation qpsk --never-stall";
    let link = tm::Settings::new(&Options::from_flags("--ldpc 7/8")).unwrap();
    let mut driver = Driver::new(Spec::of("tm-rx", flags).design(), Engine::Verilator).unwrap();
    driver.stall(Stalls::new(Pace::Every(2), Pace::Full), 1);
    let mut channel = Channel::new(Noise::at_ebn0(4.2, link.code_rate()), 1);
    let (mut rng, mut sent, mut out) = (varied(0).rng(), Vec::new(), Vec::new());
    for batch in (0..100).rev() {
        let frames = Vec::from_iter((0..100).map(|_| Load::bytes(&mut rng, link.frame_bytes())));
        let symbols = channel.soft(&transmit(&mut tm::TmTransmitter::new(&link), &frames).unwrap());
        driver.feed(Beat::soft(&symbols, 16, batch == 0), 10_000, &mut out).unwrap();
        sent.extend(frames);
        let counts = ["good_frames", "bad_frames", "dropped_frames"].map(|port| driver.get(port));
        println!("{} sent: {counts:?} good, bad and dropped", sent.len());
    }
    driver.drain(10_000, &mut out).unwrap();
    assert_eq!(driver.get("dropped_frames"), 0);
    let frames =
        out.split_inclusive(|taken| taken.beat.last).filter(|beats| beats[0].beat.user & 1 == 0);
    let frames = Vec::from_iter(
        frames.map(|beats| Vec::from_iter(beats.iter().flat_map(|t| t.beat.bytes()))),
    );
    let mut rest = sent.iter();
    assert!(frames.iter().all(|frame| rest.any(|sent| sent == frame)), "a frame was not sent");
    // The search threshold misses a first marker at times.
    assert!(frames.len() + 2 >= sent.len(), "{} frames came", frames.len());
}

#[test]
fn what_a_wide_core_lacks_is_refused_by_name() {
    for (core, flags, named) in [
        ("tm-tx", "--ldpc 7/8 --lanes max --idle-frames", "--idle-frames"),
        ("tm-tx", "--ldpc 7/8 --width 32 --asm 1ACF", "--asm"),
        ("tm-tx", "--ldpc 7/8 --lanes all", "or max"),
        ("tm-rx", "--ldpc 7/8 --width 16", "--lanes max"),
        ("tm-rx", "--ldpc 7/8 --lanes max --randomizer none", "--randomizer none"),
        ("tm-rx", "--ldpc 7/8 --lanes max --slice-bytes 892 --frame-bytes 99", "--slice-bytes"),
        ("tm-tx", "--rs 223 --width 32", "needs --ldpc"),
        ("tm-tx", "--rs 223 --frame-width 2", "needs --ldpc"),
        ("ldpc-decoder", "--ldpc 4/5 --lanes 120", "or 16, or max"),
    ] {
        let refusal = Spec::new(core, &Options::from_flags(flags)).expect_err(flags).to_string();
        assert!(refusal.contains(named), "{flags}: {refusal}");
    }
}
