//! Split-phase output and run-time bypass.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_gateware::catalogue::Spec;
use spacefec_model::links::bypass::Stage;
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{Settings, TmTransmitter, TransmitterSettings};
use spacefec_model::options::Options;
use spacefec_model::stream::{Transmitter, receive, transmit};
use spacefec_model::symbols::Symbols;
use spacefec_sim::{Beat, Driver, Engine, Step, pairwise, regress, sample, whole_sweep};

#[test]
fn every_transmitter_sends_split_phase() {
    let links = [
        ("tm-tx", "--rs 239 --frame-bytes 20 --conv 3/4"),
        ("tm-tx", "--frame-bytes 20 --conv 1/2 --idle-frames"),
        ("tc-tx", "--nrz-m"),
        ("tc-tx", "--plop 2"),
        ("prox1-tx", "--code conv --max-frame-bytes 40"),
        ("prox1-tx", "--continuous --max-frame-bytes 40"),
    ];
    for (index, (core, flags)) in links.into_iter().enumerate() {
        let mut widths = [1, 2, 8, 16];
        widths.rotate_left(index % 4);
        for width in &widths[..if whole_sweep() { 4 } else { 1 }] {
            regress(core, &format!("{flags} --split-phase --width {width}"), 6);
        }
    }
}

#[test]
fn each_stage_is_bypassed_from_one_frame_to_the_next() {
    regress("tm-tx", "--rs 239 --frame-bytes 9 --conv 7/8 --nrz-m --split-phase --bypass", 48);
    let axes: [&[&str]; 5] = [
        &[
            "--frame-bytes 4",
            "--rs 223 --interleave 2 --frame-bytes 30",
            "--turbo 1/3 --frame-bytes 223",
            "--turbo 1/6 --frame-bytes 223",
            "--ldpc 1/2 --frame-bytes 128",
            "--ldpc 4/5 --slice-bytes 128 --frame-bytes 50",
            "--frame-bytes 20 --idle-frames",
        ],
        &["", "--conv 1/2 --nrz-m", "--conv 2/3"],
        &["", "--randomizer none"],
        &["", "--split-phase"],
        &["--width 1", "--width 8", "--width 16"],
    ];
    let cases = pairwise(&axes, |options| TransmitterSettings::new(options).is_ok());
    for flags in sample(cases, 2) {
        regress("tm-tx", &format!("{flags} --bypass"), 12);
    }
}

#[test]
fn the_model_without_its_stages_is_the_link_without_them() {
    let link = |flags: &str| Settings::new(&Options::from_flags(flags)).unwrap();
    let frames = [[0x5A; 223], [0xC3; 223]];
    let sent = |flags: &str, stages: &[Stage]| {
        let mut model = TmTransmitter::new(&link(flags));
        model.bypass(stages.iter().copied().collect(), &mut Symbols::default());
        transmit(&mut model, &frames).unwrap()
    };
    let all = "--rs 223 --conv 1/2 --nrz-m";
    for (stage, without) in [
        (Stage::Code, "--frame-bytes 223 --conv 1/2 --nrz-m"),
        (Stage::Randomizer, "--rs 223 --conv 1/2 --nrz-m --randomizer none"),
        (Stage::NrzM, "--rs 223 --conv 1/2"),
        (Stage::Convolutional, "--rs 223 --nrz-m"),
    ] {
        assert_eq!(sent(all, &[stage]), sent(without, &[]), "{stage}");
    }
    let stages = [Stage::Code, Stage::Randomizer, Stage::Marker, Stage::NrzM, Stage::Convolutional];
    assert_eq!(sent(all, &stages).bytes(), frames.concat());
}

#[test]
fn idle_frames_change_their_mode_between_two_cadus() {
    let options = Options::from_flags("--frame-bytes 20 --idle-frames --bypass --randomizer none");
    let design = Spec::new("tm-tx", &options).unwrap().design();
    assert!(design.port("bypass_randomizer").is_none() && design.port("bypass_conv").is_none());
    let (mut driver, mut out) = (Driver::new(design, Engine::RustHdl).unwrap(), Vec::new());
    for clock in 0..800 {
        driver.set("bypass_marker", u64::from((200..450).contains(&clock)));
        out.extend(driver.step().unwrap());
    }
    let mut lengths: Vec<usize> = out.split_inclusive(|t| t.beat.last).map(<[_]>::len).collect();
    lengths.pop();
    lengths.dedup();
    assert_eq!(lengths, [24, 20, 24]);
}

/// What the model sends when `stage` is bypassed from the third of four frames on.
fn model_leaving(link: &Settings, stage: Stage, frames: &[Vec<u8>], with_tail: bool) -> Symbols {
    let mut model = TmTransmitter::new(link);
    let [mut symbols, mut dropped] = [(); 2].map(|()| Symbols::default());
    for (index, frame) in frames.iter().enumerate() {
        if index == 2 {
            let tail = if with_tail { &mut symbols } else { &mut dropped };
            model.bypass([stage].into_iter().collect(), tail);
        }
        model.push(frame, &mut symbols).unwrap();
    }
    symbols
}

/// The same of the core.
fn core_leaving(options: &Options, stage: Stage, frames: &[Vec<u8>]) -> Symbols {
    let mut steps = Vec::new();
    for (index, frame) in frames.iter().enumerate() {
        steps.extend((index == 2).then_some(Step::Set(stage.port(), 1)));
        steps.extend(Beat::frame(frame).map(Step::Beat));
    }
    let design = Spec::new("tm-tx", options).unwrap().design();
    let (mut driver, mut out) = (Driver::new(design, Engine::RustHdl).unwrap(), Vec::new());
    driver.feed(steps.into_iter().chain(Step::FLUSH), 100, &mut out).unwrap();
    driver.drain(100, &mut out).unwrap();
    assert_eq!(driver.get("cadus"), 4);
    Symbols::from(&Vec::from_iter(out.iter().map(|taken| taken.beat.data as u8))[..])
}

#[test]
fn the_last_frame_ahead_of_a_change_of_mode_is_decoded_as_it_was_sent() {
    let mut rng = StdRng::seed_from_u64(1);
    for rate in ["1/2", "2/3", "3/4", "5/6", "7/8"] {
        let options = Options::from_flags(&format!("--frame-bytes 61 --conv {rate} --bypass"));
        let link = Settings::new(&options).unwrap();
        let receivers = [ReceiverSettings::new, ReceiverSettings::for_hardware]
            .map(|new| new(&link, &options).unwrap());
        let mut damaged_without_tail = 0;
        for round in 0..12 {
            let frames = [(); 4].map(|()| match round / 2 {
                0 => vec![0; 61],
                1 => vec![0x55; 61],
                _ => Vec::from_iter((0..61).map(|_| rng.r#gen())),
            });
            let arrives = |symbols: Symbols| {
                receivers.iter().all(|settings| {
                    let found = receive(&mut TmReceiver::new(settings), &symbols.to_soft(32));
                    found.unwrap().iter().map(|frame| &frame.data).take(2).eq(&frames[..2])
                })
            };
            let stage = [Stage::Convolutional, Stage::Randomizer][round % 2];
            assert!(arrives(model_leaving(&link, stage, &frames, true)), "{rate}, round {round}");
            assert!(arrives(core_leaving(&options, stage, &frames)), "{rate}, round {round}");
            damaged_without_tail +=
                u32::from(!arrives(model_leaving(&link, stage, &frames, false)));
        }
        assert!(damaged_without_tail > 0, "{rate}");
    }
}
