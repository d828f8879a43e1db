//! The chapter 7 cores against the model.

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_model::codes::golay;
use spacefec_model::links::ch7::{
    Ch7Receiver, Ch7Transmitter, Content, Count, Counts, EpHeader, Lane, Packet, PacketReceiver,
    PacketTransmitter, Settings, tp_header,
};
use spacefec_model::options::{Choice, Options};
use spacefec_sim::links::ch7::traffic::{self, Offer};
use spacefec_sim::links::ch7::{CoreReceiver, CoreTransmitter};
use spacefec_sim::{Beat, Engine, Stalls, Step, regress, whole_sweep};

/// Small, so that every limit is met often.
const SMALL: &str =
    "--tp-bytes 64 --max-ep-bytes 100 --max-packet-bytes 150 --ep-crc plain --test-counter 5";
const UNEVEN: &str = "--tp-bytes 40 --content ip --stream-id 9 --max-ep-bytes 60 --max-packet-bytes 200 \
    --pcm 10,tp:163,5,tp --pcm-sync 1E6A0/17 --pcm-crc crc32 --pcm-crc-sync --rnrz-l";
/// Without a CRC, each minor frame waits for the next sync pattern.
const WAITING: &str =
    "--tp-bytes 20 --content app --max-packet-bytes 100 --pcm tp,3 --pcm-sync EB90 --rnrz-l";
/// The settings of the stated figures.
const MEASURED: &str =
    "--tp-bytes 1024 --content ethernet --max-ep-bytes 2048 --max-packet-bytes 2048";
const OTHERS: [&str; 9] = [
    MEASURED,
    "--tp-bytes 10 --max-ep-bytes 1 --max-packet-bytes 1 --content app",
    "--tp-bytes 12 --max-ep-bytes 3 --max-packet-bytes 64 --ep-crc reflected --test-counter 1",
    "--tp-bytes 13 --content ch11 --max-ep-bytes 16 --max-packet-bytes 64",
    "--tp-bytes 128 --content tmns --stream-id 15 --ep-crc reflected",
    "--tp-bytes 2048 --content app --max-ep-bytes 2048 --max-packet-bytes 2048",
    "--tp-bytes 2051",
    "--tp-bytes 32 --content app --pcm tp --pcm-sync EB90",
    "--tp-bytes 50 --pcm tp:9,300,tp,1 --pcm-sync 1F74E9498/33 --pcm-crc ccitt --max-ep-bytes 40",
];

fn link(flags: &str) -> Settings {
    Settings::new(&Options::from_flags(flags)).unwrap()
}

fn settings() -> Vec<&'static str> {
    [&[SMALL, UNEVEN][..], if whole_sweep() { &OTHERS } else { &[] }].concat()
}

fn receive(receiver: &mut dyn PacketReceiver, stream: &[u8]) -> (Vec<Packet>, Counts) {
    let mut packets = Vec::new();
    receiver.push(stream, &mut packets).unwrap();
    receiver.finish(&mut packets).unwrap();
    (packets, receiver.counts())
}

#[test]
fn the_transmitter_agrees_on_every_engine() {
    settings()
        .iter()
        .for_each(|flags| regress("ch7-tx", flags, if whole_sweep() { 12 } else { 6 }));
}

#[test]
fn the_receiver_agrees_on_every_engine() {
    settings()
        .iter()
        .for_each(|flags| regress("ch7-rx", flags, if whole_sweep() { 12 } else { 4 }));
}

#[test]
fn the_transmitter_mixes_both_lanes_as_the_model_does() {
    for flags in settings() {
        let (link, mut rng, mut diverted) = (link(flags), StdRng::seed_from_u64(7), 0);
        for stalls in Stalls::MATRIX {
            let offers = traffic::mixed(&mut rng, &link, (20_000 / link.tp_bytes()).clamp(60, 300));
            let mut model = Ch7Transmitter::new(&link);
            let mut core = CoreTransmitter::new(&link, Engine::Verilator).unwrap();
            core.driver.stall(stalls, 1);
            let expected = traffic::transmit(&mut model, &offers).unwrap();
            let sent = traffic::transmit(&mut core, &offers).unwrap();
            let differs = sent.bytes().iter().zip(expected.bytes()).position(|(a, b)| a != b);
            assert!(differs.is_none() && sent.ends() == expected.ends(), "{flags}: {differs:?}");
            assert_eq!(core.diverted(), model.diverted(), "{flags}");
            diverted += model.diverted();
        }
        assert!(diverted > 0, "{flags}: no packet was too long for low latency");
    }
}

#[test]
fn the_receiver_meets_every_fault_as_the_model_does() {
    let mut seen = Counts::default();
    for flags in settings().into_iter().chain([WAITING]) {
        let (link, mut rng) = (link(flags), StdRng::seed_from_u64(8));
        let far_end =
            link.options().with("content", "app,ch11,ip,tmns,ethernet").with("max-ep-bytes", 50);
        let far_end = Settings::new(&far_end).unwrap();
        for stalls in Stalls::MATRIX {
            let offers =
                traffic::mixed(&mut rng, &far_end, (30_000 / link.tp_bytes()).clamp(60, 500));
            let mut stream = traffic::stream_of(&far_end, &offers).unwrap();
            let stream = match link.minor_frame() {
                Some(_) => {
                    stream.modify(|bytes| bytes[0] ^= rng.gen_range(0..2));
                    traffic::damage_frames(&mut rng, &link, &stream, 5)
                }
                None => traffic::damage_packets(&mut rng, &link, stream.bytes(), 3),
            };
            let mut core = CoreReceiver::new(&link, Engine::Verilator).unwrap();
            core.driver.stall(stalls, 2);
            let (expected, counts) = receive(&mut Ch7Receiver::new(&link), &stream);
            let (packets, core_counts) = receive(&mut core, &stream);
            assert_eq!(packets.iter().zip(&expected).find(|(a, b)| a != b), None, "{flags}");
            assert_eq!((packets.len(), core_counts), (expected.len(), counts), "{flags}");
            Count::ALL.iter().for_each(|&count| seen[count] += counts[count]);
        }
    }
    let unseen: Vec<&Count> = Count::ALL.iter().filter(|&&count| seen[count] == 0).collect();
    assert!(unseen.iter().all(|&&count| count == Count::OtherStreams), "{unseen:?}");
}

#[test]
fn end_bytes_are_corrected_up_to_three_errors_and_four_are_flagged() {
    let link = link(SMALL);
    let mut core = CoreReceiver::new(&link, Engine::Verilator).unwrap();
    let packet = |byte| {
        [EpHeader { content: 1, length: 1, ..EpHeader::default() }.to_bytes(), vec![byte]].concat()
    };
    let mut flagged = 0;
    for end_byte in 0..=255_u8 {
        // Behind FF the second packet has low latency; behind 00 it is an ordinary one.
        let (tail, offset) = if end_byte.count_ones() > 4 { (vec![0], 16) } else { (vec![], 8) };
        let mut stream =
            [tp_header(0, true, offset), packet(1), vec![end_byte], packet(2), tail].concat();
        let length = (link.tp_bytes() - stream.len() - 6) as u16;
        stream.extend(EpHeader { length, ..EpHeader::default() }.to_bytes());
        stream.resize(link.tp_bytes(), 0xAA);
        let (packets, counts) = receive(&mut core, &stream);
        let second = if end_byte.count_ones() > 4 { Lane::LowLatency } else { Lane::Ordinary };
        let found: Vec<_> = packets.iter().map(|packet| (packet.data[0], packet.lane)).collect();
        assert_eq!(found, [(1, Lane::LowLatency), (2, second)], "{end_byte:02x}");
        flagged += u64::from(end_byte.count_ones() == 4);
        assert_eq!(counts[Count::BadChains], flagged, "{end_byte:02x}");
    }
}

/// Both ports run at once and at any pace, which no order of calls to the model describes.
#[test]
fn a_continuous_stream_carries_both_lanes_and_keeps_the_latency() {
    let (link, mut rng) = (link(SMALL), StdRng::seed_from_u64(9));
    let mut driver = CoreTransmitter::new(&link, Engine::Verilator).unwrap().driver;
    let mut random = |longest: usize| {
        let length = rng.gen_range(1..=longest);
        traffic::packet(&mut rng, Content::App, length)
    };
    let ordinary: Vec<Vec<u8>> = (0..200).map(|_| random(150)).collect();
    let urgent: Vec<Vec<u8>> = (0..100).map(|_| random(link.low_latency_bytes())).collect();
    driver.offer([Step::Set("continuous", 1), Step::Wait(500)]);
    for (index, packet) in ordinary.iter().enumerate() {
        driver.offer(Beat::frame(packet).map(Step::from).chain([Step::Wait(index as u64 % 90)]));
    }
    let (mut stream, mut cycles, mut handed_over) = (Vec::new(), Vec::new(), Vec::new());
    let mut beats = urgent.iter().flat_map(|packet| Beat::frame(packet)).peekable();
    for _ in 0..40_000 {
        let due = driver.cycle() >= 301 * handed_over.len() as u64;
        let beat = beats.peek().copied().filter(|_| due);
        driver.set("s_axis_ll_tvalid", beat.is_some().into());
        driver.set("s_axis_ll_tdata", beat.unwrap_or_default().data as u64);
        driver.set("s_axis_ll_tlast", beat.unwrap_or_default().last.into());
        if let Some(taken) = driver.step().unwrap() {
            stream.push(taken.beat.data as u8);
            cycles.push(taken.cycle);
        }
        if beat.is_some() && driver.get("s_axis_ll_tready") == 1 && beats.next().unwrap().last {
            handed_over.push(driver.cycle());
        }
    }
    assert!(cycles.windows(2).all(|pair| pair[1] == pair[0] + 1), "the stream has a gap");

    let (packets, counts) = receive(&mut Ch7Receiver::new(&link), &stream);
    let of_lane =
        |lane| packets.iter().filter(move |p| p.lane == lane && p.content == Content::App);
    assert!(of_lane(Lane::Ordinary).map(|packet| &packet.data).eq(&ordinary));
    assert!(of_lane(Lane::LowLatency).map(|packet| &packet.data).eq(&urgent));
    assert_eq!((counts[Count::Breaks], packets.iter().any(|packet| packet.bad)), (0, false));
    for (packet, at) in of_lane(Lane::LowLatency).zip(handed_over) {
        let start = cycles[packet.transport_packet as usize * link.tp_bytes()];
        assert!(start - at <= link.tp_bytes() as u64 + 12, "it left {} clocks later", start - at);
    }
}

#[test]
fn a_partial_transport_packet_waits_for_flush_and_the_counter_can_be_asked_for() {
    let link = link(SMALL);
    let (mut driver, mut out) =
        (CoreTransmitter::new(&link, Engine::Verilator).unwrap().driver, Vec::new());
    driver.feed(Beat::frame(&[7; 20]), 100, &mut out).unwrap();
    for _ in 0..2 {
        let request = [Step::Set("send_counter", 1), Step::Wait(1), Step::Set("send_counter", 0)];
        driver.feed(request, 100, &mut out).unwrap();
        driver.drain(200, &mut out).unwrap();
    }
    assert!(out.is_empty());
    driver.feed(Step::FLUSH, 100, &mut out).unwrap();
    driver.drain(200, &mut out).unwrap();

    let stream: Vec<u8> = out.iter().map(|taken| taken.beat.data as u8).collect();
    let mut core = CoreReceiver::new(&link, Engine::Verilator).unwrap();
    let data: Vec<Vec<u8>> = receive(&mut core, &stream).0.into_iter().map(|p| p.data).collect();
    assert_eq!(data, [&[7; 20][..], &golay::to_bytes(0), &golay::to_bytes(1)]);
    assert_eq!((stream.len(), core.driver.get("test_counter")), (link.tp_bytes(), 1));
}

#[test]
fn packets_that_belie_their_type_do_not_stop_the_transmitter() {
    let (link, mut rng) = (link(SMALL), StdRng::seed_from_u64(10));
    let (mut driver, mut out) =
        (CoreTransmitter::new(&link, Engine::Verilator).unwrap().driver, Vec::new());
    for (length, user) in (1..60).flat_map(|length| [(length, 3), (length, 6)]) {
        let noise = traffic::packet(&mut rng, Content::App, length);
        driver.offer(Beat::frame(&noise).map(|beat| Beat { user, ..beat }));
    }
    driver.offer(Beat::frame(b"sound"));
    driver.feed(Step::FLUSH, 200, &mut out).unwrap();
    driver.drain(200, &mut out).unwrap();
    let stream: Vec<u8> = out.iter().map(|taken| taken.beat.data as u8).collect();
    let (mut packets, _) = receive(&mut Ch7Receiver::new(&link), &stream);
    packets.retain(|packet| !packet.bad && packet.content != Content::TestCounter);
    assert_eq!((packets.len(), &packets[0].data[..]), (1, &b"sound"[..]));
    assert_eq!(driver.get("malformed"), 32);
}

#[test]
fn the_other_words_come_from_their_port() {
    let link = link(UNEVEN);
    let (mut driver, mut out) =
        (CoreTransmitter::new(&link, Engine::Verilator).unwrap().driver, Vec::new());
    driver.offer([Step::Set("words_tvalid", 1), Step::Set("words_tdata", 0xFF)]);
    driver.offer(Beat::frame(b"packet"));
    driver.feed(Step::FLUSH, 200, &mut out).unwrap();
    driver.drain(200, &mut out).unwrap();
    let stream: Vec<u8> = out.iter().map(|taken| taken.beat.data as u8).collect();
    let line = |at: usize, lag: usize| {
        at.checked_sub(lag).map_or(0, |at| stream[at / 8] >> (7 - at % 8) & 1)
    };
    let bits =
        |range: std::ops::Range<usize>| range.map(|at| line(at, 0) ^ line(at, 14) ^ line(at, 15));
    assert!(
        bits(17..27).chain(bits(190..195)).all(|bit| bit == 1)
            && bits(187..190).all(|bit| bit == 0)
    );
    assert_eq!(receive(&mut Ch7Receiver::new(&link), &stream).0[0].data, b"packet");
}

#[test]
fn an_early_tlast_loses_its_packet_and_no_other() {
    let (link, mut rng) = (link(SMALL), StdRng::seed_from_u64(11));
    let offer = |_| Offer {
        data: traffic::packet(&mut rng, Content::App, 52),
        content: Content::App,
        lane: Lane::Ordinary,
    };
    let offers: Vec<Offer> = (0..3).map(offer).collect();
    let stream = traffic::stream_of(&link, &offers).unwrap();
    let (mut driver, mut out) =
        (CoreReceiver::new(&link, Engine::Verilator).unwrap().driver, Vec::new());
    for (packet, length) in stream.bytes().chunks(64).zip([64, 30, 64]) {
        driver.feed(Beat::frame(&packet[..length]), 100, &mut out).unwrap();
    }
    driver.drain(100, &mut out).unwrap();
    let bytes: Vec<u8> = out.iter().map(|taken| taken.beat.data as u8).collect();
    assert_eq!(
        (bytes, driver.get("dropped")),
        ([&offers[0].data[..], &offers[2].data].concat(), 1)
    );
}

#[test]
fn both_ends_carry_a_byte_a_clock_whatever_the_packets() {
    let (link, mut rng) = (link(MEASURED), StdRng::seed_from_u64(12));
    for length in [1, 2, 64, 1500, 2048] {
        let content = Content::Ethernet;
        let offer = |_| Offer {
            data: traffic::packet(&mut rng, content, length),
            content,
            lane: Lane::Ordinary,
        };
        let offers: Vec<Offer> = (0..30_000 / (length + 6)).map(offer).collect();
        let mut driver = CoreTransmitter::new(&link, Engine::Verilator).unwrap().driver;
        let mut out = Vec::new();
        driver
            .feed(offers.iter().flat_map(|offer| Beat::frame(&offer.data)), 100, &mut out)
            .unwrap();
        let steady = &out[4096..];
        assert_eq!(
            steady[steady.len() - 1].cycle - steady[0].cycle + 1,
            steady.len() as u64,
            "{length}"
        );

        let stream = traffic::stream_of(&link, &offers).unwrap();
        let mut core = CoreReceiver::new(&link, Engine::Verilator).unwrap();
        let start = core.driver.cycle();
        assert_eq!(receive(&mut core, stream.bytes()).0.len(), offers.len());
        assert!(core.driver.last_input() - start <= stream.bytes().len() as u64 + 1, "{length}");
    }
}
