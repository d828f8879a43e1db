//! Random packets of every type, and random damage to a stream.

use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use spacefec_model::codes::golay;
use spacefec_model::links::ch7::{
    Ch7Transmitter, Content, EpHeader, Fragment, Lane, PacketTransmitter, Settings,
};
use spacefec_model::options::Choice;
use spacefec_model::stream::Error;
use spacefec_model::symbols::Symbols;

use crate::Load;

/// A packet to send.
#[derive(Clone, Debug)]
pub struct Offer {
    /// Its bytes.
    pub data: Vec<u8>,
    /// Its type.
    pub content: Content,
    /// How it is to travel.
    pub lane: Lane,
}

/// A chapter 11 packet with right checksums, and `spare` words of fill more than it needs.
pub fn chapter_11_packet(rng: &mut StdRng, data_bytes: usize, flags: u8, spare: usize) -> Vec<u8> {
    let sum = |bytes: &[u8], unit: usize| {
        let number = |unit: &[u8]| unit.iter().rfold(0, |n, &byte| n << 8 | u64::from(byte));
        bytes.chunks(unit.max(1)).map(number).sum::<u64>().to_le_bytes()[..unit].to_vec()
    };
    let (headers, checksum) =
        (if flags < 0x80 { 24 } else { 36 }, [0, 1, 2, 4][usize::from(flags & 3)]);
    let length = (headers + data_bytes + checksum).next_multiple_of(4) + 4 * spare;
    let mut packet = Load::bytes(rng, length - checksum);
    packet[..2].copy_from_slice(&[0x25, 0xEB]);
    packet[4..8].copy_from_slice(&(length as u32).to_le_bytes());
    packet[8..12].copy_from_slice(&(data_bytes as u32).to_le_bytes());
    packet[14] = flags;
    packet.splice(22..24, sum(&packet[..22], 2));
    packet[headers + data_bytes..].fill(0xFF);
    packet.extend(sum(&packet[headers..], checksum));
    packet
}

/// A packet of this type, of `length` bytes if the type allows.
pub fn packet(rng: &mut StdRng, content: Content, length: usize) -> Vec<u8> {
    match content {
        Content::Ch11 => {
            let (flags, spare) = (rng.r#gen(), rng.gen_range(0..6_usize).saturating_sub(2));
            chapter_11_packet(rng, length.saturating_sub(24), flags, spare)
        }
        Content::Tmns => {
            let mut message = Load::bytes(rng, length.max(24));
            message[1] &= 15;
            message[12..16].copy_from_slice(&(length.max(24) as u32).to_be_bytes());
            message
        }
        Content::TestCounter => golay::to_bytes(rng.r#gen()).to_vec(),
        _ => Load::bytes(rng, length),
    }
}

/// Packets of the link's types, in both lanes, with lengths near every limit.
pub fn mixed(rng: &mut StdRng, link: &Settings, count: usize) -> Vec<Offer> {
    let contents: Vec<Content> =
        Content::ALL.iter().copied().filter(|&c| link.carries(c)).collect();
    let payload = link.payload_bytes();
    let limits =
        [2, payload - 6, link.fragment_bytes(), link.max_packet_bytes(), link.low_latency_bytes()];
    let offer = |_| {
        let lane = if rng.gen_ratio(1, 3) { Lane::LowLatency } else { Lane::Ordinary };
        let near = limits.choose(rng).copied().filter(|&limit| limit <= 4200);
        let length = match (rng.gen_range(0..4), near) {
            (0, Some(limit)) => (limit + rng.gen_range(0..3)).saturating_sub(1).max(1),
            (1, _) => rng.gen_range(1..=3 * payload),
            _ => rng.gen_range(1..=payload / 3 + 1),
        };
        let content = contents[rng.gen_range(0..contents.len())];
        Offer { data: packet(rng, content, length), content, lane }
    };
    (0..count).map(offer).collect()
}

/// Equal packets of the link's own type that fill about `frames` transport packets or more.
pub fn steady(rng: &mut StdRng, link: &Settings, frames: usize) -> Vec<Offer> {
    let (content, length) = (link.default_content(), link.max_packet_bytes().min(1500));
    let offer = |_| Offer { data: packet(rng, content, length), content, lane: Lane::Ordinary };
    (0..16 * frames).map(offer).collect()
}

/// Sends packets and completes the stream.
pub fn transmit(
    transmitter: &mut dyn PacketTransmitter,
    offers: &[Offer],
) -> Result<Symbols, Error> {
    let mut stream = Symbols::default();
    for offer in offers {
        transmitter.send(&offer.data, offer.content, offer.lane, &mut stream)?;
    }
    transmitter.finish(&mut stream).map(|()| stream)
}

/// The model's stream for these packets.
pub fn stream_of(link: &Settings, offers: &[Offer]) -> Result<Symbols, Error> {
    transmit(&mut Ch7Transmitter::new(link), offers)
}

/// A header that noise might spell.
fn odd_header(rng: &mut StdRng) -> Vec<u8> {
    let lengths = [0, 1, 2, 3, rng.gen_range(0..40), 0x800, 0xFFFF];
    let (crc, content, fragment) =
        (rng.r#gen(), rng.gen_range(0..9), Fragment::new(rng.r#gen(), rng.r#gen()));
    EpHeader { crc, content, fragment, length: lengths[rng.gen_range(0..lengths.len())] }.to_bytes()
}

/// Gives one transport packet in `one_in` a fault of some kind, or loses it.
pub fn damage_packets(rng: &mut StdRng, link: &Settings, stream: &[u8], one_in: u32) -> Vec<u8> {
    let (mut damaged, payload) = (Vec::new(), link.payload_bytes());
    for mut packet in stream.chunks(link.tp_bytes()).map(<[u8]>::to_vec) {
        let word = golay::from_bytes(&packet[1..]).word;
        let offsets = [0, 1, 0x3FF, 0x7FF, payload - 1, payload, rng.gen_range(0..0x800)];
        let at = Some(4 + usize::from(word & 0x7FF)).filter(|&at| at < packet.len()).unwrap_or(4);
        let mut overwrite = |at: usize, bytes: &[u8]| {
            packet[at..].iter_mut().zip(bytes).for_each(|(byte, new)| *byte = *new);
        };
        match rng.gen_range(0..10 * one_in) {
            0 => continue,
            1 => packet[0] ^= 1 << rng.gen_range(0..8),
            2 => packet[rng.gen_range(1..4)] ^= 0x1E,
            3 => overwrite(1, &golay::to_bytes(word & 0x800 | offsets[rng.gen_range(0..7)] as u16)),
            4 => overwrite(1, &golay::to_bytes(word ^ 0x800)),
            5 => overwrite(at, &odd_header(rng)),
            6 => overwrite(at, &(0..8).flat_map(|_| odd_header(rng)).collect::<Vec<u8>>()),
            7 => overwrite(4, &odd_header(rng)),
            8 => packet[(at + rng.gen_range(0..6)).min(payload)] ^= 0x55,
            9 => packet
                .iter_mut()
                .for_each(|byte| *byte ^= rng.r#gen::<u8>() & rng.r#gen::<u8>() & 0x11),
            _ => {}
        }
        damaged.extend(packet);
    }
    damaged
}

/// Puts noise around a PCM stream, and gives one frame in `one_in` wrong bits, a slip, a change of
/// polarity, a fade or a copy of the sync pattern.
pub fn damage_frames(rng: &mut StdRng, link: &Settings, stream: &Symbols, one_in: u32) -> Vec<u8> {
    let length = link.frame_bits();
    let sync_bits = link.minor_frame().map_or(0, |frame| frame.sync_bits);
    let noise = |rng: &mut StdRng, most: usize| -> Vec<bool> {
        let bits = if rng.r#gen() { 0 } else { rng.gen_range(1..most) };
        (0..bits).map(|_| rng.r#gen()).collect()
    };
    let (mut damaged, mut inverted) = (noise(rng, 100), rng.gen_ratio(1, 3));
    for frame in stream.iter().collect::<Vec<bool>>().chunks(length) {
        let (mut frame, at) = (frame.to_vec(), rng.gen_range(0..length - sync_bits));
        frame.iter_mut().for_each(|bit| *bit ^= inverted);
        match rng.gen_range(0..9 * one_in) {
            0 => frame[at] ^= true,
            1 | 2 => (0..rng.gen_range(1..9)).for_each(|_| frame[rng.gen_range(0..16)] ^= true),
            3 => drop(frame.drain(at..at + rng.gen_range(1..12))),
            4 => drop(frame.splice(at..at, vec![true; rng.gen_range(1..12)])),
            5 => {
                frame[at..].iter_mut().for_each(|bit| *bit ^= true);
                inverted = !inverted;
            }
            6 => frame[..at].fill(false),
            7 => frame.extend(noise(rng, 2 * length)),
            8 => {
                frame.copy_within(..sync_bits, at);
                frame[..8 * rng.gen_range(0..2)].fill(false);
            }
            _ => {}
        }
        damaged.extend(frame);
    }
    damaged.extend(noise(rng, 2 * length));
    damaged.into_iter().collect::<Symbols>().bytes().to_vec()
}
