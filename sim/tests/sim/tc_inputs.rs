//! `tc-rx --inputs`.

use spacefec_gateware::catalogue::Spec;
use spacefec_model::links::tc::{Settings, TcTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::transmit;
use spacefec_sim::{Beat, Driver, Engine, Pace, Stalls, Step, Taken, regress, sample, whole_sweep};

/// The soft symbols of a CLTU of so many codeblocks of one byte, with a little idle behind it.
fn cltu(byte: u8, codeblocks: usize) -> Vec<i8> {
    let link = Settings::new(&Options::default()).unwrap();
    let sent = transmit(&mut TcTransmitter::new(&link), &[vec![byte; 7 * codeblocks]]).unwrap();
    [sent.to_soft(32), [32, -32].repeat(40)].concat()
}

/// A beat for each pair of symbols, with those of the second input so many later.
fn beside(first: &[i8], second: &[i8], lag: usize) -> Vec<Beat> {
    let beat = |at: usize| {
        let symbols = [first.get(at), at.checked_sub(lag).and_then(|at| second.get(at))];
        symbols.iter().rfold(Beat::default(), |beat, symbol| Beat {
            data: beat.data << 8 | u128::from(*symbol.unwrap_or(&0) as u8),
            keep: beat.keep << 1 | u16::from(symbol.is_some()),
            ..beat
        })
    };
    (0..first.len().max(second.len() + lag)).map(beat).collect()
}

/// Each CLTU's first byte, its length, and why it ended.
fn cltus(out: &[Taken]) -> Vec<(u128, usize, u64)> {
    let summary = |t: &[Taken]| (t[0].beat.data, t.len(), t[t.len() - 1].beat.user >> 1 & 3);
    out.split_inclusive(|taken| taken.beat.last).map(summary).collect()
}

fn driver() -> Driver {
    Driver::new(Spec::of("tc-rx", "--inputs 2").design(), Engine::RustHdl).unwrap()
}

#[test]
fn a_cltu_on_several_inputs_is_delivered_once() {
    let frames = if whole_sweep() { 60 } else { 6 };
    regress("tc-rx", "--inputs 2 --randomizer 255", frames);
    let others =
        ["--inputs 4 --nrz-m", "--inputs 1 --mode ted", "--inputs 2 --code ldpc128 --iterations 4"];
    sample(others, 1).into_iter().for_each(|flags| regress("tc-rx", flags, frames / 3));
}

#[test]
fn the_first_start_sequence_wins_and_the_other_input_is_heard_again_afterwards() {
    let (mut driver, mut out) = (driver(), Vec::new());
    let rounds =
        [(cltu(1, 3), cltu(2, 3), 0), (cltu(3, 3), cltu(4, 1), 9), (vec![], cltu(5, 2), 0)];
    let followed = rounds.map(|(first, second, lag)| {
        driver.feed(beside(&first, &second, lag), 100, &mut out).unwrap();
        driver.get("followed")
    });
    assert_eq!((cltus(&out), followed), (vec![(1, 21, 0), (3, 21, 0), (5, 14, 0)], [0, 0, 1]));
}

#[test]
fn an_overrun_is_counted_and_ends_the_cltu_as_a_loss() {
    let (mut driver, mut out) = (driver(), Vec::new());
    driver.stall(Stalls::new(Pace::Full, Pace::Random(0)), 0);
    let beats = beside(&[], &cltu(1, 6), 0);
    let clocks = beats.len() as u64;
    driver.feed(beats, 100, &mut out).unwrap();
    assert_eq!(driver.cycle(), 4 + clocks, "the input has waited");
    driver.stall(Stalls::NONE, 0);
    driver.feed([Step::Wait(100)], 200, &mut out).unwrap();
    let overruns = driver.get("overruns");
    driver.feed(beside(&cltu(2, 2), &[], 0), 100, &mut out).unwrap();
    assert_eq!(cltus(&out), [(1, 7, 2), (2, 14, 0)]);
    assert!(overruns > 300 && driver.get("overruns") == overruns, "{overruns}");
}

#[test]
fn a_receiver_that_dies_within_a_cltu_does_not_shut_out_the_other() {
    let (mut driver, mut out) = (driver(), Vec::new());
    let healthy = [[32, -32].repeat(2200), cltu(2, 3)].concat();
    driver.feed(beside(&cltu(1, 3)[..100], &healthy, 0), 100, &mut out).unwrap();
    driver.drain(100, &mut out).unwrap();
    assert_eq!(cltus(&out), [(1, 7, 2), (2, 21, 0)]);
}
