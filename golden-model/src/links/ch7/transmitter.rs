//! The sending end: encapsulation, fragmentation, low-latency insertion and fill.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::pcm::Framer;
use super::{
    Content, EP_HEADER_BYTES, EpHeader, FILL_BYTE, Fragment, MOST_PACKET_BYTES, NO_OFFSET,
    Settings, chapter_11, tmns, tp_header,
};
use crate::codes::golay;
use crate::stream::Error;
use crate::symbols::Symbols;

/// How a packet is to travel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lane {
    /// Behind the packets before it.
    Ordinary,
    /// At the head of the next transport packet that has room (7.4.2).
    LowLatency,
}

/// The sending end of a chapter 7 link, on any engine.
pub trait PacketTransmitter: Send {
    /// Takes one packet and appends what is ready, ending a unit after each transport packet.
    fn send(
        &mut self,
        packet: &[u8],
        content: Content,
        lane: Lane,
        out: &mut Symbols,
    ) -> Result<(), Error>;

    /// Completes the last transport packet with fill.
    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error>;

    /// The low-latency packets that could never fit, and travelled as ordinary ones.
    fn diverted(&self) -> u64;

    /// The clock cycles so far, if hardware is simulated.
    fn cycles(&self) -> Option<u64> {
        None
    }
}

/// Refuses a packet that is not what its type says, or that this link does not carry.
pub fn check_packet(link: &Settings, packet: &[u8], content: Content) -> Result<(), Error> {
    let found = packet.len();
    let length = match content {
        _ if !link.carries(content) => Err(format!("its type is {content}; add that to --content")),
        _ if !(1..=MOST_PACKET_BYTES).contains(&found) => {
            Err(format!("it has {found} bytes; give 1 to {MOST_PACKET_BYTES}"))
        }
        Content::Ch11 => chapter_11::packet_length(packet),
        Content::Tmns => tmns::message_length(packet),
        Content::TestCounter => Ok(3),
        _ => Ok(found),
    };
    match length.map_err(Error::Input)? {
        wanted if wanted == found => Ok(()),
        wanted => Err(Error::Input(format!(
            "it has {found} bytes, but as a {content} packet it should have {wanted}; \
             correct the packet, or name its real type"
        ))),
    }
}

/// The model's sending end.
///
/// A transport packet leaves when there is enough to fill it, or when the next low-latency packet
/// does not fit beside those that wait.
pub struct Ch7Transmitter {
    link: Settings,
    framer: Option<Framer>,
    /// The ordinary encapsulation packets that wait, and the length of each that has not begun.
    stream: VecDeque<u8>,
    lengths: VecDeque<usize>,
    /// The bytes left of the packet in `stream` that has begun.
    begun: usize,
    /// What is left of a fill packet, which goes before `stream`.
    fill: VecDeque<u8>,
    /// The low-latency packets for the next transport packet, each with an end byte of FF.
    urgent: Vec<u8>,
    packets: usize,
    diverted: u64,
}

impl Ch7Transmitter {
    /// A transmitter at the start of a stream.
    pub fn new(link: &Settings) -> Self {
        Self {
            link: link.clone(),
            framer: link.minor_frame().map(Framer::new),
            stream: VecDeque::new(),
            lengths: VecDeque::new(),
            begun: 0,
            fill: VecDeque::new(),
            urgent: Vec::new(),
            packets: 0,
            diverted: 0,
        }
    }

    fn encapsulate(&self, payload: &[u8], content: Content, fragment: Fragment) -> Vec<u8> {
        let crc = self.link.ep_crc().map(|crc| crc.of(payload));
        let length = (payload.len() + self.link.crc_bytes()) as u16;
        let header = EpHeader { crc: crc.is_some(), content: content.code(), fragment, length };
        [&header.to_bytes(), payload, crc.as_slice().as_flattened()].concat()
    }

    fn queue(&mut self, source: &[u8], content: Content, out: &mut Symbols) {
        let pieces = source.chunks(self.link.fragment_bytes());
        let last = pieces.len() - 1;
        for (index, piece) in pieces.enumerate() {
            let packet = self.encapsulate(piece, content, Fragment::new(index == 0, index == last));
            self.lengths.push_back(packet.len());
            self.stream.extend(packet);
            self.send_full_packets(out);
        }
    }

    fn queue_urgent(&mut self, source: &[u8], content: Content, out: &mut Symbols) {
        let too_long = source.len() > self.link.low_latency_bytes();
        let needed = self.urgent.len() + source.len() + self.link.low_latency_overhead();
        if !self.urgent.is_empty() && (too_long || needed > self.link.payload_bytes()) {
            self.send_transport_packet(false, out);
        }
        if too_long {
            self.diverted += 1;
            return self.queue(source, content, out);
        }
        self.urgent.extend(self.encapsulate(source, content, Fragment::Complete));
        self.urgent.push(0xFF);
        self.send_full_packets(out);
    }

    fn send_full_packets(&mut self, out: &mut Symbols) {
        while self.urgent.len() + self.stream.len() >= self.link.payload_bytes() {
            self.send_transport_packet(false, out);
        }
    }

    fn send_transport_packet(&mut self, closing: bool, out: &mut Symbols) {
        let offset = self.urgent.len() + self.fill.len() + self.begun;
        let offset = if offset < self.link.payload_bytes() { offset } else { NO_OFFSET };
        let stream_id = self.link.stream_id().unwrap_or(0);
        let mut packet = tp_header(stream_id, !self.urgent.is_empty(), offset);
        if let Some(end_byte) = self.urgent.last_mut() {
            *end_byte = 0;
        }
        packet.append(&mut self.urgent);
        while let room @ 1.. = self.link.tp_bytes() - packet.len() {
            if !self.fill.is_empty() {
                packet.extend(self.fill.drain(..room.min(self.fill.len())));
            } else if self.begun > 0 {
                packet.extend(self.stream.drain(..room.min(self.begun)));
                self.begun = self.begun.saturating_sub(room);
            } else if let Some(length) = self.lengths.pop_front() {
                self.begun = length;
            } else {
                self.start_fill(room, closing);
            }
        }
        match &mut self.framer {
            Some(framer) => framer.push(&packet, out),
            None => out.push_bytes(&packet),
        }
        out.end_unit();
    }

    /// Fill whose header does not fit runs on: briefly, or to the end of a closing stream.
    fn start_fill(&mut self, room: usize, closing: bool) {
        let runs_on = room < EP_HEADER_BYTES && closing;
        let total = room + if runs_on { self.link.payload_bytes() } else { 0 };
        let length = total.saturating_sub(EP_HEADER_BYTES);
        self.fill.extend(EpHeader { length: length as u16, ..EpHeader::default() }.to_bytes());
        self.fill.resize(EP_HEADER_BYTES + length, FILL_BYTE);
    }
}

impl PacketTransmitter for Ch7Transmitter {
    fn send(
        &mut self,
        packet: &[u8],
        content: Content,
        lane: Lane,
        out: &mut Symbols,
    ) -> Result<(), Error> {
        check_packet(&self.link, packet, content)?;
        let source = match content {
            Content::Ch11 => Cow::Owned(chapter_11::to_source_packet(packet)),
            Content::Tmns => Cow::Owned(tmns::to_source_packet(packet)),
            _ => Cow::Borrowed(packet),
        };
        if lane == Lane::LowLatency {
            self.queue_urgent(&source, content, out);
            return Ok(());
        }
        self.queue(&source, content, out);
        self.packets += 1;
        if let Some(period) = self.link.test_counter().filter(|&n| self.packets.is_multiple_of(n)) {
            let counter = (self.packets / period - 1) as u16;
            self.queue(&golay::to_bytes(counter), Content::TestCounter, out);
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Symbols) -> Result<(), Error> {
        while self.urgent.len() + self.fill.len() + self.stream.len() > 0 {
            self.send_transport_packet(true, out);
        }
        Ok(())
    }

    fn diverted(&self) -> u64 {
        self.diverted
    }
}
