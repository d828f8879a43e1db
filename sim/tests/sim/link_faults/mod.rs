//! Slips, flips and fades in the streams of telecommand, Proximity-1 and chapter 7, judged against
//! what was sent. The tests take a sample, and `make evidence` 100,000 faults for each link.

mod links;

use std::collections::BTreeMap;

use links::{Link, Stream};
use rand::SeedableRng;
use rand::rngs::StdRng;
use spacefec_model::channel::faults::Kind;
use spacefec_model::channel::tally::never_sent;
use spacefec_model::options::Options;
use spacefec_model::stream::{Frame, SOFT_LEVEL, Verdict};
use spacefec_sim::links::fault::Fault;
use spacefec_sim::links::payload::Payload;
use spacefec_sim::{Engine, whole_sweep};

/// The share of the faults that the tests take, and the faults that each stream meets in turn.
const SAMPLED: usize = 100;
const FAULTS_PER_STREAM: usize = 4;

#[derive(Debug, Default)]
struct Tally {
    wrong_and_good: usize,
    /// The fades, and the other faults, after which a wrong frame was delivered as unchecked.
    unseen_fades: usize,
    unseen_slips: usize,
    /// The faults by the units that they cost beyond those that they touched.
    costs: BTreeMap<usize, usize>,
}

/// The fewest units, beside those that the fault touched, whose loss explains every missing frame.
fn cost(stream: &Stream, fault: &Fault, received: &[Frame]) -> usize {
    let unit = |symbol: usize| stream.symbols.ends().partition_point(|&end| end <= symbol);
    let (first, last) = (unit(fault.touched().start), unit(fault.touched().end - 1));
    let arrived = |sent: &Vec<u8>| {
        received.iter().any(|frame| frame.data == *sent && frame.verdict != Verdict::Bad)
    };
    let lost = stream.frames.iter().filter(|(sent, _)| !arrived(sent)).map(|(_, units)| units);
    let mut blamed: Vec<usize> = Vec::new();
    for units in lost.filter(|units| *units.end() < first || *units.start() > last) {
        if !blamed.iter().any(|unit| units.contains(unit)) {
            blamed.push(*units.end());
        }
    }
    blamed.len()
}

fn run(link: &Link, flags: &str, engine: Engine, faults: usize) -> Tally {
    let (options, mut tally) = (Options::from_flags(flags), Tally::default());
    let mut rng = StdRng::seed_from_u64(flags.bytes().map(u64::from).sum());
    for index in 0..faults.div_ceil(FAULTS_PER_STREAM) {
        let stream = (link.send)(&options, Payload::nth(index), &mut rng);
        let (soft, ends) = (stream.symbols.to_soft(SOFT_LEVEL), stream.symbols.ends());
        let sent = Vec::from_iter(stream.frames.iter().map(|(data, _)| data));
        for _ in 0..FAULTS_PER_STREAM {
            let fault = Fault::anywhere(ends[1]..ends[3], ends[3] - ends[2], &mut rng);
            let received = (link.receive)(&options, engine, &fault.strike(&soft));
            let is_wrong = |verdict: Verdict| never_sent(&sent, &received, verdict) > 0;
            let unseen = match fault {
                Fault::Channel(fault, ..) if fault.kind == Kind::Fade => &mut tally.unseen_fades,
                _ => &mut tally.unseen_slips,
            };
            *unseen += usize::from(is_wrong(Verdict::Unchecked));
            tally.wrong_and_good += usize::from(is_wrong(Verdict::Good));
            *tally.costs.entry(cost(&stream, &fault, &received)).or_default() += 1;
        }
    }
    println!("{} {flags} ({engine}, {faults} faults): {tally:?}", link.name);
    tally
}

/// Runs each setting with its faults in the model, and the first or, in a whole sweep, each with
/// a few in the core. So many faults in a thousand may cost more than two units.
fn campaign(link: &Link, costly_per_thousand: usize, settings: &[(&str, usize)]) {
    let (sampled, cores, in_core) =
        if whole_sweep() { (1, settings.len(), 100) } else { (SAMPLED, 1, 20) };
    let models = settings.iter().map(|&(flags, faults)| (flags, Engine::Model, faults / sampled));
    let cores = settings[..cores].iter().map(|&(flags, _)| (flags, Engine::Verilator, in_core));
    let (mut all, mut costly) = (0, 0);
    for (flags, engine, faults) in models.chain(cores) {
        let tally = run(link, flags, engine, faults);
        assert_eq!(tally.wrong_and_good, 0, "{flags}");
        all += faults;
        costly += tally.costs.range(3..).map(|(_, faults)| faults).sum::<usize>();
    }
    assert!(1000 * costly <= costly_per_thousand * all, "{costly} of {all} cost too much");
}

#[test]
fn telecommand_marks_no_wrong_frame_good() {
    campaign(
        &links::TC,
        1,
        &[
            ("--fecf --randomizer 255", 15_000),
            ("--fecf --plop 2", 15_000),
            ("--fecf --mode ted --plop 1", 10_000),
            ("--fecf --nrz-m --codeblock-bits 40 --plop 2", 10_000),
            ("--split-frames", 10_000),
            ("--fecf --code ldpc128", 15_000),
            ("--fecf --code ldpc128 --tail corrigendum --plop 2", 10_000),
            ("--split-frames --code ldpc128", 5_000),
            ("--fecf --code ldpc512", 10_000),
        ],
    );
}

#[test]
fn proximity_1_marks_no_wrong_frame_good() {
    campaign(
        &links::PROX1,
        0,
        &[
            ("--code conv", 30_000),
            ("--code none", 35_000),
            ("--code none --idle-bytes 5", 25_000),
            ("--code ldpc", 10_000),
        ],
    );
}

#[test]
fn chapter_7_marks_no_wrong_packet_good() {
    campaign(
        &links::CH7,
        1,
        &[
            ("--tp-bytes 64 --pcm tp --ep-crc plain --max-packet-bytes 256", 20_000),
            ("--tp-bytes 64 --pcm tp", 20_000),
            ("--tp-bytes 64 --pcm 5,tp:163,16,tp,30 --rnrz-l --ep-crc reflected", 15_000),
            ("--tp-bytes 64 --pcm tp --ep-crc plain --max-ep-bytes 24", 10_000),
            ("--tp-bytes 64 --pcm 3,tp --pcm-sync EB90 --ep-crc plain", 10_000),
            ("--tp-bytes 64 --pcm tp --pcm-crc ansi --ep-crc plain", 15_000),
            ("--tp-bytes 64 --pcm 10,tp --pcm-crc crc32 --pcm-crc-sync --rnrz-l", 10_000),
        ],
    );
}
