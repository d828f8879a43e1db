//! A stream of each link, and its receiver on any engine.

use std::ops::RangeInclusive;

use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::index;
use spacefec_fast::Fast;
use spacefec_gateware::links::prox1::receiver::CoreSettings;
use spacefec_gateware::spec::CoreSpec;
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::links::ch7::{self, Ch7Receiver, Content, Lane, Packet, PacketReceiver};
use spacefec_model::links::prox1::pltu::{CRC_BYTES, MARKER, Version};
use spacefec_model::links::prox1::receiver::ReceiverSettings;
use spacefec_model::links::prox1::{self, Code, Prox1Receiver, Prox1Transmitter};
use spacefec_model::links::tc::frames::FrameSettings;
use spacefec_model::links::tc::{self, TcReceiver, TcTransmitter};
use spacefec_model::options::Options;
use spacefec_model::soft;
use spacefec_model::stream::{Frame, Receiver, Verdict, receive, transmit};
use spacefec_model::symbols::Symbols;
use spacefec_sim::links::ch7::traffic::{Offer, stream_of};
use spacefec_sim::links::payload::Payload;
use spacefec_sim::{Engine, links};

/// The units of a stream, or about so many: CLTUs, PLTUs, LDPC codewords or minor frames.
const UNITS: usize = 12;

pub struct Stream {
    pub symbols: Symbols,
    /// Each frame, unlike any other, and the units in which it lies.
    pub frames: Vec<(Vec<u8>, RangeInclusive<usize>)>,
}

pub struct Link {
    pub name: &'static str,
    pub send: fn(&Options, Payload, &mut StdRng) -> Stream,
    pub receive: fn(&Options, Engine, &[i8]) -> Vec<Frame>,
}

pub const TC: Link = Link { name: "tc", send: send_tc, receive: receive_tc };
pub const PROX1: Link = Link { name: "prox1", send: send_prox1, receive: receive_prox1 };
pub const CH7: Link = Link { name: "ch7", send: send_ch7, receive: receive_ch7 };

fn send_tc(options: &Options, payload: Payload, rng: &mut StdRng) -> Stream {
    let link = tc::Settings::new(options).unwrap();
    let frame = |number: usize| {
        let length = rng.gen_range(8..=100);
        let mut frame = vec![0x20, 0x1B, 0, length as u8 - 1, number as u8];
        frame.extend(payload.bytes(length - frame.len(), rng.r#gen(), &link.coding().start(), rng));
        FRAME_CRC.seal(&mut frame);
        frame
    };
    let frames: Vec<Vec<u8>> = (0..UNITS).map(frame).collect();
    let symbols = transmit(&mut TcTransmitter::new(&link), &frames).unwrap();
    Stream { symbols, frames: frames.into_iter().zip((0..).map(|unit| unit..=unit)).collect() }
}

fn receive_tc(options: &Options, engine: Engine, soft: &[i8]) -> Vec<Frame> {
    let link = tc::Settings::new(options).unwrap();
    let cltus: Box<dyn Receiver> = match engine {
        Engine::Model => Box::new(TcReceiver::with(&link, &Fast)),
        _ => Box::new(links::tc::CoreReceiver::new(&link, engine).unwrap()),
    };
    receive(&mut *FrameSettings::new(&link, options).unwrap().receiver(cltus), soft).unwrap()
}

fn send_prox1(options: &Options, payload: Payload, rng: &mut StdRng) -> Stream {
    let link = prox1::Settings::new(options).unwrap();
    let mut end = link.acquisition_bytes;
    let frame = |number: usize| {
        let mut frame = vec![0, 0x2A, 0, 0, number as u8, 0, number as u8];
        frame.extend(payload.bytes(rng.gen_range(30..200), rng.r#gen(), &MARKER, rng));
        [Version::Three, Version::Four][number % 2].stamp(&mut frame);
        let (start, block) = (end, Code::BLOCK_BITS / 8);
        end += MARKER.len() + frame.len() + CRC_BYTES;
        let blocks = start / block..=(end - 1) / block;
        end += link.idle_bytes;
        (frame, if link.code == Code::Ldpc { blocks } else { number..=number })
    };
    let frames: Vec<(Vec<u8>, _)> = (0..UNITS).map(frame).collect();
    let data = Vec::from_iter(frames.iter().map(|(data, _)| data));
    Stream { symbols: transmit(&mut Prox1Transmitter::new(&link), &data).unwrap(), frames }
}

fn receive_prox1(options: &Options, engine: Engine, soft: &[i8]) -> Vec<Frame> {
    let mut receiver: Box<dyn Receiver> = match engine {
        Engine::Model => {
            Box::new(Prox1Receiver::with(&ReceiverSettings::new(options).unwrap(), &Fast))
        }
        _ => Box::new(
            links::prox1::CoreReceiver::new(&CoreSettings::read(options).unwrap(), engine).unwrap(),
        ),
    };
    receive(&mut *receiver, soft).unwrap()
}

/// Packets of both lanes, which differ in their length or else in their first byte.
fn send_ch7(options: &Options, payload: Payload, rng: &mut StdRng) -> Stream {
    let link = ch7::Settings::new(options).unwrap();
    let frame = link.minor_frame().unwrap();
    let marker = (frame.sync << (64 - frame.sync_bits)).to_be_bytes();
    let (marker, alike) = (&marker[..frame.sync_bits.div_ceil(8)], rng.gen_ratio(1, 3));
    let lengths = index::sample(rng, 3 * link.tp_bytes() / 2, 3 * UNITS / 2).into_vec();
    let offer = |(number, &length): (usize, &usize)| {
        let length = 8 + if alike { lengths[0] } else { length };
        let mut data = payload.bytes(length, rng.r#gen(), marker, rng);
        if alike {
            data[0] = number as u8;
        }
        let lane = if rng.gen_ratio(1, 4) { Lane::LowLatency } else { Lane::Ordinary };
        Offer { data, content: Content::App, lane }
    };
    let mut offers: Vec<Offer> = lengths.iter().enumerate().map(offer).collect();
    // The stream goes on behind the place of any fault, however short those packets are.
    let more = (0..UNITS).map(|number| vec![0xC0 | number as u8; link.tp_bytes() / 2]);
    offers.extend(more.map(|data| Offer { data, content: Content::App, lane: Lane::Ordinary }));
    let symbols = stream_of(&link, &offers).unwrap();

    // An ordinary packet starts where the one before it ends.
    let (packets, mut start) = (packets_of(&link, Engine::Model, symbols.bytes()), 0);
    assert!(offers.iter().all(|offer| packets.iter().any(|packet| packet.data == offer.data)));
    let placed = |packet: Packet| {
        let end = packet.transport_packet as usize;
        let ordinary = packet.lane == Lane::Ordinary;
        (packet.data, if ordinary { std::mem::replace(&mut start, end) } else { end }..=end)
    };
    Stream { frames: packets.into_iter().map(placed).collect(), symbols }
}

fn packets_of(link: &ch7::Settings, engine: Engine, bytes: &[u8]) -> Vec<Packet> {
    let mut receiver: Box<dyn PacketReceiver> = match engine {
        Engine::Model => Box::new(Ch7Receiver::new(link)),
        _ => Box::new(links::ch7::CoreReceiver::new(link, engine).unwrap()),
    };
    let mut packets = Vec::new();
    receiver.push(bytes, &mut packets).unwrap();
    receiver.finish(&mut packets).unwrap();
    packets
}

fn receive_ch7(options: &Options, engine: Engine, soft: &[i8]) -> Vec<Frame> {
    let link = ch7::Settings::new(options).unwrap();
    let judged = |packet: Packet| {
        let verdict = match packet.bad {
            true => Verdict::Bad,
            false if packet.is_confirmed(&link) => Verdict::Good,
            false => Verdict::Unchecked,
        };
        Frame { data: packet.data, verdict, position: 0, details: Vec::new() }
    };
    packets_of(&link, engine, &soft::signs(soft)).into_iter().map(judged).collect()
}
