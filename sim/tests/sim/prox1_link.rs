//! The exported Verilog of both Proximity-1 cores, joined by a channel.

use std::collections::HashSet;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_gateware::catalogue::Spec;
use spacefec_gateware::links::prox1::receiver::CoreSettings;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::convolutional::ConvolutionalCode;
use spacefec_model::codes::convolutional::viterbi::{Precision, StreamDecoder};
use spacefec_model::codes::randomizer::{Randomizer, Sequence};
use spacefec_model::links::prox1::pltu::{IDLE, pltu};
use spacefec_model::links::prox1::receiver::ReceiverSettings;
use spacefec_model::links::prox1::time_tag::TimeTag;
use spacefec_model::links::prox1::{Code, Prox1Receiver, Prox1Transmitter, Settings};
use spacefec_model::options::Options;
use spacefec_model::stream::{Detail, Frame, Verdict, receive, transmit};
use spacefec_model::symbols::Symbols;
use spacefec_sim::links::prox1::{CoreReceiver, CoreTransmitter, frame_of_length, random_frame};
use spacefec_sim::{Beat, Driver, Engine, Pace, Stalls, Step, whole_sweep};

/// Each code's flags: one receiver for each, so that Verilator builds few.
fn options(code: Code) -> Options {
    let (name, value) = if code == Code::Ldpc { ("input-buffer", 2048) } else { ("width", 2) };
    Options::default().with("code", code).with(name, value)
}

fn link(code: Code) -> Settings {
    Settings::new(&options(code)).unwrap()
}

fn start(core: &str, options: &Options) -> Driver {
    Driver::new(Spec::new(core, options).unwrap().design(), Engine::Verilator).unwrap()
}

fn receiver(code: Code) -> CoreReceiver {
    CoreReceiver::new(&CoreSettings::read(&options(code)).unwrap(), Engine::Verilator).unwrap()
}

/// Sends frames of random length through noise, and gives how many were lost. No wrong frame may
/// be marked good, and the model must give the same frames and reports, bad ones included.
fn lost(code: Code, ebn0_db: f64, count: usize) -> usize {
    let (link, mut rng) = (link(code), StdRng::seed_from_u64(ebn0_db.to_bits()));
    let rate = if code == Code::None { 1.0 } else { 0.5 };
    let mut channel = Channel::new(Noise::at_ebn0(ebn0_db, rate), rng.r#gen());
    let mut transmitter = CoreTransmitter::new(&link, Engine::Verilator).unwrap();
    let mut receiver = receiver(code);
    let mut model = Prox1Receiver::new(&ReceiverSettings::for_hardware(&options(code)).unwrap());
    let (mut lost, mut bad) = (0, 0);
    for first in (0..count).step_by(500) {
        let frames =
            Vec::from_iter((first..count).take(500).map(|_| random_frame(&link, &mut rng)));
        let soft = channel.soft(&transmit(&mut transmitter, &frames).unwrap());
        let got = receive(&mut receiver, &soft).unwrap();
        assert!(got == receive(&mut model, &soft).unwrap(), "{code} at {ebn0_db} dB");
        let sent: HashSet<&Vec<u8>> = frames.iter().collect();
        let good = Vec::from_iter(got.iter().filter(|frame| frame.verdict == Verdict::Good));
        assert!(good.iter().all(|frame| sent.contains(&frame.data)), "{code} at {ebn0_db} dB");
        lost += frames.len() - good.len();
        bad += got.len() - good.len();
    }
    println!(
        "{code} at {ebn0_db} dB: {lost} of {count} lost, {bad} marked bad, none wrong and good"
    );
    lost
}

fn carries_frames(code: Code, workable_db: f64, weak_db: &[f64]) {
    let count = if whole_sweep() { 10_000 } else { 60 };
    assert!(lost(code, workable_db, count) <= count / 1000);
    let count = if code == Code::Ldpc { count / 100 + 3 } else { count / 10 };
    let lost: usize = weak_db.iter().map(|&ebn0_db| lost(code, ebn0_db, count)).sum();
    assert!(lost > 0, "these levels should be too weak");
}

#[test]
fn uncoded_frames_cross_a_noisy_channel_and_no_wrong_one_is_good() {
    carries_frames(Code::None, 11.5, &[-10.0, 0.0, 3.0, 5.0, 7.0, 9.0]);
}

#[test]
fn convolutional_frames_cross_a_noisy_channel_and_no_wrong_one_is_good() {
    carries_frames(Code::Convolutional, 6.0, &[-10.0, 0.0, 1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn ldpc_frames_cross_a_noisy_channel_and_no_wrong_one_is_good() {
    carries_frames(Code::Ldpc, 3.0, &[-10.0, 0.0, 1.0, 1.5]);
}

/// The bitstream in a transmission, each byte with the number of symbols up to its end.
fn bitstream(code: Code, symbols: &Symbols) -> Vec<(u8, u64)> {
    match code {
        Code::None => symbols.bytes().iter().copied().zip((8..).step_by(8)).collect(),
        Code::Convolutional => {
            let mut decoder = StreamDecoder::new(ConvolutionalCode::BASIC, Precision::FULL);
            let mut bits = Vec::new();
            decoder.push(&symbols.to_soft(32), &mut bits);
            decoder.finish(&mut bits);
            Symbols::from_iter(bits).bytes().iter().copied().zip((16..).step_by(16)).collect()
        }
        Code::Ldpc => {
            let message = |(index, block): (usize, &[u8])| {
                let mut message = block[8..136].to_vec();
                Randomizer::new(Sequence::TC_255, 128).apply(&mut message);
                message.into_iter().zip((2112 * index as u64 + 72..).step_by(8))
            };
            symbols.bytes().chunks(264).enumerate().flat_map(message).collect()
        }
    }
}

/// Finds each frame's PLTU, with nothing but idle data between, and gives where its marker ends.
fn marker_ends(code: Code, symbols: &Symbols, frames: &[Vec<u8>]) -> Vec<u64> {
    let (bytes, clocks): (Vec<u8>, Vec<u64>) = bitstream(code, symbols).into_iter().unzip();
    let idle = |at: usize| bytes[at..].iter().zip(IDLE.iter().cycle()).take_while(|(a, b)| a == b);
    let (mut at, mut ends) = (0, Vec::new());
    for frame in frames {
        at += idle(at).count();
        assert!(bytes[at..].starts_with(&pltu(frame)), "{code}: the PLTU at byte {at} is broken");
        ends.push(clocks[at + 2]);
        at += pltu(frame).len();
    }
    assert!(at + 16 <= bytes.len() && at + idle(at).count() == bytes.len(), "{code}: the tail");
    ends
}

fn clock_of(frame: &Frame) -> u64 {
    match frame.detail("clock") {
        Some(&Detail::Count(clock)) => clock,
        other => panic!("the clock is {other:?}"),
    }
}

#[test]
fn a_continuous_transmitter_never_pauses_and_both_ends_tag_the_exact_symbol() {
    let mut core = start("prox1-tx", &Options::from_flags("--continuous --switchable --width 1"));
    let (mut rng, mut tag_count) = (StdRng::seed_from_u64(1), 0);
    core.set("standby", 1);
    for (choice, code) in [(1, Code::None), (2, Code::Convolutional), (3, Code::Ldpc)] {
        let count = if whole_sweep() { 200 } else { 12 };
        let mut frames = Vec::from_iter((0..count).map(|_| random_frame(&link(code), &mut rng)));
        frames.insert(3, frame_of_length(&link(code), 2048, &mut rng));
        // Frames come slower than the channel, which takes a symbol in every clock.
        core.stall(Stalls::new(Pace::Random(5), Pace::Full), choice);
        core.offer([Step::Set("code", choice), Step::Set("standby", 0)]);
        for frame in &frames {
            core.offer([Step::Wait(rng.gen_range(0..3000))]);
            core.offer(Beat::frame(frame));
        }
        core.offer([Step::Set("standby", 1), Step::Wait(1)]);

        let (mut symbols, mut cycles, mut tags) = (Symbols::default(), Vec::new(), Vec::new());
        let mut clocks = Vec::new();
        let first_cycle = core.cycle();
        while core.pending() > 0 || core.get("transmitting") == 1 {
            if let Some(taken) = core.step().unwrap() {
                symbols.push(taken.beat.data == 1);
                cycles.push(taken.cycle);
            }
            clocks.push(core.get("symbol_clock"));
            if std::mem::replace(&mut tag_count, core.get("tag_count")) != tag_count {
                tags.push(TimeTag {
                    clock: core.get("tag_clock"),
                    sequence: core.get("tag_sequence") as u8,
                    expedited: core.get("tag_qos") == 1,
                    ingress: core.get("tag_direction") == 1,
                });
            }
        }
        assert!(cycles.windows(2).all(|pair| pair[1] == pair[0] + 1), "{code}: a clock is empty");

        let ends = marker_ends(code, &symbols, &frames);
        let expected = frames.iter().zip(&ends).map(|(f, &end)| TimeTag::new(end, f, false));
        assert_eq!(tags, Vec::from_iter(expected), "{code}");
        for &end in &ends {
            let left_in = (cycles[end as usize - 1] - first_cycle) as usize;
            assert_eq!(clocks[left_in + 2], end, "{code}: the delay of symbol_clock");
        }

        let offset = 2 * rng.gen_range(0..500) + 1;
        let soft = [noise_alone(offset, 1), symbols.to_soft(-32)].concat();
        let got = receive(&mut receiver(code), &soft).unwrap();
        let expected = ends.iter().map(|end| end + offset as u64);
        assert_eq!(Vec::from_iter(got.iter().map(clock_of)), Vec::from_iter(expected), "{code}");
    }
}

#[test]
fn the_ldpc_receiver_never_holds_up_a_radio_that_gives_it_22_clocks_a_symbol() {
    let (link, mut rng) = (link(Code::Ldpc), StdRng::seed_from_u64(1));
    let frames = [frame_of_length(&link, if whole_sweep() { 2048 } else { 600 }, &mut rng)];
    let symbols = transmit(&mut Prox1Transmitter::new(&link), &frames).unwrap();
    let mut soft = symbols.to_soft(32);
    for &end in symbols.ends() {
        soft[end - 2048..end].copy_from_slice(&noise_alone(2048, end as u64));
    }
    let mut core = start("prox1-rx", &options(Code::Ldpc));
    core.feed([Step::Wait(10)], 100, &mut Vec::new()).unwrap();
    for beat in Beat::soft(&soft, 1, false) {
        core.offer([Step::Beat(beat), Step::Wait(21)]);
    }
    let (ready, most) = (core.port("s_axis_tready"), core.cycle() + 22 * soft.len() as u64);
    while core.cycle() < most {
        core.step().unwrap();
        assert_eq!(core.read(ready), 1, "cycle {}", core.cycle());
    }
    assert!(core.get("failed_codewords") >= symbols.ends().len() as u64 - 2);
}
