//! Packets through uplink frames, FARM-1 and reassembly.

use rand::SeedableRng;
use rand_pcg::Pcg64;
use spacefec_model::frame_layer::Unpacking;
use spacefec_model::frame_layer::tc::Position::{First, Last, Middle, Whole};
use spacefec_model::frame_layer::tc::{
    Command, Farm, Fate, Packer, Position, Segment, Service, Settings, Unpacker,
};
use spacefec_model::options::Options;

use crate::{random_bytes, space_packet};

fn ends(flags: &str) -> (Packer, Unpacker) {
    let flags = format!("--spacecraft-id 27 --virtual-channel 1 {flags}");
    let settings = Settings::new(&Options::from_flags(&flags)).unwrap();
    assert_eq!(Settings::new(&settings.options()), Ok(settings));
    (Packer::new(&settings), Unpacker::new(&settings))
}

fn delivered(unpacker: &mut Unpacker, cltu: &[u8]) -> Vec<Vec<u8>> {
    let units = unpacker.cltu(cltu).into_iter().flat_map(|outcome| outcome.units);
    units.map(|unit| unit.data).collect()
}

/// What comes of these segments, each with its MAP and one letter, and how many units are dropped.
fn reassembled(flags: &str, segments: &[(Position, usize, u8)]) -> (String, u64) {
    let (packer, mut unpacker) = ends(&format!("--segments --deliver data {flags}"));
    let frames = segments.iter().flat_map(|&(position, map, letter)| {
        let segment = Segment { header: Some((position, map)), data: vec![letter] };
        packer.frame(Service::Expedited, 0, &segment)
    });
    let units = delivered(&mut unpacker, &frames.collect::<Vec<u8>>());
    (String::from_utf8(units.join(&b' ')).unwrap(), unpacker.counts().dropped_units)
}

#[test]
fn the_first_frame_of_annex_f_is_unlock() {
    let settings = Settings::new(&Options::from_flags("--spacecraft-id 27 --fecf")).unwrap();
    let frame = Packer::new(&settings).control(Command::Unlock);
    assert_eq!(hex::encode_upper(frame), "301B000700004CA9");
}

#[test]
fn packets_come_back_through_segments_of_either_frame_type() {
    for flags in ["", "--fecf", "--frame-type uslp", "--frame-type uslp --fecf"] {
        let (mut packer, mut unpacker) =
            ends(&format!("--segments --max-frame-bytes 40 --deliver packets {flags}"));
        assert_eq!(unpacker.cltu(&packer.control(Command::SetVr(200)))[0].clcw.expected, 200);
        for bytes in 7..200 {
            let packets = [space_packet(5, bytes, 0), space_packet(0x7FF, 7, 0)];
            let frames = match bytes % 3 {
                0 => packer.expedited(3, &packets.concat()),
                _ => packer.sequenced(3, &packets.concat()),
            };
            let cltu = [frames.unwrap().concat(), vec![0x55; bytes % 7]].concat();
            assert_eq!(delivered(&mut unpacker, &cltu), packets, "{flags}");
        }
        let counts = unpacker.finish().unwrap();
        assert_eq!(counts.discarded_frames + counts.rejected_frames + counts.dropped_units, 0);
        assert_eq!(unpacker.clcw().expected, packer.next_number);
    }
}

#[test]
fn the_farm_waits_until_a_buffer_is_released() {
    let mut farm = Farm::new(0, 10, 0);
    let word = |farm: &Farm| farm.clcw().word() & 0xFFFF;
    assert!(!farm.sequenced(0, false) && word(&farm) == 0x1800);
    assert!(!farm.sequenced(0, true) && !farm.sequenced(1, true) && word(&farm) == 0x1800);
    farm.release();
    assert_eq!(word(&farm), 0x0800);
    assert!(farm.sequenced(0, true) && word(&farm) == 0x0001);
    // A lockout keeps the other two flags, and there Set V(R) is only counted.
    assert!(!farm.sequenced(1, false) && !farm.sequenced(6, false));
    farm.control(Command::SetVr(9));
    assert_eq!(word(&farm), 0x3A01);
    farm.control(Command::Unlock);
    assert_eq!(word(&farm), 0x0401);
}

#[test]
fn a_cltu_goes_on_behind_an_invalid_frame_but_not_behind_a_length_too_short() {
    let (packer, mut unpacker) = ends("--fecf --max-frame-bytes 20");
    let frame = |data: &[u8]| {
        packer.frame(Service::Expedited, 0, &Segment { header: None, data: data.to_vec() })
    };
    let (mut damaged, long, empty) = (frame(b"b"), frame(&[0; 14]), frame(b""));
    damaged[5] ^= 1;
    let cltu = [frame(b"a"), damaged, long, frame(b"c"), empty, frame(b"d")].concat();
    assert_eq!(delivered(&mut unpacker, &cltu), [b"a", b"c"]);
    assert_eq!(unpacker.counts().rejected_frames, 3);
    assert_eq!(unpacker.cltu(&frame(b"e")[..3])[0].fate, Fate::Rejected);
    assert!(unpacker.cltu(&frame(b"e")[..2]).is_empty() && unpacker.cltu(&[0x55; 6]).is_empty());
}

#[test]
fn a_unit_with_an_end_missing_or_too_long_is_dropped() {
    let ends_missing = [(Last, 0, b'x'), (First, 0, b'y'), (First, 0, b'a'), (Last, 0, b'b')];
    assert_eq!(reassembled("", &ends_missing), ("ab".into(), 2));
    let whole_within = [(First, 0, b'x'), (Whole, 0, b'a'), (Middle, 0, b'y'), (Last, 0, b'z')];
    assert_eq!(reassembled("", &whole_within), ("a".into(), 3));
    let long = [(First, 0, b'a'), (Middle, 0, b'b'), (Middle, 0, b'c'), (Last, 0, b'd')];
    assert_eq!(reassembled("--max-packet-bytes 4", &long), ("abcd".into(), 0));
    assert_eq!(reassembled("--max-packet-bytes 2", &long), (String::new(), 1));
}

#[test]
fn with_no_slot_free_they_are_evicted_in_turn() {
    let firsts = [(First, 0, b'a'), (First, 1, b'b'), (First, 2, b'c'), (First, 3, b'd')];
    let segments = [firsts, [0, 1, 2, 3].map(|map| (Last, map, b'.'))].concat();
    assert_eq!(reassembled("", &segments), ("a. b. c. d.".into(), 0));
    assert_eq!(reassembled("--reassemblies 2", &segments), ("c. d.".into(), 4));
}

#[test]
fn a_unit_that_is_no_series_of_packets_is_dropped_whole() {
    let (packer, mut unpacker) = ends("--deliver packets");
    let frames = packer.expedited(0, &[space_packet(1, 9, 0), vec![0]].concat()).unwrap();
    assert!(delivered(&mut unpacker, &frames[0]).is_empty());
    assert_eq!((unpacker.counts().accepted_frames, unpacker.counts().dropped_units), (1, 1));
}

#[test]
fn noise_is_survived() {
    let mut rng = Pcg64::seed_from_u64(1);
    for (flags, version, place) in [("--segments", 0x00, 2), ("--frame-type uslp", 0xC0, 4)] {
        let mut unpacker = Unpacker::new(&Settings::new(&Options::from_flags(flags)).unwrap());
        for round in 0..20_000 {
            let mut cltu = random_bytes(&mut rng, 24);
            cltu[0] = cltu[0] & 0x3F >> (place - 2) | version;
            (cltu[place], cltu[place + 1]) = (0, (round % 24) as u8);
            unpacker.cltu(&cltu);
        }
        assert!(unpacker.counts().accepted_frames > 100 && unpacker.counts().rejected_frames > 100);
    }
}

#[test]
fn by_default_a_packet_without_a_middle_segment_is_not_delivered() {
    let (packer, mut unpacker) = ends("--segments --max-frame-bytes 40");
    let packet = space_packet(5, 100, 0);
    let mut frames = packer.expedited(3, &packet).unwrap();
    assert_eq!(delivered(&mut unpacker, &frames.concat()), [packet]);
    frames.remove(1);
    assert!(delivered(&mut unpacker, &frames.concat()).is_empty());
}
