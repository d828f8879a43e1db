//! Packets through TM, AOS and USLP frames.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use spacefec_model::frame_layer::Unit;
use spacefec_model::frame_layer::tm::{Fault, Header, Packer, Settings, Unpacker};
use spacefec_model::links::tm::TransmitterSettings;
use spacefec_model::options::Options;

use crate::{random_bytes, space_packet};

const LINKS: [&str; 5] = [
    "--frame-bytes 13",
    "--frame-bytes 64 --fecf --ocf --secondary-header 010203",
    "--frame-type aos --frame-bytes 40",
    "--frame-type aos --rs 223 --fhec --insert-bytes 3 --ocf --fecf",
    "--frame-type uslp --frame-bytes 50 --insert-bytes 2 --ocf --fecf",
];

fn ends(flags: &str) -> (Packer, Unpacker) {
    let settings = Settings::new(&Options::from_flags(flags)).unwrap();
    assert_eq!(Settings::new(&settings.options()).as_ref(), Ok(&settings));
    (Packer::new(&settings.layout, 157).unwrap(), Unpacker::new(&settings))
}

fn packed(packer: &mut Packer, packets: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut frames = Vec::new();
    packets.iter().for_each(|packet| packer.push(1, packet, &mut frames).unwrap());
    packer.flush(1, &mut frames);
    frames
}

fn unpacked(unpacker: &mut Unpacker, frames: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut units = Vec::new();
    frames.iter().for_each(|frame| _ = unpacker.push(frame, &mut units));
    units.into_iter().map(|unit| unit.data).collect()
}

/// Packets of both kinds on three channels, with flushes and idle frames among them.
fn traffic(packer: &mut Packer, rng: &mut Pcg64) -> (Vec<Unit>, Vec<Vec<u8>>) {
    let (mut sent, mut frames) = (Vec::new(), Vec::new());
    for number in 0..600 {
        let (channel, bytes) = (rng.gen_range(0..3), rng.gen_range(9..300));
        let mut data = match number % 4 {
            0 => [&[0xFE, 0, (bytes >> 8) as u8, bytes as u8], &vec![0; bytes - 4][..]].concat(),
            1 => [&space_packet(9, bytes, 0)[..6], &random_bytes(rng, bytes - 6)].concat(),
            _ => space_packet(100, bytes, 0),
        };
        data[6..8].copy_from_slice(&u16::to_be_bytes(number));
        packer.push(channel, &data, &mut frames).unwrap();
        sent.push(Unit { spacecraft: 157, channel, map: 0, data });
        match rng.gen_range(0..10) {
            0 => packer.flush(channel, &mut frames),
            1 => frames.push(packer.idle_frame(channel)),
            2 => packer.push(channel, &[0xE0], &mut frames).unwrap(),
            _ => {}
        }
    }
    (0..3).for_each(|channel| packer.flush(channel, &mut frames));
    (sent, frames)
}

#[test]
fn every_packet_comes_back_in_the_order_of_its_channel() {
    for flags in LINKS {
        let (mut packer, mut unpacker) = ends(flags);
        packer.set_ocf(0x0104_2200);
        let (mut sent, frames) = traffic(&mut packer, &mut Pcg64::seed_from_u64(1));
        let mut received = Vec::new();
        for (index, frame) in frames.iter().enumerate() {
            let seen = unpacker.push(frame, &mut received).unwrap();
            assert_eq!(seen.ocf, flags.contains("--ocf").then_some(0x0104_2200));
            assert_eq!(seen.header.master_count, (!flags.contains("type")).then_some(index as u8));
        }
        sent.sort_by_key(|unit| unit.channel);
        received.sort_by_key(|unit| unit.channel);
        assert!(sent == received, "{flags}");
        unpacker.finish();
        assert_eq!((unpacker.counts().dropped_packets, unpacker.counts().skipped_bytes), (0, 0));
    }
}

#[test]
fn with_frames_lost_only_packets_that_were_sent_are_delivered() {
    for flags in LINKS {
        let (mut packer, mut unpacker) = ends(flags);
        let mut rng = Pcg64::seed_from_u64(2);
        let (sent, mut frames) = traffic(&mut packer, &mut rng);
        frames.retain(|_| rng.gen_range(0..40) > 0);
        let received = unpacked(&mut unpacker, &frames);
        assert!((300..600).contains(&received.len()), "{flags}: {}", received.len());
        assert!(received.iter().all(|data| sent.iter().any(|unit| unit.data == *data)), "{flags}");
    }
}

#[test]
fn a_whole_turn_of_the_count_drops_the_packet_that_it_cut() {
    // Each packet is as long as a packet area and begins in its middle, so no pointer shows the loss.
    let first = space_packet(1, 10, 0);
    let packets: Vec<_> = (0..300).map(|n| space_packet(n, 20, (n / 2) as u8)).collect();
    let packets = [vec![first], packets].concat();
    let (mut packer, mut unpacker) = ends("--frame-bytes 26");
    let frames = packed(&mut packer, &packets);
    let before = unpacked(&mut unpacker, &frames[..10]);
    unpacker.may_have_lost(256);
    let after = unpacked(&mut unpacker, &frames[266..]);
    assert!(before == packets[..10] && after == packets[267..]);
}

#[test]
fn a_packet_that_does_not_end_where_the_pointer_says_is_dropped() {
    for stated in [30, 34, 36, 90] {
        let (mut packer, mut unpacker) = ends("--frame-bytes 26");
        let next = space_packet(2, 12, 0);
        let mut frames = packed(&mut packer, &[space_packet(1, 35, 0), next.clone()]);
        frames[0][11] = stated - 7;
        assert_eq!(unpacked(&mut unpacker, &frames), [next]);
        assert_eq!(unpacker.counts().dropped_packets, 1);
    }
}

#[test]
fn frames_may_change_their_length_in_mid_packet_if_the_unpacker_is_told() {
    let (mut packer, mut fixed) = ends("--frame-bytes 30 --fecf");
    let (packet, mut frames) = (space_packet(1, 100, 0), Vec::new());
    packer.push(0, &packet, &mut frames).unwrap();
    packer.set_frame_bytes(223).unwrap();
    packer.flush(0, &mut frames);
    assert_eq!(unpacked(&mut fixed.clone().of_any_length(), &frames), [packet]);
    assert_eq!(fixed.push(&frames[4], &mut Vec::new()), Err(Fault::Length));
}

#[test]
fn idle_frames_continue_the_published_sequence() {
    let (mut tm, _) = ends("--frame-bytes 13");
    assert_eq!(hex::encode(tm.idle_frame(7)), "09de00001ffeffffffff6db6d8");
    assert_eq!(hex::encode(tm.idle_frame(0)), "09d001001ffe61451f11f19716");
    let (mut aos, _) = ends("--frame-type aos --frame-bytes 15");
    assert_eq!(hex::encode(aos.idle_frame(63)), "677f00000000ffffffff6db6d86145");
    assert_eq!(Header::read(&aos.idle_frame(63)).unwrap().count, 1);
}

#[test]
fn noise_of_any_length_is_survived() {
    let mut rng = Pcg64::seed_from_u64(3);
    for flags in ["tm", "aos --ocf --insert-bytes 4", "aos --fhec", "uslp --insert-bytes 1"] {
        let mut unpacker =
            ends(&format!("--frame-bytes 40 --frame-type {flags}")).1.of_any_length();
        for round in 0..4000 {
            let mut frame = random_bytes(&mut rng, round % 40);
            if let [_, _, _, _, high, low, ..] = &mut frame[..] {
                (*high, *low) = (*high & 0xC0 & round as u8, (round % 40 - 1) as u8);
            }
            let _ = unpacker.push(&frame, &mut Vec::new());
        }
        let counts = unpacker.counts();
        let sound = counts.packet_frames + counts.idle_frames + counts.private_frames;
        assert_eq!(sound + counts.bad_frames, 4000);
    }
}

#[test]
fn a_spacecraft_id_for_the_frame_layer_does_not_disturb_a_transmitter() {
    assert!(TransmitterSettings::new(&Options::from_flags("--rs 223 --spacecraft-id 5")).is_ok());
}

#[test]
fn frames_that_come_twice_give_their_packets_once() {
    let packets: Vec<_> = (0..40).map(|n| space_packet(n, 7 + n as usize % 30, 0)).collect();
    let (mut packer, mut unpacker) = ends("--frame-bytes 40");
    let twice = packed(&mut packer, &packets).into_iter().flat_map(|frame| [frame.clone(), frame]);
    assert_eq!(unpacked(&mut unpacker, &Vec::from_iter(twice)), packets);
    assert_eq!(unpacker.counts().dropped_packets, 0);
}
