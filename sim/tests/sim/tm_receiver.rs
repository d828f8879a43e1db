//! `tm-rx` and `frame-sync` against the model, and against what real links do.

use rand::SeedableRng;
use rand::rngs::StdRng;
use spacefec_gateware::catalogue::Spec;
use spacefec_gateware::links::tm::TmRxSpec;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{Settings, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::{Frame, Receiver, Verdict, receive, transmit};
use spacefec_sim::links::tm::receiver::{receiver, threshold_db};
use spacefec_sim::{
    Beat, Driver, Engine, Load, Pace, Stalls, pairwise, regress, sample, whole_sweep,
};

const CONCATENATED: &str = "--rs 223 --interleave 5 --conv 1/2 --width 2";
const SHORT: &str = "--rs 239 --frame-bytes 24 --conv 1/2 --width 2 --never-stall";

fn scaled(in_ci: usize, whole: usize) -> usize {
    if whole_sweep() { whole } else { in_ci }
}

fn verilator(core: &str, flags: &str) -> Driver {
    let design = Spec::of(core, flags).design();
    Driver::new(design, Engine::Verilator).unwrap()
}

/// Plays many impaired streams on the exported Verilog alone, which is far the fastest engine.
fn equals_the_model(core: &str, flags: &str, rounds: usize) {
    let (mut driver, spec) = (verilator(core, flags), Spec::of(core, flags));
    for (seed, stalls) in (0..).zip(Stalls::MATRIX.into_iter().cycle().take(rounds)) {
        let load = Load { seed, frames: 12, full: false, stalls };
        let workload = spacefec_sim::workload(&spec, &load).unwrap();
        driver.reset().unwrap();
        driver.stall(stalls, seed);
        if let Err(error) = workload.play(&mut driver) {
            panic!("{core} {flags}, seed {seed}: {error}");
        }
    }
}

/// Random frames and their symbols at this much above the link's threshold.
fn noisy(flags: &str, count: usize, margin_db: f64, seed: u64) -> (Vec<Vec<u8>>, Vec<i8>) {
    let link = Settings::new(&Options::from_flags(flags)).unwrap();
    let mut rng = StdRng::seed_from_u64(seed);
    let frames: Vec<Vec<u8>> =
        (0..count).map(|_| Load::bytes(&mut rng, link.frame_bytes())).collect();
    let sent = transmit(&mut TmTransmitter::new(&link), &frames).unwrap();
    let noise = Noise::at_ebn0(threshold_db(&link) + margin_db, link.code_rate());
    (frames, Channel::new(noise, seed).soft(&sent))
}

/// The exported Verilog and the model at its precision.
fn both_receivers(flags: &str) -> [Box<dyn Receiver>; 2] {
    let options = Options::from_flags(flags);
    let settings = ReceiverSettings::for_hardware(&Settings::new(&options).unwrap(), &options);
    [
        Box::new(receiver(&TmRxSpec::read(&options).unwrap(), Engine::Verilator).unwrap()),
        Box::new(TmReceiver::new(&settings.unwrap())),
    ]
}

fn good(frames: Vec<Frame>) -> Vec<Vec<u8>> {
    frames.into_iter().filter(|frame| frame.verdict == Verdict::Good).map(|f| f.data).collect()
}

#[test]
fn a_concatenated_receiver_agrees_on_every_engine() {
    regress("tm-rx", SHORT, 4);
    equals_the_model("tm-rx", SHORT, scaled(60, 600));
}

#[test]
fn the_frame_synchronizer_agrees_on_every_engine() {
    let flags = "--rs 239 --frame-bytes 10 --modulation oqpsk";
    regress("frame-sync", flags, 12);
    equals_the_model("frame-sync", flags, scaled(60, 600));
}

#[test]
fn every_setting_equals_the_model() {
    let axes: [&[&str]; 7] = [
        &[
            "--frame-bytes 1",
            "--frame-bytes 40 --fecf",
            "--rs 223",
            "--rs 239 --interleave 2 --frame-bytes 60 --basis conventional",
            "--rs 223 --interleave 3 --frame-bytes 30 --fecf",
        ],
        &[
            "",
            "--conv 1/2 --conv-order nasa-dsn",
            "--conv 2/3",
            "--conv 3/4",
            "--conv 3/4 --conv-order metop",
            "--conv 3/4 --conv-order g2-inverted",
            "--conv 5/6",
            "--conv 7/8",
        ],
        &["", "--modulation qpsk", "--modulation oqpsk"],
        &["", "--randomizer none", "--randomizer 131071 --nrz-m", "--nrz-s"],
        &["", "--asm EB90 --flywheel 0", "--asm 034776C7272895B0 --search-errors 5"],
        &["--width 1", "--width 2", "--never-stall"],
        &["", "--soft-bits 3 --traceback 64"],
    ];
    for (index, flags) in sample(pairwise(&axes, |_| true), 1).iter().enumerate() {
        equals_the_model("tm-rx", flags, 12);
        if whole_sweep() && index % 8 == 0 {
            regress("tm-rx", flags, 2);
        }
    }
}

#[test]
fn frames_and_reports_equal_the_models_where_frames_fail() {
    let (_, symbols) = noisy(CONCATENATED, scaled(16, 200), 0.0, 1);
    let [core, model] =
        both_receivers(CONCATENATED).map(|mut r| receive(&mut *r, &symbols).unwrap());
    let bad = model.iter().filter(|frame| frame.verdict == Verdict::Bad).count();
    assert!(0 < bad && bad < model.len(), "{bad} of {} frames failed", model.len());
    assert!(core == model);
}

#[test]
fn noise_zeros_and_ones_give_no_good_frame() {
    const PIECE: usize = 100_000;
    let (sent, lead_in) = noisy(CONCATENATED, 2, 3.0, 2);
    for mut receiver in both_receivers(CONCATENATED) {
        for level in [None, Some(0), Some(32)] {
            // The receiver starts in lock, so that its flywheel meets the dead signal too.
            let mut frames = Vec::new();
            receiver.push(&lead_in, &mut frames).unwrap();
            for seed in 0..scaled(1, 1000) as u64 {
                let piece = level.map_or_else(|| noise_alone(PIECE, seed), |l| vec![l; PIECE]);
                receiver.push(&piece, &mut frames).unwrap();
            }
            receiver.finish(&mut frames).unwrap();
            assert!(good(frames) == sent, "level {level:?}");
        }
    }
}

#[test]
fn a_constant_frame_that_slips_by_a_few_bits_is_not_taken_for_the_randomizer() {
    let flags = "--rs 223";
    let link = Settings::new(&Options::from_flags(flags)).unwrap();
    let (others, place) = (noisy(flags, 2, 0.0, 1).0, 8 * (259 + 4 + 2));
    for mut receiver in both_receivers(flags) {
        for constant in [vec![0x00; 223], vec![0xFF; 223]] {
            let sent = [&others[0], &constant, &others[1], &constant].map(Vec::clone);
            let clean = transmit(&mut TmTransmitter::new(&link), &sent).unwrap().to_soft(32);
            for resume in [place + 3, place + 21, place - 3] {
                let symbols = [&clean[..place], &clean[resume..]].concat();
                let frames = good(receive(&mut *receiver, &symbols).unwrap());
                assert!(frames == [0, 2, 3].map(|index| sent[index].clone()), "from {resume}");
            }
        }
    }
}

#[test]
fn a_receiver_that_never_stalls_loses_whole_frames_and_counts_them() {
    let flags = format!("{CONCATENATED} --never-stall");
    let (sent, symbols) = noisy(&flags, 10, 0.6, 5);
    let mut driver = verilator("tm-rx", &flags);
    for (sink, drops) in [(Pace::Full, false), (Pace::Every(25), true)] {
        driver.reset().unwrap();
        driver.stall(Stalls::new(Pace::Full, sink), 1);
        let (start, mut out) = (driver.cycle(), Vec::new());
        driver.feed(Beat::soft(&symbols, 2, true), 0, &mut out).unwrap();
        assert_eq!(driver.cycle() - start, symbols.len() as u64 / 2, "a beat in every clock");
        driver.drain(40_000, &mut out).unwrap();

        let bytes: Vec<u8> = out.iter().map(|taken| taken.beat.data as u8).collect();
        assert!(bytes.chunks(1115).all(|frame| sent.iter().any(|sent| sent == frame)));
        let (good, dropped) = (driver.get("good_frames"), driver.get("dropped_frames"));
        assert_eq!((good, good + dropped, dropped > 0), (bytes.len() as u64 / 1115, 10, drops));
    }
}

#[test]
fn a_receiver_that_never_stalls_takes_streams_back_to_back() {
    let (sent, symbols) = noisy(SHORT, 3, 6.0, 6);
    let (mut driver, mut out) = (verilator("tm-rx", SHORT), Vec::new());
    for pause in [0, 1, 100, 450, 500, 550, 600, 0] {
        driver.feed(Beat::soft(&symbols, 2, true), 0, &mut out).unwrap();
        (0..pause).for_each(|_| out.extend(driver.step().unwrap()));
    }
    driver.drain(20_000, &mut out).unwrap();
    assert!(out.iter().map(|taken| taken.beat.data as u8).eq(sent.concat().repeat(8)));
    assert_eq!(driver.get("good_frames"), 24);
}

#[test]
fn the_status_follows_search_check_lock_and_flywheel() {
    let flags = "--rs 239 --frame-bytes 10 --modulation oqpsk";
    let (_, symbols) = noisy(flags, 3, 20.0, 7);
    let mut symbols: Vec<i8> = symbols.iter().map(|symbol| -symbol).collect();
    symbols[240..242].iter_mut().for_each(|symbol| *symbol = -*symbol);
    symbols.extend([0; 2000]);
    let (mut driver, mut seen) = (verilator("frame-sync", flags), Vec::new());
    driver.offer(Beat::soft(&symbols, 1, false));
    while driver.pending() > 0 {
        driver.step().unwrap();
        if seen.last().is_none_or(|&[state, ..]: &[u64; 4]| state != driver.get("sync_state")) {
            seen.push(["sync_state", "locked", "inverted", "marker_errors"].map(|p| driver.get(p)));
        }
    }
    assert_eq!(seen, [[0, 0, 0, 0], [1, 0, 1, 0], [2, 1, 1, 2], [3, 1, 1, 13], [0, 0, 1, 13]]);
}

#[test]
fn settings_that_cannot_be_built_say_what_to_change() {
    for (core, flags, advice) in [
        ("tm-rx", "--rs 223 --conv 3/4 --width 2 --never-stall", "use --width 1"),
        ("tm-rx", "--rs 223 --width 8", "use 1 or 2"),
        ("frame-sync", "--ldpc 7/8", "use tm-rx"),
    ] {
        let built = Spec::new(core, &Options::from_flags(flags));
        assert!(built.is_err_and(|error| error.0.contains(advice)), "{core} {flags}");
    }
}
