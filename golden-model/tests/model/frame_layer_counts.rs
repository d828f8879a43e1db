//! Which frames have a header, and how many of them are missing.

use rand::SeedableRng;
use rand_pcg::Pcg64;
use spacefec_model::frame_layer::tm::{Belief, Census, FrameType, Gaps, Header};
use spacefec_model::links::tm::{Reception, Settings, TmTransmitter};
use spacefec_model::options::Options;
use spacefec_model::parts::Plain;
use spacefec_model::stream::{receive, transmit};

use crate::random_bytes;

/// How many of these frames are believed as they come.
fn believed(frames: impl Iterator<Item = Vec<u8>>) -> usize {
    let mut belief = Belief::default();
    let believes = |frame: &Vec<u8>| {
        Header::read(frame).is_some_and(|header| {
            belief.observe(header, frame);
            belief.believes(&header)
        })
    };
    frames.filter(believes).count()
}

/// The missing frames behind these counts, with room for `lost` before the last.
fn missing(count_bits: usize, counts: &[u64], lost: u64) -> (u64, bool) {
    let mut census = Census::default();
    for (index, &count) in counts.iter().enumerate() {
        census.may_have_lost(if index + 1 == counts.len() { lost } else { 0 });
        let (frame_type, master_count) = (FrameType::Aos, None);
        census.push(&Header {
            frame_type,
            spacecraft: 1,
            channel: 2,
            count,
            count_bits,
            master_count,
        });
    }
    let tally = census.channels()[&(1, 2)];
    (tally.missing, tally.may_miss_more)
}

#[test]
fn only_a_count_that_steps_makes_a_header() {
    let mut rng = Pcg64::seed_from_u64(1);
    assert_eq!(believed((0..300_000).map(|_| random_bytes(&mut rng, 8))), 0);
    assert_eq!(believed((0..999).map(|n| format!("No{n:03} is text").into_bytes())), 0);
    assert_eq!(believed((0..70_000_u32).map(|n| [n.to_be_bytes(), [0; 4]].concat())), 0);
    assert_eq!(believed((0..999).map(|n| vec![(n / 2) as u8; 8])), 0);
    assert_eq!(believed((0..99).map(|n| vec![0x09, 0xD0 | (n % 3) << 1, n, n / 3, 0x18, 0])), 96);
    assert_eq!(believed((0..99).map(|n| vec![0x67, 0x50, 0, 0, n, 0, 0, 0])), 98);
}

#[test]
fn skipped_counts_are_missing_and_repeats_and_jumps_back_are_not() {
    assert_eq!(missing(8, &[254, 255, 2, 3, 5], 0), (3, false));
    assert_eq!(missing(8, &[5, 5, 6, 6, 7, 0, 1, 3], 0), (1, false));
    assert_eq!(missing(24, &[100, 101, 90, 91, 102], 0), (0, false));
    assert_eq!(missing(8, &[0, 2, 3, 3, 4, 5, 5, 3, 4, 5, 6], 0), (1, false));
    // One damaged count, in either direction.
    assert_eq!(missing(24, &[100, 0x40_0065, 102, 103], 0), (1, false));
    assert_eq!(missing(24, &[100, 37, 102, 103], 0), (1, false));
}

#[test]
fn the_room_between_two_frames_tells_a_long_gap_from_a_jump_back() {
    assert_eq!(missing(8, &[10, 211], 0), (0, false));
    assert_eq!(missing(8, &[10, 211], 200), (200, false));
    assert_eq!(missing(8, &[10, 55], 300), (44, true));
}

#[test]
fn positions_give_the_frames_that_are_missing_on_every_kind_of_link() {
    for flags in [
        "--rs 223 --frame-bytes 20 --conv 7/8",
        "--ldpc 1/2 --frame-bytes 128",
        "--ldpc 4/5 --slice-bytes 128 --frame-bytes 200",
    ] {
        let options = Options::from_flags(flags);
        let (link, mut rng) = (Settings::new(&options).unwrap(), Pcg64::seed_from_u64(2));
        let frames = Vec::from_iter((0..40).map(|_| random_bytes(&mut rng, link.frame_bytes())));
        let symbols = transmit(&mut TmTransmitter::new(&link), &frames).unwrap();
        let soft = Vec::from_iter(symbols.iter().map(|one| if one { 32 } else { -32 }));
        let mut receiver = Reception::new(&options).unwrap().receiver(&Plain);
        let received = receive(receiver.as_mut(), &soft).unwrap();
        let mut gaps = Gaps::new(&link);
        let kept = received[..10].iter().chain(&received[30..]);
        let lost: u64 = kept.map(|frame| gaps.before(frame.position)).sum();
        assert_eq!(lost, 20, "{flags}");
    }
}
