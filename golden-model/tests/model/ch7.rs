//! The chapter 7 model against known answers, and against what a link does to a stream.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_model::links::ch7::{
    Ch7Receiver, Ch7Transmitter, Content, Count, Counts, EpHeader, Fragment, Lane, Packet,
    PacketReceiver, PacketTransmitter, Settings, tp_header,
};
use spacefec_model::options::Options;
use spacefec_model::symbols::Symbols;

use crate::random_bytes;

pub fn link(flags: &str) -> Settings {
    Settings::new(&Options::from_flags(flags)).unwrap()
}

fn send(link: &Settings, packets: &[Vec<u8>]) -> Symbols {
    let (mut transmitter, mut stream) = (Ch7Transmitter::new(link), Symbols::default());
    for packet in packets {
        transmitter.send(packet, link.default_content(), Lane::Ordinary, &mut stream).unwrap();
    }
    transmitter.finish(&mut stream).unwrap();
    stream
}

fn receive(link: &Settings, stream: &[u8]) -> (Vec<Packet>, Counts) {
    let (mut receiver, mut packets) = (Ch7Receiver::new(link), Vec::new());
    stream.chunks(7).for_each(|bytes| receiver.push(bytes, &mut packets).unwrap());
    receiver.finish(&mut packets).unwrap();
    (packets, receiver.counts())
}

fn good(link: &Settings, stream: &[u8]) -> Vec<Vec<u8>> {
    receive(link, stream).0.into_iter().filter(|packet| !packet.bad).map(|p| p.data).collect()
}

fn random_packets(count: usize, longest: usize) -> Vec<Vec<u8>> {
    let mut rng = StdRng::seed_from_u64(7);
    let packet = |_| {
        let length = rng.gen_range(1..=longest);
        random_bytes(&mut rng, length)
    };
    (0..count).map(packet).collect()
}

/// A transport packet of 64 bytes that holds these packets, then fill.
fn holding(packets: &[(u8, Fragment, &[u8])]) -> Vec<u8> {
    let mut bytes = tp_header(0, false, 0);
    for &(content, fragment, payload) in packets {
        bytes.extend(
            EpHeader { crc: false, content, fragment, length: payload.len() as u16 }.to_bytes(),
        );
        bytes.extend(payload);
    }
    bytes.extend(EpHeader { length: 58 - bytes.len() as u16, ..EpHeader::default() }.to_bytes());
    bytes.resize(64, 0xAA);
    bytes
}

#[test]
fn both_packet_crcs_give_their_known_answers() {
    for (variant, crc) in [("reflected", "bb3d"), ("plain", "fee8")] {
        let stream =
            send(&link(&format!("--tp-bytes 21 --ep-crc {variant}")), &[b"123456789".to_vec()]);
        assert_eq!(
            hex::encode(stream.bytes()),
            format!("000000008401ec00bc13313233343536373839{crc}")
        );
        let accepts = |flags: &str| {
            !good(&link(&format!("--tp-bytes 21 {flags}")), stream.bytes()).is_empty()
        };
        assert!(accepts("") && accepts("--ep-crc plain") == (variant == "plain"));
    }
}

#[test]
fn the_last_transport_packet_is_completed_by_one_fill_packet_whatever_the_room() {
    let link = link("--tp-bytes 24");
    for room in 0..14 {
        let stream = send(&link, &[vec![1; 14 - room]]);
        assert_eq!(stream.ends().len(), if (1..6).contains(&room) { 2 } else { 1 });
        // A second stream follows on without a break.
        let (packets, counts) = receive(&link, &stream.bytes().repeat(2));
        assert_eq!((packets.len(), counts[Count::Breaks]), (2, 0));
    }
}

#[test]
fn a_lost_transport_packet_costs_exactly_the_packets_with_a_byte_in_it() {
    let (link, packets) = (link("--tp-bytes 504 --max-ep-bytes 700"), random_packets(40, 1500));
    let stream = send(&link, &packets);
    let spans = packets.iter().scan(0, |end, packet| {
        let start = *end;
        *end += packet.len() + 6 * packet.len().div_ceil(700);
        Some(start / 500..=(*end - 1) / 500)
    });
    let spans: Vec<_> = spans.collect();
    for lost in 0..stream.ends().len() {
        let spared = packets.iter().zip(&spans).filter(|(_, span)| !span.contains(&lost));
        let spared: Vec<Vec<u8>> = spared.map(|(packet, _)| packet.clone()).collect();
        let mut damaged = stream.bytes().to_vec();
        damaged[504 * lost + 2] ^= 0x0F;
        assert!(good(&link, &damaged) == spared, "packet {lost} uncorrectable");
        damaged.drain(504 * lost..504 * (lost + 1));
        assert!(good(&link, &damaged) == spared, "packet {lost} lost");
    }
}

#[test]
fn streams_in_step_with_each_other_are_not_spliced() {
    let [first, second] =
        [1, 2].map(|id| send(&link(&format!("--tp-bytes 24 --stream-id {id}")), &[vec![id; 34]]));
    let pairs = first.bytes().chunks(24).zip(second.bytes().chunks(24));
    let mixed: Vec<u8> = pairs.flat_map(|(a, b)| [a, b].concat()).collect();
    assert_eq!(good(&link("--tp-bytes 24 --stream-id 2"), &mixed), [[2; 34]]);
    let (packets, counts) = receive(&link("--tp-bytes 24"), &mixed);
    assert_eq!((packets.len(), counts[Count::StreamChanges]), (0, 3));
}

#[test]
fn what_is_reserved_empty_or_out_of_order_is_skipped_and_counted() {
    use Fragment::{Complete, First, Last, Middle};
    let mut stream = [
        holding(&[(1, First, b"ab"), (9, Complete, b"??"), (1, Middle, b""), (1, Last, b"c")]),
        holding(&[(1, Complete, b""), (1, Last, b"x"), (1, First, b"y"), (5, Complete, b"d")]),
        holding(&[(1, Complete, b"version 2")]),
        holding(&[(1, Complete, b"too long"), (1, First, b"e"), (1, Last, b"")]),
    ]
    .concat();
    (stream[0], stream[128]) = (0x0C, 0x01);
    let link = link("--tp-bytes 64 --max-packet-bytes 7");
    assert_eq!(good(&link, &stream), [&b"abc"[..], b"d", b"e"]);
    let counts = receive(&link, &stream).1;
    let named = [Count::ReservedTypes, Count::Dropped, Count::ReservedVersions, Count::TooLong];
    assert_eq!(named.map(|count| counts[count]), [1, 3, 1, 1]);
}

#[test]
fn a_low_latency_packet_leaves_in_the_next_transport_packet_with_room() {
    let link = link("--tp-bytes 44");
    let (mut transmitter, mut stream) = (Ch7Transmitter::new(&link), Symbols::default());
    for (length, lane) in [
        (50, Lane::Ordinary),
        (10, Lane::LowLatency),
        (33, Lane::LowLatency),
        (34, Lane::LowLatency),
    ] {
        transmitter.send(&vec![0; length], Content::App, lane, &mut stream).unwrap();
    }
    transmitter.finish(&mut stream).unwrap();
    let found = receive(&link, stream.bytes())
        .0
        .into_iter()
        .map(|p| (p.data.len(), p.lane, p.transport_packet));
    let expected = [
        (10, Lane::LowLatency, 1),
        (50, Lane::Ordinary, 1),
        (33, Lane::LowLatency, 2),
        (34, Lane::Ordinary, 3),
    ];
    assert_eq!((found.collect::<Vec<_>>(), transmitter.diverted()), (expected.to_vec(), 1));
}

#[test]
fn a_minor_frame_has_its_fields_in_order() {
    let stream =
        send(&link("--tp-bytes 11 --stream-id 5 --pcm 4,tp:20,tp --pcm-sync EB90"), &[vec![0xCD]]);
    assert_eq!(hex::encode(stream.bytes()), "eb900500000000040d990018ebcd");
}

#[test]
fn minor_frames_are_found_at_any_bit_offset_and_again_after_a_slip() {
    let packets = random_packets(30, 60);
    for flags in ["--pcm tp", "--pcm 7,tp:99,tp --pcm-sync FAF320 --pcm-crc crc32 --rnrz-l"] {
        let link = link(&format!("--tp-bytes 64 {flags}"));
        let bits: Vec<bool> = send(&link, &packets).iter().collect();
        for offset in 0..16 {
            let mut line = [vec![false; offset], bits.clone()].concat();
            let receive =
                |line: &[bool]| good(&link, line.iter().copied().collect::<Symbols>().bytes());
            assert!(receive(&line) == packets, "{flags} at {offset}");
            line.remove(offset + 3 * link.frame_bits() + 300);
            let found = receive(&line);
            assert!(found.ends_with(&packets[12..]), "{flags} at {offset}");
            assert!(found.iter().all(|packet| packets.contains(packet)));
        }
    }
}
