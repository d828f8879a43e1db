//! Whole receivers, with their shortcuts.

use rand::Rng;
use spacefec_fast::{Fast, noise};
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::links::prox1::{self, Prox1Receiver, Prox1Transmitter};
use spacefec_model::links::tm::block_receiver::{BlockReceiver, BlockReceiverSettings};
use spacefec_model::links::tm::receiver::{ReceiverSettings, TmReceiver};
use spacefec_model::links::tm::{Reception, Settings, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::{Frame, Receiver, Verdict, receive, transmit};

use crate::{bytes, one_of, pieces, rounds};

/// A pass with noise, fades, slips, inversions, crossed rails, dead stretches and constant frames.
fn troubled_pass(link: &Settings, rng: &mut impl Rng) -> Vec<i8> {
    let mut pass = Vec::new();
    for _ in 0..4 {
        let frame = |_| match rng.gen_range(0..8) {
            0 => vec![0; link.frame_bytes()],
            1 => link.marker().iter().copied().cycle().take(link.frame_bytes()).collect(),
            _ => bytes(rng, link.frame_bytes()),
        };
        let frames: Vec<Vec<u8>> = (0..6).map(frame).collect();
        let sent = transmit(&mut TmTransmitter::new(link), &frames).unwrap();
        let sigma = one_of(rng, &[0.01, 0.35, 0.45, 0.6, 0.8]);
        let mut symbols = Channel::new(Noise::Gaussian(sigma), rng.r#gen()).soft(&sent);
        for _ in 0..rng.gen_range(0..3) {
            let (at, most) = (rng.gen_range(0..symbols.len()), one_of(rng, &[4, 200, 3000]));
            let end = symbols.len().min(at + rng.gen_range(0..most));
            match rng.gen_range(0..6) {
                0 => drop(symbols.drain(at + 1..end.max(at + 1))),
                1 => symbols[at..end].fill(one_of(rng, &[0, 32, i8::MIN])),
                2 => symbols[at..].iter_mut().for_each(|s| *s = s.saturating_neg()),
                3 => symbols[at..].iter_mut().step_by(2).for_each(|s| *s = s.saturating_neg()),
                4 => symbols[at..].chunks_mut(2).for_each(<[i8]>::reverse),
                _ => drop(symbols.splice(at..at, noise_alone(end - at, rng.r#gen()))),
            }
        }
        pass.extend(symbols);
        pass.extend(noise_alone(one_of(rng, &[0, 1, 16, 64, 5001]), rng.r#gen()));
    }
    pass
}

/// The frames, on which both receivers must agree after every piece of a troubled pass.
fn agreed(fast: &mut dyn Receiver, plain: &mut dyn Receiver, pass: &[&[i8]], flags: &str) -> usize {
    let (mut got, mut expected): (Vec<Frame>, Vec<Frame>) = Default::default();
    for piece in pass {
        fast.push(piece, &mut got).unwrap();
        plain.push(piece, &mut expected).unwrap();
        assert_eq!(got.len(), expected.len(), "{flags}");
    }
    fast.finish(&mut got).unwrap();
    plain.finish(&mut expected).unwrap();
    assert!(got == expected, "{flags}");
    got.len()
}

#[test]
fn the_receiver_gives_the_same_frames_as_soon() {
    let (mut frames, mut sent) = (0, 0);
    for (_, mut rng) in rounds(400) {
        let flags = [
            &["--rs 223", "--rs 239 --interleave 2 --frame-bytes 60", "--frame-bytes 40 --fecf"][..],
            &[
                "",
                "",
                "--conv 1/2",
                "--conv 1/2",
                "--conv 2/3",
                "--conv 3/4",
                "--conv 3/4 --conv-order metop",
                "--conv 5/6",
                "--conv 7/8",
            ],
            &["", "", "--modulation qpsk", "--modulation oqpsk"],
            &["", "", "--nrz-m", "--nrz-s", "--randomizer none"],
            &["", "", "--asm EB90", "--asm 034776C7272895B0FCB88938D8D76A4F"],
            &["", "", "--soft-bits 4 --traceback 128", "--search-errors 6 --flywheel 0"],
        ];
        let flags = flags.map(|choices| one_of(&mut rng, choices)).join(" ");
        let options = Options::from_flags(&flags);
        let Ok(link) = Settings::new(&options) else { continue };
        let settings = ReceiverSettings::new(&link, &options).unwrap();
        let pass = troubled_pass(&link, &mut rng);
        let (mut fast, mut plain) =
            (TmReceiver::with(&settings, &Fast), TmReceiver::new(&settings));
        frames += agreed(&mut fast, &mut plain, &pieces(&mut rng, &pass), &flags);
        sent += 24;
    }
    assert!(sent > 7000 && 2 * frames > sent, "{frames} of {sent}");
}

#[test]
fn the_block_receiver_gives_the_same_frames_as_soon() {
    let (mut frames, mut sent) = (0, 0);
    for (_, mut rng) in rounds(60) {
        let codes = [
            "--ldpc 1/2 --frame-bytes 128",
            "--ldpc 4/5 --frame-bytes 128",
            "--ldpc 7/8",
            "--ldpc 2/3 --slice-bytes 128 --slices 3 --frame-bytes 300",
            "--turbo 1/6 --frame-bytes 223",
        ];
        let flags = [
            &codes[..],
            &["", "--modulation qpsk", "--modulation oqpsk"],
            &["", "--randomizer none"],
            &["", "", "--search-errors 12 --flywheel 1"],
        ];
        let flags = flags.map(|choices| one_of(&mut rng, choices)).join(" ");
        let options = Options::from_flags(&flags).with("iterations", 1);
        let Ok(link) = Settings::new(&options) else { continue };
        let settings = BlockReceiverSettings::new(&link, &options).unwrap();
        let pass = troubled_pass(&link, &mut rng);
        let (mut fast, mut plain) =
            (BlockReceiver::with(&settings, &Fast), BlockReceiver::new(&settings));
        frames += agreed(&mut fast, &mut plain, &pieces(&mut rng, &pass), &flags);
        sent += 24;
    }
    assert!(sent > 1000 && 2 * frames > sent, "{frames} of {sent}");
}

#[test]
fn working_ahead_gives_the_same_frames() {
    for (flags, ebn0_db) in [
        ("--rs 223 --interleave 2 --conv 1/2", 2.0),
        ("--ldpc 1/2 --frame-bytes 128 --iterations 12", 1.6),
        ("--ldpc 2/3 --slice-bytes 128 --slices 3 --frame-bytes 300", 3.0),
        ("--turbo 1/2 --frame-bytes 223", 1.4),
    ] {
        let reception = Reception::new(&Options::from_flags(flags)).unwrap();
        let (link, mut rng) = (reception.link(), rounds(1).next().unwrap().1);
        let frames = (0..250_000 / link.frame_bytes()).map(|_| bytes(&mut rng, link.frame_bytes()));
        let sent =
            transmit(&mut TmTransmitter::with(link, &Fast), &Vec::from_iter(frames)).unwrap();
        let pass = noise::soft(Noise::at_ebn0(ebn0_db, link.code_rate()), 1, &sent);
        let (mut receiver, mut got) = (reception.receiver(&Fast), Vec::new());
        receiver.push(&pass[..50_000], &mut got).unwrap();
        receiver.work_ahead();
        got.extend(receive(&mut *receiver, &pass[50_000..]).unwrap());
        let expected = receive(&mut *reception.receiver(&Fast), &pass).unwrap();
        assert!(got == expected && got.len() > 500, "{flags}");
    }
}

/// Every codeblock here gets a recovery, and nearly every one is beyond it.
#[test]
fn no_recovery_gives_a_wrong_frame_in_noise_or_below_the_threshold() {
    for (flags, ebn0_db) in [
        ("--rs 223 --conv 1/2", 1.5),
        ("--rs 223 --interleave 4 --conv 1/2", 1.6),
        ("--rs 239 --interleave 2 --conv 3/4", 3.0),
        ("--rs 239", 5.9),
        ("--rs 223 --frame-bytes 20", 6.5),
    ] {
        let reception = Reception::new(&Options::from_flags(flags)).unwrap();
        let (link, mut counts) = (reception.link(), [0; 2]);
        for (round, mut rng) in rounds(10) {
            let frames = Vec::from_iter((0..100).map(|_| bytes(&mut rng, link.frame_bytes())));
            let sent = transmit(&mut TmTransmitter::new(link), &frames).unwrap();
            let mut pass =
                noise::soft(Noise::at_ebn0(ebn0_db, link.code_rate()), rng.r#gen(), &sent);
            if round % 2 == 1 {
                let (cadu, junk) = (sent.len() / 100, noise_alone(sent.len(), rng.r#gen()));
                let is_noise = |at: &usize| (80..cadu - 16).contains(&(at % cadu));
                (0..sent.len()).filter(is_noise).for_each(|at| pass[at] = junk[at]);
            }
            for frame in receive(&mut *reception.receiver(&Fast), &pass).unwrap() {
                let is_recovered = frame.detail("recovered").is_some();
                assert!(!is_recovered || frames.contains(&frame.data), "{flags}, round {round}");
                counts[usize::from(is_recovered)] +=
                    u32::from(is_recovered || frame.verdict == Verdict::Bad);
            }
        }
        println!("{flags}: {} failed, {} recovered", counts[0], counts[1]);
        assert!(counts[0] > 400 && counts[1] > 5, "{flags}: {counts:?}");
    }
}

#[test]
fn the_proximity_receiver_gives_the_same_frames_as_soon() {
    for (round, mut rng) in rounds(6) {
        let flags = ["--code conv", "--code ldpc"][round % 2];
        let options = Options::from_flags(flags);
        let frames = Vec::from_iter((0..60).map(|count| [0x80, 0, 0, 4, count]));
        let mut transmitter = Prox1Transmitter::new(&prox1::Settings::new(&options).unwrap());
        let sent = transmit(&mut transmitter, &frames).unwrap();
        let mut pass = noise_alone(round, rng.r#gen());
        pass.extend(Channel::new(Noise::Gaussian(0.7), rng.r#gen()).soft(&sent));
        let settings = prox1::receiver::ReceiverSettings::new(&options).unwrap();
        let (mut fast, mut plain) =
            (Prox1Receiver::with(&settings, &Fast), Prox1Receiver::new(&settings));
        assert!(agreed(&mut fast, &mut plain, &pieces(&mut rng, &pass), flags) > 30, "{flags}");
    }
}
