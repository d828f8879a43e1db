//! The latency and the throughput that a datasheet gives, against the exported Verilog.

use spacefec_bundle::{Latency, timing};
use spacefec_gateware::catalogue;
use spacefec_model::links::tm;
use spacefec_model::options::Options;
use spacefec_model::stream::transmit;
use spacefec_sim::{
    Beat, Driver, Engine, Load, Stalls, Step, find_bench, info_bits_per_clock, sample, whole_sweep,
};

/// Every core, and every branch of the formulas.
const CASES: &str = "
tm-tx --rs 223 --interleave 5 --conv 1/2 --width 16
tm-tx --rs 223 --conv 1/2 --width 1
tm-tx --rs 223 --interleave 5 --conv 7/8 --nrz-m --idle-frames --fecf
tm-tx --frame-bytes 20 --width 16
tm-tx --frame-bytes 101 --conv 5/6 --width 16
tm-tx --rs 239 --conv 2/3 --split-phase --bypass
tm-tx --turbo 1/6 --frame-bytes 223
tm-tx --turbo 1/3 --frame-bytes 223 --width 2
tm-tx --ldpc 1/2 --slice-bytes 128 --slices 2 --frame-bytes 1115
tm-tx --ldpc 4/5 --frame-bytes 128 --width 2
tm-rx --rs 223 --interleave 5 --conv 1/2 --width 2
tm-rx --rs 239 --conv 3/4
tm-rx --rs 223 --frame-bytes 8
tm-rx --frame-bytes 100 --fecf
tm-rx --turbo 1/2 --frame-bytes 223 --iterations 3
tm-rx --turbo 1/6 --frame-bytes 223 --iterations 1
tm-rx --turbo 1/2 --frame-bytes 223 --iterations 2 --never-stall
tm-rx --ldpc 1/2 --frame-bytes 128 --iterations 4
tm-rx --ldpc 1/2 --slice-bytes 128 --slices 2 --frame-bytes 300 --iterations 2
frame-sync --rs 223 --interleave 5
tc-tx --randomizer 255
tc-tx --plop 1 --width 1
tc-tx --code ldpc128
tc-rx --randomizer 255
tc-rx --code ldpc128 --iterations 4
prox1-tx --continuous --width 2
prox1-tx --code conv --max-frame-bytes 100
prox1-tx --code ldpc --max-frame-bytes 1000
prox1-rx --width 2
prox1-rx --code conv --max-frame-bytes 100
prox1-rx --code ldpc --max-frame-bytes 500 --iterations 2
ch7-tx --tp-bytes 1024 --content ethernet --max-ep-bytes 2048 --max-packet-bytes 2048
ch7-rx --tp-bytes 1024 --content ethernet --max-ep-bytes 2048 --max-packet-bytes 2048
ch7-tx --tp-bytes 100 --content ip --pcm 7,tp:99,tp --pcm-crc crc32
ch7-rx --tp-bytes 100 --content ip --pcm 7,tp:99,tp --pcm-crc crc32
rs-encoder --rs 239 --interleave 3
rs-decoder
rs-decoder --rs 239 --interleave 2 --frame-bytes 60
conv-encoder --conv 1/2 --width 16
conv-encoder --conv 5/6 --width 16
viterbi-decoder --width 2
viterbi-decoder --conv 3/4
randomizer --randomizer 131071
bch-encoder
bch-decoder
turbo-encoder --turbo 1/2 --frame-bytes 223
turbo-decoder --turbo 1/2 --frame-bytes 223 --iterations 2
ldpc-encoder --ldpc 1/2 --frame-bytes 128 --width 1
ldpc-decoder --code ldpc128 --iterations 10
cdc-fifo
golay-encoder
golay-decoder";

fn cases() -> impl Iterator<Item = (&'static str, &'static str)> {
    CASES.lines().skip(1).map(|line| line.split_once(' ').unwrap_or((line, "")))
}

/// The clocks from the first input beat to the first output beat of a stream at full load.
fn latency(entry: &catalogue::Entry, settings: &Options) -> usize {
    let load = Load { seed: 1, frames: 4, full: true, stalls: Stalls::NONE };
    let mut driver = Driver::new((entry.build)(settings).unwrap(), Engine::Verilator).unwrap();
    let workload = (find_bench(entry.name).unwrap().workload)(settings, &load).unwrap();
    if entry.name == "tm-rx" && settings.text("slice-bytes").is_some() {
        // The hardest sliced stream gives no frame at all.
        let link = tm::Settings::new(settings).unwrap();
        let frames = vec![vec![0x5A; link.frame_bytes()]; 4];
        let sent = transmit(&mut tm::TmTransmitter::new(&link), &frames).unwrap();
        driver.offer(Beat::soft(&sent.to_soft(32), 1, true));
    } else {
        driver.offer(workload.input.into_iter().filter(|step| !matches!(step, Step::Wait(_))));
    }
    let mut first = None;
    loop {
        let taken = driver.step_within(workload.patience).unwrap();
        first = first.or((driver.last_input() > 0).then(|| driver.last_input()));
        if let Some(taken) = taken {
            return (taken.cycle - first.unwrap_or(taken.cycle)) as usize;
        }
    }
}

#[test]
fn every_core_has_a_case() {
    for entry in catalogue::cores() {
        assert!(cases().any(|(core, _)| core == entry.name), "{}", entry.name);
    }
}

#[test]
fn the_verilog_is_as_fast_as_its_datasheet_says_and_not_much_faster() {
    let mut wrong = Vec::new();
    let is_quick = |(core, _): &(&str, &str)| !core.ends_with("-rx") && !core.ends_with("-decoder");
    for (core, flags) in sample(cases().filter(|case| whole_sweep() || is_quick(case)), 2) {
        let entry = catalogue::find(core).unwrap();
        let settings = (entry.build)(&Options::from_flags(flags)).unwrap().settings;
        let stated = timing(entry, &settings).unwrap();
        let rate = info_bits_per_clock(entry, &settings).unwrap() / stated.bits_per_clock();
        let clocks = latency(entry, &settings);
        // An LDPC decoder loads a block while the last leaves, which its figure does not count on.
        // The hardest telecommand load still decodes, so it also leaves iterations unused.
        let most = match (core, flags.contains("ldpc")) {
            ("tc-rx", true) => 3.0,
            ("tm-rx" | "prox1-rx" | "ldpc-decoder", true) => 1.35,
            _ => 1.1,
        };
        let latency_holds = match stated.latency {
            Latency::Simulated(simulated) => clocks == simulated,
            Latency::AtMost(bound) => clocks <= bound && bound as f64 <= 1.3 * most * clocks as f64,
            Latency::Unrelated => true,
        };
        let line = format!(
            "{core} {flags}: {rate:.3} of the stated rate, period {}; {clocks} clocks, stated as {:?}",
            stated.period, stated.latency
        );
        println!("{line}");
        wrong.extend((!latency_holds || !(0.99..=most).contains(&rate)).then_some(line));
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
