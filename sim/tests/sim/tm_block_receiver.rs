//! `tm-rx` on turbo and LDPC links against the model.

use spacefec_gateware::catalogue::Spec;
use spacefec_gateware::links::tm::TmRxSpec;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::links::tm::{Settings, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::{SOFT_LEVEL, Verdict, receive, transmit};
use spacefec_sim::links::tm::receiver::receiver;
use spacefec_sim::{
    Beat, Driver, Engine, Load, Pace, Stalls, info_bits_per_clock, regress, sample, whole_sweep,
    workload,
};

const TURBO: &str = "--turbo 1/2 --frame-bytes 223";
const LDPC: &str = "--ldpc 1/2 --frame-bytes 128";
const OQPSK: &str = "--turbo 1/2 --frame-bytes 223 --modulation oqpsk --width 2 --iterations 5";

fn driver(options: &Options) -> Driver {
    let design = Spec::new("tm-rx", options).unwrap().design();
    Driver::new(design, Engine::Verilator).unwrap()
}

/// Plays impaired streams on the exported Verilog alone, which is fast enough for many.
fn many_streams(flags: &str) {
    let options = Options::from_flags(flags);
    let mut driver = driver(&options);
    for seed in 0..if whole_sweep() { 6 } else { 3 } {
        let stalls = Stalls::MATRIX[seed as usize % Stalls::MATRIX.len()];
        let load = Load { seed, frames: 8, full: false, stalls };
        let workload = workload(&Spec::new("tm-rx", &options).unwrap(), &load).unwrap();
        driver.reset().unwrap();
        driver.stall(workload.stalls.unwrap_or(stalls), seed);
        if let Err(error) = workload.play(&mut driver) {
            panic!("{flags}, seed {seed}: {error}");
        }
    }
}

#[test]
fn every_engine_agrees_with_the_model() {
    let sliced = "--ldpc 1/2 --slice-bytes 128 --frame-bytes 90 --iterations 2 --modulation qpsk";
    regress("tm-rx", &format!("{sliced} --lanes 4 --fecf"), 3);
    let others = [
        format!("{TURBO} --iterations 2 --fecf --width 2"),
        format!("{TURBO} --iterations 1 --never-stall --modulation oqpsk"),
        format!("{LDPC} --iterations 3 --never-stall --randomizer none"),
    ];
    sample(others, 1).iter().for_each(|flags| regress("tm-rx", flags, 4));
}

#[test]
fn the_verilog_equals_the_model_through_slips_flips_dropouts_and_failed_frames() {
    many_streams(OQPSK);
    let others = [
        "--turbo 1/3 --frame-bytes 446 --randomizer 131071 --flywheel 0 --fecf --iterations 4",
        "--turbo 1/4 --frame-bytes 223 --randomizer none --modulation qpsk --iterations 4",
        "--turbo 1/6 --frame-bytes 223 --search-errors 70 --lock-errors 80 --iterations 4",
        "--turbo 1/2 --frame-bytes 223 --asm EB90 --never-stall --iterations 3",
        "--ldpc 1/2 --frame-bytes 128 --fecf",
        "--ldpc 2/3 --frame-bytes 512 --never-stall --iterations 8",
        "--ldpc 4/5 --frame-bytes 128 --randomizer none --modulation oqpsk --iterations 10",
        "--ldpc 7/8 --flywheel 1 --iterations 8",
        "--ldpc 7/8 --slice-bytes 892 --frame-bytes 1115 --slices 2 --iterations 8",
        "--ldpc 1/2 --slice-bytes 128 --frame-bytes 700 --slices 3 --fecf --iterations 15",
        "--ldpc 4/5 --slice-bytes 128 --frame-bytes 61 --never-stall --iterations 10",
    ];
    sample(others, 1).into_iter().for_each(many_streams);
}

#[test]
fn every_oqpsk_mapping_is_resolved_even_if_it_changes_between_bursts() {
    let options = Options::from_flags(OQPSK);
    let link = Settings::new(&options).unwrap();
    let sent: Vec<Vec<u8>> = (0..20).map(|number| vec![number; link.frame_bytes()]).collect();
    let mut stream = Vec::new();
    for (case, frame) in sent.iter().enumerate() {
        let burst = transmit(&mut TmTransmitter::new(&link), &[frame]).unwrap().to_soft(SOFT_LEVEL);
        let start = stream.len();
        stream.resize(start + burst.len() + 31, 0);
        for (index, symbol) in burst.into_iter().enumerate() {
            let lag = if index % 2 == 0 { 4 } else { 2 * (case / 4) };
            stream[start + index + lag] =
                if case >> (index % 2) & 1 == 1 { -symbol } else { symbol };
        }
    }
    let frames = receive(
        &mut receiver(&TmRxSpec::read(&options).unwrap(), Engine::Verilator).unwrap(),
        &stream,
    )
    .unwrap();
    assert_eq!(frames.into_iter().map(|frame| frame.data).collect::<Vec<_>>(), sent);
}

#[test]
fn at_rate_7_8_a_flip_or_a_fade_that_inverts_circulants_is_never_good() {
    let sliced = "--ldpc 7/8 --slice-bytes 892 --frame-bytes 888 --iterations 20";
    let wide = "--ldpc 7/8 --lanes 64 --width 16 --iterations 20";
    for flags in sample([sliced, "--ldpc 7/8 --iterations 20"], 1).into_iter().chain([wide]) {
        let options = Options::from_flags(flags);
        let link = Settings::new(&options).unwrap();
        let sent: Vec<Vec<u8>> =
            [1, 2, 3, 4, 5, 0xFF, 7].map(|byte| vec![byte; link.frame_bytes()]).into();
        let mut symbols = transmit(&mut TmTransmitter::new(&link), &sent).unwrap().to_soft(32);
        let circulant = |frame: usize| 8192 * frame + 32 + 5 * 511 - 18;
        for (index, symbol) in symbols[circulant(1)..][..511].iter_mut().enumerate() {
            *symbol /= if index % 5 < 2 { 4 } else { -4 };
        }
        symbols[circulant(5)..][..511].fill(0);
        symbols[circulant(3)..].iter_mut().for_each(|symbol| *symbol = -*symbol);
        let frames = receive(
            &mut receiver(&TmRxSpec::read(&options).unwrap(), Engine::Verilator).unwrap(),
            &symbols,
        )
        .unwrap();
        let verdicts: Vec<Verdict> = frames.iter().map(|frame| frame.verdict).collect();
        let [good, unchecked, bad] = [Verdict::Good, Verdict::Unchecked, Verdict::Bad];
        assert_eq!(verdicts, [good, unchecked, good, bad, good, unchecked, good], "{flags}");
    }
}

#[test]
fn a_receiver_that_never_stalls_loses_whole_frames_when_overrun_and_counts_them() {
    for flags in sample([TURBO, LDPC], 1) {
        let options = Options::from_flags(&format!("{flags} --never-stall"));
        let link = Settings::new(&options).unwrap();
        let mut rng = Load { seed: 1, frames: 30, full: true, stalls: Stalls::NONE }.rng();
        let sent: Vec<Vec<u8>> =
            (0..30).map(|_| Load::bytes(&mut rng, link.frame_bytes())).collect();
        let mut symbols =
            transmit(&mut TmTransmitter::new(&link), &sent).unwrap().to_soft(-SOFT_LEVEL);
        let period = symbols.len() / 30;
        symbols[29 * period..][..2].iter_mut().for_each(|symbol| *symbol = -*symbol);

        let (mut driver, mut out, mut states) = (driver(&options), Vec::new(), Vec::new());
        driver.stall(Stalls::new(Pace::Full, Pace::Random(20)), 1);
        driver.offer(Beat::soft(&symbols, 1, true));
        for _ in 0..symbols.len() + 30_000 {
            out.extend(driver.step().unwrap());
            assert_eq!(driver.get("s_axis_tready"), 1);
            states.push(driver.get("sync_state"));
        }
        states.dedup();
        assert_eq!(states, [0, 1, 2, 0]);
        assert_eq!([driver.get("inverted"), driver.get("marker_errors")], [1, 2]);

        let mut unseen = sent.iter();
        let frames: Vec<_> = out.split_inclusive(|taken| taken.beat.last).collect();
        for frame in &frames {
            let bytes: Vec<u8> = frame.iter().map(|taken| taken.beat.data as u8).collect();
            assert!(unseen.any(|sent| *sent == bytes), "{flags}");
        }
        let [good, bad, dropped] =
            ["good_frames", "bad_frames", "dropped_frames"].map(|p| driver.get(p));
        assert_eq!((good, bad, good + dropped), (frames.len() as u64, 0, 30), "{flags}");
        assert!(good >= 10 && dropped > 0, "{flags}: {good} frames came");
    }
}

#[test]
fn the_throughput_of_a_receiver_that_never_stalls_counts_only_decoded_frames() {
    let options = Options::from_flags(&format!("{TURBO} --never-stall"));
    let bits = info_bits_per_clock(&Spec::new("tm-rx", &options).unwrap()).unwrap();
    assert!((0.035..0.05).contains(&bits), "twenty passes cannot carry {bits} bits a clock");
}
