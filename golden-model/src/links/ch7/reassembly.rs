//! Reads encapsulation packets (7.2) and joins their fragments (7.2.3).

use super::{
    Content, Count, Counts, EP_HEADER_BYTES, EpHeader, Fragment, Lane, Packet, Settings,
    chapter_11, tmns,
};
use crate::codes::golay;

/// How far [`Reassembler::read`] came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reached {
    /// The bytes ran out first.
    Nothing,
    /// The last byte of the encapsulation packet.
    End,
    /// A header word that cannot be corrected.
    BadWord,
}

/// The source packets of one lane.
pub(super) struct Reassembler {
    link: Settings,
    lane: Lane,
    /// The encapsulation packet being read: its header so far, and the bytes that it still lacks.
    header_bytes: Vec<u8>,
    header: EpHeader,
    left: usize,
    /// Where its payload starts in `open`, if it is wanted, and its CRC.
    payload_at: Option<usize>,
    trailer: Vec<u8>,
    /// The source packet being put together.
    open: Option<Packet>,
}

impl Reassembler {
    pub fn new(link: &Settings, lane: Lane) -> Self {
        Self {
            link: link.clone(),
            lane,
            header_bytes: Vec::new(),
            header: EpHeader::default(),
            left: 0,
            payload_at: None,
            trailer: Vec::new(),
            open: None,
        }
    }

    /// Whether the next byte starts an encapsulation packet.
    pub fn is_between_packets(&self) -> bool {
        self.header_bytes.is_empty()
    }

    /// Takes bytes from the front of `bytes`, up to the end of one encapsulation packet.
    pub fn read(&mut self, bytes: &mut &[u8], counts: &mut Counts) -> Reached {
        while self.header_bytes.len() < EP_HEADER_BYTES {
            let Some(&byte) = bytes.split_off_first() else { return Reached::Nothing };
            self.header_bytes.push(byte);
            let words = self.header_bytes.chunks_exact(3).map(|word| golay::from_bytes(word).ok());
            match words.collect::<Option<Vec<u16>>>().as_deref() {
                None => return Reached::BadWord,
                Some(&[first, second]) => self.begin(EpHeader::from_words(first, second), counts),
                Some(_) => {}
            }
        }
        let (taken, rest) = bytes.split_at(self.left.min(bytes.len()));
        let data_left = self.left.saturating_sub(if self.header.crc { 2 } else { 0 });
        let (data, trailer) = taken.split_at(data_left.min(taken.len()));
        (*bytes, self.left) = (rest, self.left - taken.len());
        self.trailer.extend(trailer);
        if let Some(open) = self.open.as_mut().filter(|_| self.payload_at.is_some()) {
            open.data.extend(data);
            if open.data.len() > self.link.max_packet_bytes() {
                counts.add(Count::TooLong);
                (self.open, self.payload_at) = (None, None);
            }
        }
        if self.left == 0 { Reached::End } else { Reached::Nothing }
    }

    /// Packets that are skipped, fill among them, may stand between two fragments.
    fn begin(&mut self, header: EpHeader, counts: &mut Counts) {
        (self.header, self.left, self.payload_at) = (header, header.length.into(), None);
        self.trailer.clear();
        let content = match Content::from_code(header.content) {
            None if header.content == 0 => return,
            None => return counts.add(Count::ReservedTypes),
            Some(content) if !self.link.carries(content) => return counts.add(Count::OtherTypes),
            Some(content) => content,
        };
        let continues = self.open.as_ref().is_some_and(|open| open.content == content);
        if header.fragment.starts()
            && (self.lane == Lane::Ordinary || header.fragment == Fragment::Complete)
        {
            let (data, lane) = (Vec::new(), self.lane);
            let new = Packet {
                data,
                content,
                lane,
                has_crc: true,
                fragmented: header.fragment != Fragment::Complete,
                bad: false,
                transport_packet: 0,
            };
            if self.open.replace(new).is_some() {
                counts.add(Count::Dropped);
            }
        } else if !continues {
            self.open = None;
            counts.add(Count::Dropped);
        }
        self.payload_at = self.open.as_ref().map(|open| open.data.len());
    }

    /// Accepts the encapsulation packet whose end was reached.
    pub fn accept(&mut self, counts: &mut Counts, out: &mut Vec<Packet>) {
        self.header_bytes.clear();
        let (Some(at), Some(open)) = (self.payload_at.take(), &mut self.open) else { return };
        let mut checks = self.link.accepted_crcs().iter().map(|crc| crc.of(&open.data[at..]));
        open.bad |= self.header.crc && !checks.any(|check| self.trailer == check);
        open.has_crc &= self.header.crc;
        let Some(mut packet) = self.open.take_if(|_| self.header.fragment.ends()) else { return };
        if packet.data.is_empty() {
            return counts.add(Count::Dropped);
        }
        packet.bad |= match packet.content {
            Content::Ch11 => !chapter_11::restore(&mut packet.data),
            Content::Tmns => !tmns::restore(&mut packet.data),
            _ => false,
        };
        packet.transport_packet = counts[Count::TransportPackets] - 1;
        counts.add(Count::Packets);
        out.push(packet);
    }

    /// Gives up what has begun.
    pub fn abandon(&mut self, counts: &mut Counts) {
        self.header_bytes.clear();
        if self.open.take().is_some() {
            counts.add(Count::Dropped);
        }
    }
}
