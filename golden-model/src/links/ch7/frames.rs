//! The verdict on a packet, and the two ends as those of a link of frames and symbols.

use super::{Content, Lane, Packet, PacketReceiver, PacketTransmitter, Settings};
use crate::codes::golay;
use crate::options::Choice;
use crate::soft;
use crate::stream::{Detail, Error, Frame, Receiver, Transmitter, Verdict};
use crate::symbols::Symbols;

/// The frame check sequence of an Ethernet frame.
pub fn fcs(frame: &[u8]) -> [u8; 4] {
    crc32fast::hash(frame).to_le_bytes()
}

/// Whether an Ethernet frame ends with its frame check sequence.
pub fn fcs_holds(frame: &[u8]) -> bool {
    frame.split_last_chunk().is_some_and(|(body, check)| !body.is_empty() && fcs(body) == *check)
}

/// The value of a test counter packet, if it has one.
pub fn counter_of(packet: &Packet) -> Option<u16> {
    let is_counter = packet.content == Content::TestCounter && packet.data.len() == 3;
    is_counter.then(|| golay::from_bytes(&packet.data).ok()).flatten()
}

/// Whether a packet is the link's own test counter, which is data only to one who asks for it.
pub fn is_overhead(link: &Settings, content: Content) -> bool {
    content == Content::TestCounter && link.contents().is_empty()
}

/// A packet as the report shows it.
pub fn to_frame(link: &Settings, packet: Packet) -> Frame {
    let fcs = (packet.content == Content::Ethernet).then(|| fcs_holds(&packet.data));
    let mut details = vec![
        ("content", Detail::Word(packet.content.word())),
        ("low_latency", Detail::Flag(packet.lane == Lane::LowLatency)),
        ("crc", Detail::Flag(packet.has_crc)),
        ("fragmented", Detail::Flag(packet.fragmented)),
    ];
    details.extend(fcs.map(|holds| ("fcs", Detail::Flag(holds))));
    details.extend(counter_of(&packet).map(|value| ("counter", Detail::Count(value.into()))));
    let verdict = match packet.bad {
        true => Verdict::Bad,
        false if packet.is_confirmed(link) || fcs == Some(true) => Verdict::Good,
        false => Verdict::Unchecked,
    };
    let position = packet.transport_packet * link.frame_bits() as u64;
    Frame { data: packet.data, verdict, position, details }
}

/// Packs symbols into bytes by their sign.
#[derive(Default)]
pub struct Slicer(Vec<i8>);

impl Slicer {
    /// The whole bytes so far, and at the end of the stream the last one too.
    pub fn bytes(&mut self, symbols: &[i8], ends: bool) -> Vec<u8> {
        self.0.extend(symbols);
        let count = if ends { self.0.len() } else { self.0.len() / 8 * 8 };
        let bytes = soft::signs(&self.0[..count]);
        self.0.drain(..count);
        bytes
    }
}

struct OneType(Box<dyn PacketTransmitter>, Content);

impl Transmitter for OneType {
    fn push(&mut self, frame: &[u8], out: &mut Symbols) -> Result<(), Error> {
        self.0.send(frame, self.1, Lane::Ordinary, out)
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        self.0.finish(out)
    }

    fn cycles(&self) -> Option<u64> {
        self.0.cycles()
    }
}

/// Sends every frame as an ordinary packet of the link's first type.
pub fn sender(link: &Settings, packets: Box<dyn PacketTransmitter>) -> Box<dyn Transmitter> {
    Box::new(OneType(packets, link.default_content()))
}

struct Sliced {
    link: Settings,
    slicer: Slicer,
    receiver: Box<dyn PacketReceiver>,
}

impl Sliced {
    fn take(&mut self, symbols: &[i8], ends: bool, out: &mut Vec<Frame>) -> Result<(), Error> {
        let mut packets = Vec::new();
        self.receiver.push(&self.slicer.bytes(symbols, ends), &mut packets)?;
        if ends {
            self.receiver.finish(&mut packets)?;
        }
        packets.retain(|packet| !is_overhead(&self.link, packet.content));
        out.extend(packets.into_iter().map(|packet| to_frame(&self.link, packet)));
        Ok(())
    }
}

impl Receiver for Sliced {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        self.take(symbols, false, out)
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        self.take(&[], true, out)
    }

    fn cycles(&self) -> Option<u64> {
        self.receiver.cycles()
    }
}

/// Takes symbols, and reports each packet as a frame.
pub fn reporter(link: &Settings, receiver: Box<dyn PacketReceiver>) -> Box<dyn Receiver> {
    Box::new(Sliced { link: link.clone(), slicer: Slicer::default(), receiver })
}
