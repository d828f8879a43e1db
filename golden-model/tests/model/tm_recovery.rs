//! Feedback and erasures, judged against what was sent.

use rand::SeedableRng;
use rand_pcg::Pcg64;
use spacefec_model::channel::tally::never_sent;
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::codes::reed_solomon::DEPTHS;
use spacefec_model::links::tm::receiver::{MOST_RISK, ReceiverSettings, Recovery, TmReceiver};
use spacefec_model::links::tm::{Settings, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::stream::{Detail, Frame, Receiver, Verdict, receive, transmit};
use spacefec_model::symbols::Symbols;

use crate::{invert, random_bytes, word};

fn settings(flags: &str) -> ReceiverSettings {
    let options = Options::from_flags(flags);
    ReceiverSettings::new(&Settings::new(&options).unwrap(), &options).unwrap()
}

/// Frames of random bytes, zeros, a counter and text in turn, each behind its number.
fn pass(settings: &ReceiverSettings, count: u8) -> (Vec<Vec<u8>>, Symbols) {
    let (link, mut rng) = (settings.link(), Pcg64::seed_from_u64(1));
    let frame = |number: u8| {
        let payloads =
            [random_bytes(&mut rng, 2000), vec![0], (0..=255).collect(), b"all well ".into()];
        let payload = payloads[usize::from(number % 4)].iter().copied().cycle();
        [0x42, number].into_iter().chain(payload).take(link.frame_bytes()).collect()
    };
    let frames = Vec::from_iter((0..count).map(frame));
    let symbols = transmit(&mut TmTransmitter::new(link), &frames).unwrap();
    (frames, symbols)
}

fn noisy(settings: &ReceiverSettings, symbols: &Symbols, ebn0_db: f64) -> Vec<i8> {
    Channel::new(Noise::at_ebn0(ebn0_db, settings.link().code_rate()), 1).soft(symbols)
}

/// What the receiver gives, and what it gives in one pass.
fn both(settings: &ReceiverSettings, soft: &[i8]) -> [Vec<Frame>; 2] {
    [settings.clone(), settings.clone().in_one_pass()]
        .map(|settings| receive(&mut TmReceiver::new(&settings), soft).unwrap())
}

fn good(frames: &[Frame]) -> usize {
    frames.iter().filter(|frame| frame.verdict == Verdict::Good).count()
}

#[test]
fn frames_that_one_pass_loses_are_recovered_on_every_kind_of_link() {
    for (flags, ebn0_db) in [
        ("--rs 223 --interleave 5 --conv 1/2", 1.85),
        ("--rs 223 --interleave 4 --conv 2/3 --modulation qpsk", 2.5),
        ("--rs 223 --interleave 4 --conv 3/4 --randomizer none", 3.05),
        ("--rs 223 --interleave 4 --conv 5/6 --nrz-m", 3.75),
        ("--rs 223 --interleave 4 --conv 7/8 --basis conventional", 4.15),
        ("--rs 223 --interleave 3 --frame-bytes 300 --conv 1/2 --conv-order nasa-dsn", 2.0),
        ("--rs 239 --interleave 4 --conv 1/2 --traceback 48", 2.0),
        ("--rs 223 --conv 1/2 --nrz-m", 1.9),
        ("--rs 223 --interleave 6 --conv 1/2 --nrz-s", 2.0),
        ("--rs 223 --interleave 4 --conv 3/4 --conv-order metop --modulation qpsk", 3.05),
        ("--rs 223 --nrz-s", 5.35),
        ("--rs 223 --interleave 2", 5.4),
        ("--rs 223 --nrz-m --modulation qpsk", 5.35),
    ] {
        let settings = settings(flags);
        let (sent, symbols) = pass(&settings, 60);
        let mut soft = noisy(&settings, &symbols, ebn0_db);
        invert(&mut soft[symbols.len() / 2..]);
        let [frames, once] = both(&settings, &soft);
        assert_eq!(never_sent(&sent, &frames, Verdict::Good), 0, "{flags}");
        assert!(good(&frames) >= good(&once) + 4, "{flags}: {}, {}", good(&frames), good(&once));
        // Only a frame that failed is changed, and its report says how.
        for before in &once {
            let after = frames.iter().find(|frame| frame.position == before.position).unwrap();
            let how = word(after, "recovered");
            assert!(if how.is_empty() { after == before } else { word(before, "fault") == "code" });
            assert!(flags.contains("--conv") || !how.contains("feedback"), "{flags}");
        }
    }
}

#[test]
fn a_fade_of_26_bytes_is_erased_and_counted() {
    let settings = settings("--rs 223");
    let (sent, symbols) = pass(&settings, 2);
    let mut soft = symbols.to_soft(32);
    soft[800..800 + 8 * 26].iter_mut().for_each(|symbol| *symbol /= -16);
    let [frames, once] = both(&settings, &soft);
    assert_eq!((&frames[0].data, frames[0].verdict, good(&once)), (&sent[0], Verdict::Good, 1));
    assert_eq!(frames[0].detail("corrected"), Some(&Detail::Count(26)));
    assert_eq!(word(&frames[0], "recovered"), "erasures");
}

#[test]
fn the_chance_of_a_wrong_frame_is_under_the_bound_for_every_code() {
    for (strength, conv) in [(223, "none"), (223, "1/2"), (239, "none"), (239, "1/2")] {
        for (depth, bytes) in DEPTHS.iter().flat_map(|&depth| [(depth, 1), (depth, strength)]) {
            let length = depth * bytes;
            let flags = format!(
                "--rs {strength} --interleave {depth} --frame-bytes {length} --conv {conv}"
            );
            let risk = Recovery::new(&settings(&flags)).unwrap().risk();
            assert!(0.0 < risk && risk < MOST_RISK, "{flags}: {risk}");
        }
    }
}

#[test]
fn a_noisy_carrier_behind_a_marker_is_no_frame() {
    let settings = settings("--rs 223");
    let mut soft = pass(&settings, 3).1.to_soft(32);
    // Constant symbols are the randomizer's sequence, which is a codeword.
    let stuck = &mut soft[8 * (259 + 4)..][..8 * 255];
    stuck.fill(40);
    stuck.iter_mut().skip(50).step_by(90).for_each(|symbol| *symbol = -3);
    let [frames, _] = both(&settings, &soft);
    assert_eq!((word(&frames[1], "fault"), good(&frames)), ("code", 2));
}

#[test]
fn a_slip_that_only_erasures_could_hide_gives_no_frame() {
    let settings = settings("--rs 223 --randomizer none");
    let (sent, symbols) = pass(&settings, 3);
    for marker_behind in [true, false] {
        let mut soft = symbols.to_soft(100);
        // The code is cyclic, so the rest of the block is a codeword 22 bytes later too.
        soft.splice(32..32, noise_alone(8 * 22, 1));
        soft.truncate(if marker_behind { soft.len() } else { 8 * 259 });
        let [frames, _] = both(&settings, &soft);
        assert_eq!(frames[0].verdict, Verdict::Bad);
        assert_eq!(never_sent(&sent, &frames, Verdict::Unchecked), 0);
    }
}

#[test]
fn a_block_between_two_flips_is_not_recovered_inverted() {
    for flags in ["--rs 223", "--rs 223 --conv 1/2"] {
        let settings = settings(flags);
        let (sent, symbols) = pass(&settings, 3);
        let (mut soft, byte) = (symbols.to_soft(32), symbols.len() / (3 * 259));
        let block = &mut soft[byte * (259 + 4)..][..byte * 255];
        invert(block);
        block[..byte * 10].fill(0);
        block[byte * 245..].fill(0);
        let [frames, _] = both(&settings, &soft);
        assert_eq!((never_sent(&sent, &frames, Verdict::Good), good(&frames)), (0, 2), "{flags}");
    }
}

#[test]
fn a_cores_precision_means_one_pass() {
    for flags in ["--rs 223 --interleave 5 --conv 1/2 --soft-bits 8", "--rs 223 --soft-bits 4"] {
        assert!(Recovery::new(&settings(flags)).is_none(), "{flags}");
    }
}

#[test]
fn recovered_frames_do_not_depend_on_the_cuts() {
    for (flags, ebn0_db) in
        [("--rs 223 --interleave 2 --conv 3/4 --traceback 32", 3.6), ("--rs 223", 5.2)]
    {
        let settings = settings(flags);
        let soft = noisy(&settings, &pass(&settings, 40).1, ebn0_db);
        let [whole, _] = both(&settings, &soft);
        assert!(whole.iter().any(|frame| frame.detail("recovered").is_some()), "{flags}");
        for length in [1, 777] {
            let (mut receiver, mut frames) = (TmReceiver::new(&settings), Vec::new());
            soft.chunks(length).for_each(|piece| receiver.push(piece, &mut frames).unwrap());
            receiver.finish(&mut frames).unwrap();
            assert!(frames == whole, "{flags}");
        }
    }
}
