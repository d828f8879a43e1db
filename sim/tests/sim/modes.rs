//! Modes in flight, and the symbol rate divider.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_gateware::catalogue::Spec;
use spacefec_model::links::bypass::Stage;
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{Settings, TransmitterSettings, modes};
use spacefec_model::options::Options;
use spacefec_model::stream::receive;
use spacefec_model::symbols::Symbols;
use spacefec_sim::links::payload::Payload;
use spacefec_sim::{Beat, Driver, Engine, Pace, Stalls, Step, regress, sample, whole_sweep};

const SWITCHABLE: &str = "--rs 223 --switchable --max-frame-bytes 2048 --width 1";

fn driver(flags: &str, engine: Engine) -> Driver {
    Driver::new(Spec::of("tm-tx", flags).design(), engine).unwrap()
}

#[test]
fn each_frame_leaves_in_the_mode_that_it_was_given_in() {
    let frames = if whole_sweep() { 200 } else { 12 };
    regress("tm-tx", "--frame-bytes 12 --switchable --idle-frames --fecf --width 1", frames);
    let cases = [
        "--rs 239 --frame-bytes 20 --conv 1/2 --switchable --bus axi4-lite",
        "--frame-bytes 9 --switchable --width 16 --split-phase --asm FAF320 --divider 3",
        "--rs 223 --frame-bytes 30 --switchable --idle-frames --idle-version aos --split-phase",
    ];
    sample(cases, 1).into_iter().for_each(|flags| regress("tm-tx", flags, frames));
}

#[test]
fn the_core_refuses_exactly_the_modes_that_the_model_does() {
    let settings = TransmitterSettings::new(&Options::from_flags(SWITCHABLE)).unwrap();
    let (modes, mut driver) = (settings.modes().unwrap(), driver(SWITCHABLE, Engine::Verilator));
    let (mut rng, mut in_force, mut legal) = (StdRng::seed_from_u64(1), modes.first.clone(), 0);
    for round in 0..6000 {
        // Most words lie near the edges of the frame length and of a codeword.
        let depth: u32 = rng.gen_range(0..10);
        let edge = [9, 223 * depth, 239 * depth, 2048, 256 * depth][round % 5];
        let near = (edge + rng.gen_range(0..=2) * [1, depth][round % 2]).saturating_sub(depth);
        let word = rng.gen_range(0..1 << 9) << 16 | depth << 12 | near;
        let word = if round % 7 == 0 { rng.gen_range(0..1 << 25) } else { word };
        driver
            .feed([Step::Set("mode", word.into()), Step::Wait(24)], 100, &mut Vec::new())
            .unwrap();
        let link = modes.link(word);
        assert_eq!(driver.get("mode_refused"), u64::from(link.is_none()), "{word:x}");
        legal += u32::from(link.is_some());
        in_force = link.unwrap_or(in_force);
        assert_eq!(driver.get("mode_in_force"), u64::from(modes::word(&in_force)), "{word:x}");
    }
    assert!(legal > 200, "{legal}");
}

#[test]
fn an_ordinary_receiver_of_each_mode_finds_its_frames() {
    let links = [
        "--rs 223 --interleave 8 --conv 1/2 --nrz-m",
        "--rs 239 --interleave 5 --conv 7/8 --randomizer 131071",
        "--rs 223 --basis conventional --frame-bytes 114",
        "--frame-bytes 2048 --conv 2/3 --randomizer none",
        "--rs 239 --interleave 3 --conv 5/6",
    ];
    let links = links.map(|flags| Settings::new(&Options::from_flags(flags)).unwrap());
    let (mut driver, mut out) = (driver(SWITCHABLE, Engine::Verilator), Vec::new());
    let mut rng = StdRng::seed_from_u64(1);
    let sent = links.each_ref().map(|link| Payload::Counting.frames(link, 3, &mut rng));
    for (link, frames) in links.iter().zip(&sent) {
        driver.offer([Step::Set("mode", modes::word(link).into())]);
        frames.iter().for_each(|frame| driver.offer(Beat::frame(frame)));
    }
    driver.feed([Step::Set("mode", 0)], 100, &mut out).unwrap();
    driver.drain(100, &mut out).unwrap();
    let soft = out.iter().map(|taken| taken.beat.data == 1).collect::<Symbols>().to_soft(32);
    for (link, frames) in links.iter().zip(&sent) {
        let settings = ReceiverSettings::new(link, &Options::default()).unwrap();
        let found = receive(&mut TmReceiver::new(&settings), &soft).unwrap();
        assert!(frames.iter().all(|frame| found.iter().any(|own| own.data == *frame)), "{link:?}");
    }
}

#[test]
fn with_idle_frames_a_change_of_bypass_leaves_no_gap() {
    let cases = [
        ("--rs 239 --frame-bytes 100 --conv 1/2 --nrz-m", 3),
        ("--frame-bytes 9 --conv 3/4 --split-phase --width 1", 2),
        ("--turbo 1/2 --frame-bytes 223", 16),
        ("--ldpc 1/2 --frame-bytes 128", 16),
    ];
    for (flags, period) in cases.into_iter().take(if whole_sweep() { 4 } else { 1 }) {
        let flags = format!("{flags} --bypass --idle-frames");
        let stages = TransmitterSettings::new(&Options::from_flags(&flags)).unwrap().stages();
        let (mut driver, mut rng) = (driver(&flags, Engine::Verilator), StdRng::seed_from_u64(1));
        driver.stall(Stalls::new(Pace::Full, Pace::Every(period)), 0);
        let (mut last, mut lengths, mut beats) = (None, std::collections::HashSet::new(), 0);
        while driver.get("cadus") < 100 {
            let Some(taken) = driver.step().unwrap() else { continue };
            assert!(
                last.is_none_or(|last| taken.cycle - last == u64::from(period)),
                "{flags}: {taken:?}"
            );
            (last, beats) = (Some(taken.cycle), beats + 1);
            if taken.beat.last {
                lengths.insert(std::mem::take(&mut beats));
                stages
                    .iter()
                    .for_each(|&stage| driver.set(Stage::port(stage), rng.gen_range(0..2)));
            }
        }
        assert!(lengths.len() >= 4, "{flags}: the mode has hardly changed");
    }
}

#[test]
fn the_divider_spaces_the_beats_and_counts_those_that_were_missing() {
    regress("tm-tx", "--frame-bytes 40 --conv 1/2 --bypass --idle-frames --divider 4", 6);
    for (input, period) in [(0, 5), (1, 1), (2, 2), (3, 3), (300, 300)] {
        let mut driver = driver("--frame-bytes 4 --divider 5", Engine::RustHdl);
        let (mut out, frame) = (Vec::new(), Beat::frame(&[1, 2, 3, 4]).map(Step::Beat));
        driver.offer([Step::Set("divider", input), Step::Wait(20)].into_iter().chain(frame));
        while out.len() < 8 {
            out.extend(driver.step_within(400).unwrap());
        }
        assert!(out.windows(2).all(|pair| pair[1].cycle - pair[0].cycle == period), "{out:?}");
        assert_eq!(driver.get("underruns"), 0);
        driver.feed([Step::Wait(2 * period)], 1000, &mut out).unwrap();
        let (before, start) = (driver.get("underruns"), driver.cycle());
        while driver.cycle() < start + 10 * period {
            assert!(driver.step().unwrap().is_none());
        }
        assert_eq!(driver.get("underruns") - before, 10, "{period}");
    }
}
