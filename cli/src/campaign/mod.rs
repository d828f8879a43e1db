//! A million seeded inputs, random, truncated and mutated, through every file reader and receiver.
//!
//! None may panic or hang. The tests take one in [`SAMPLED`], and `make evidence` all.

mod mutation;
mod readers;
mod receivers;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Result;
use rand::SeedableRng;
use rand::rngs::StdRng;

const SAMPLED: u64 = 25;
/// An input takes milliseconds, so one that takes this long hangs, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(120);

/// Makes one input, runs it, and gives the frames or symbols that came of it, or its refusal.
type Trial = Box<dyn Fn(&mut StdRng) -> Result<usize> + Send>;

struct Target {
    name: String,
    inputs: u64,
    trial: Trial,
}

/// Runs a target, and gives how many inputs were refused, gave nothing, and gave something.
fn run(Target { name, inputs, trial }: Target) -> [u64; 3] {
    let (sender, outcomes) = mpsc::channel();
    let stream = u64::from(crc32fast::hash(name.as_bytes())) << 32;
    std::thread::spawn(move || {
        for seed in 0..inputs {
            let mut rng = StdRng::seed_from_u64(stream | seed);
            sender.send(trial(&mut rng).ok()).unwrap();
        }
    });
    let mut tally = [0; 3];
    for seed in 0..inputs {
        match outcomes.recv_timeout(PATIENCE) {
            Ok(outcome) => tally[outcome.map_or(0, |found| 1 + found.min(1))] += 1,
            Err(RecvTimeoutError::Timeout) => panic!("{name}: input {seed} hangs"),
            Err(RecvTimeoutError::Disconnected) => panic!("{name}: input {seed} panics"),
        }
    }
    tally
}

fn campaign(targets: Vec<Target>, may_refuse: bool) {
    let mut total = [0; 3];
    let divisor = if spacefec_sim::whole_sweep() { 1 } else { SAMPLED };
    let sampled = targets.into_iter().map(|all| Target { inputs: all.inputs / divisor, ..all });
    for target in sampled.filter(|target| target.inputs > 0) {
        let (name, start) = (target.name.clone(), Instant::now());
        let tally @ [refused, empty, fruitful] = run(target);
        let took = start.elapsed();
        println!(
            "{refused:>7} refused {empty:>7} empty {fruitful:>7} fruitful {took:>7.1?} {name}"
        );
        assert!(fruitful > 0, "{name}: no input reaches the far end");
        assert!(may_refuse || refused == 0, "{name}: a receiver failed");
        total = std::array::from_fn(|kind| total[kind] + tally[kind]);
    }
    println!("{} inputs: {total:?} refused, empty and fruitful", total.iter().sum::<u64>());
}

#[test]
fn no_input_breaks_a_file_reader() {
    campaign(readers::targets(), true);
}

#[test]
fn no_input_breaks_a_receiver() {
    campaign(receivers::targets(), false);
}

#[test]
fn the_whole_campaign_has_a_million_inputs() {
    let targets = readers::targets().into_iter().chain(receivers::targets());
    assert!(targets.map(|target| target.inputs).sum::<u64>() >= 1_000_000);
}

#[test]
#[should_panic(expected = "fragile: input 0 panics")]
fn a_panic_fails_the_campaign() {
    run(Target { name: "fragile".into(), inputs: 1, trial: Box::new(|_| panic!()) });
}
