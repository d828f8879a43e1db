//! The Proximity-1 model against the standard's known answers and against hostile streams.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_model::channel::{Channel, Noise, noise_alone};
use spacefec_model::links::prox1::pltu::{IDLE, MARKER, Version, pltu};
use spacefec_model::links::prox1::receiver::{ReceiverSettings, Reception};
use spacefec_model::links::prox1::{Prox1Receiver, Prox1Transmitter, Settings};
use spacefec_model::options::Options;
use spacefec_model::stream::{Receiver, transmit};
use spacefec_model::symbols::Symbols;

fn frame(version: Version, bytes: usize, seed: u64) -> Vec<u8> {
    let mut frame = vec![0; bytes];
    StdRng::seed_from_u64(seed).fill(&mut frame[..]);
    version.stamp(&mut frame);
    frame
}

fn link(flags: &str) -> Settings {
    Settings::new(&Options::from_flags(flags)).unwrap()
}

fn sent(flags: &str, frames: &[Vec<u8>]) -> Symbols {
    transmit(&mut Prox1Transmitter::new(&link(flags)), frames).unwrap()
}

fn received(flags: &str, symbols: &[i8]) -> Vec<Reception> {
    let settings = ReceiverSettings::new(&Options::from_flags(flags)).unwrap();
    Prox1Receiver::receive_all(&settings, symbols)
}

fn uncoded(pieces: &[&[u8]]) -> Vec<Reception> {
    received("", &Symbols::from(&pieces.concat()[..]).to_soft(32))
}

fn good(frames: &[Reception]) -> Vec<Vec<u8>> {
    frames.iter().filter(|frame| !frame.bad).map(|frame| frame.data.clone()).collect()
}

#[test]
fn idle_data_stands_before_between_and_behind_the_pltus() {
    let frames = [hex::decode("8000000400").unwrap(), hex::decode("802A380801DEADBEEF").unwrap()];
    let symbols = sent("--acquisition-bytes 6 --idle-bytes 1 --tail-bytes 3", &frames);
    let expected =
        "352EF853352E FAF3208000000400BCC004E7 35 FAF320802A380801DEADBEEF5618C37F 352EF8";
    assert_eq!(hex::encode_upper(symbols.bytes()), expected.replace(' ', ""));
}

#[test]
fn an_ldpc_stream_is_whole_codewords_behind_markers_and_randomized() {
    let symbols = sent("--code ldpc", &[frame(Version::Three, 5, 1)]);
    assert_eq!(symbols.ends(), [2112, 4224]);
    // The marker, then 352EF85335 plus the FF399E5A68 of 3.4.5.2.10.
    assert_eq!(hex::encode_upper(&symbols.bytes()[..13]), "034776C7272895B0CA1766095D");
}

#[test]
fn every_code_carries_every_version_at_any_offset_and_polarity() {
    let frames = [
        frame(Version::Three, 5, 1),
        frame(Version::Four, 7, 2),
        frame(Version::Truncated, 9, 3),
        frame(Version::Three, 2048, 4),
        frame(Version::Four, 3000, 5),
    ];
    for code in ["none", "conv", "ldpc"] {
        let flags = format!("--code {code} --truncated-bytes 9 --max-frame-bytes 3000");
        let symbols = sent(&flags, &frames);
        let clocks: Vec<u64> =
            received(&flags, &symbols.to_soft(32)).iter().map(|frame| frame.tag.clock).collect();
        for offset in 0..8 {
            let inverted = offset % 3 == 1;
            let soft = symbols.to_soft(if inverted { -32 } else { 32 });
            let got = received(&flags, &[noise_alone(offset, 1), soft].concat());
            assert!(good(&got) == frames, "{code} at {offset}");
            for (frame, clock) in got.iter().zip(&clocks) {
                assert_eq!((frame.inverted, frame.tag.clock), (inverted, clock + offset as u64));
            }
        }
    }
}

#[test]
fn no_wrong_bit_of_a_pltu_costs_the_pltus_behind_it() {
    let frames = [0, 1, 2].map(|seed| frame(Version::Three, 20, seed));
    for first in [frame(Version::Three, 12, 3), frame(Version::Four, 12, 3)] {
        for bit in 0..8 * pltu(&first).len() {
            let mut damaged = pltu(&first);
            damaged[bit / 8] ^= 0x80 >> (bit % 8);
            let rest = frames.iter().flat_map(|frame| pltu(frame)).collect::<Vec<_>>();
            assert_eq!(good(&uncoded(&[&damaged, &rest])), frames, "bit {bit}");
        }
    }
}

#[test]
fn a_false_marker_gives_one_bad_frame_and_swallows_nothing() {
    let (false_start, real) =
        ([&MARKER[..], &[0x80, 0, 0, 99]].concat(), frame(Version::Three, 9, 1));
    for (idle, cut_off) in [(IDLE.repeat(40), false), (Vec::new(), true)] {
        let got = uncoded(&[&false_start, &pltu(&real), &idle]);
        assert_eq!((got.len(), got[0].bad, got[0].cut_off), (2, true, cut_off));
        assert_eq!((&got[1].data, got[1].bad, got[1].tag.clock), (&real, false, 80));
    }
}

#[test]
fn a_whole_pltu_inside_a_good_frame_is_data() {
    let mut outer = frame(Version::Three, 40, 1);
    outer[10..22].copy_from_slice(&pltu(&frame(Version::Three, 5, 2)));
    let got = uncoded(&[&pltu(&outer)]);
    assert_eq!((got.len(), good(&got)), (1, vec![outer]));
}

#[test]
fn tags_hold_the_sequence_number_and_the_qos_of_either_version() {
    let mut uslp = hex::decode("C12348A400638107").unwrap();
    uslp.resize(100, 0xEE);
    let got = uncoded(&[&pltu(&[0xA0, 0, 0, 4, 0x5A]), &pltu(&[0x80, 0, 0, 4, 9]), &pltu(&uslp)]);
    let tags = got.iter().map(|frame| (frame.tag.clock, frame.tag.sequence, frame.tag.expedited));
    assert_eq!(Vec::from_iter(tags), [(24, 0x5A, true), (120, 9, false), (216, 7, true)]);
}

#[test]
fn frames_do_not_depend_on_how_the_stream_is_cut() {
    let frames = [frame(Version::Three, 300, 1), frame(Version::Four, 30, 2)];
    for flags in ["--code none", "--code conv", "--code ldpc"] {
        let burst = [noise_alone(777, 1), sent(flags, &frames).to_soft(32)].concat();
        let settings = ReceiverSettings::new(&Options::from_flags(flags)).unwrap();
        let in_pieces = |piece: usize| {
            let (mut receiver, mut out) = (Prox1Receiver::new(&settings), Vec::new());
            burst.repeat(2).chunks(piece).for_each(|piece| receiver.push(piece, &mut out).unwrap());
            receiver.finish(&mut out).unwrap();
            out
        };
        assert_eq!(in_pieces(1).len(), 4, "{flags}");
        assert_eq!(in_pieces(1), in_pieces(100_000), "{flags}");
    }
}

#[test]
fn a_frame_that_no_receiver_could_delimit_is_refused_with_the_cause() {
    for (frame, cause) in [
        ("8000000500", "has 5 bytes, and its length field says 6"),
        ("80000003", "its header alone 5"),
        ("C00000000005", "its header alone 7"),
        ("0000000400", "neither the bits 10"),
        ("C00000010000", "--truncated-bytes"),
        ("800000080000000000", "raise --max-frame-bytes"),
    ] {
        let error = link("--max-frame-bytes 8").check_frame(&hex::decode(frame).unwrap());
        assert!(error.clone().unwrap_err().to_string().contains(cause), "{error:?}");
    }
}

/// Constant data is a codeword of the convolutional code in both pairings.
#[test]
fn long_constant_frames_keep_their_pairing_under_noise() {
    for byte in [0x00, 0xFF] {
        let mut constant = vec![byte; 2048];
        Version::Three.stamp(&mut constant);
        let frames = vec![constant; 30];
        let soft = Channel::new(Noise::at_ebn0(4.5, 0.5), 1).soft(&sent("--code conv", &frames));
        // Noise damages a frame now and then, and a wrong pairing hides the next markers.
        let found = received("--code conv", &soft);
        assert!(found.len() == 30 && good(&found).len() >= 28, "{byte}");
    }
}
