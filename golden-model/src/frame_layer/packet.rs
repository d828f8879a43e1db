//! Space packets (CCSDS 133.0-B) and encapsulation packets (133.1-B), which may share a channel.

use super::big_endian;
use crate::stream::{Error, Framing};

/// The length of a space packet's primary header.
pub const HEADER_BYTES: usize = 6;
/// The length of the shortest space packet.
pub const SHORTEST_BYTES: usize = HEADER_BYTES + 1;
/// The length of the longest space packet.
pub const LONGEST_SPACE_BYTES: usize = HEADER_BYTES + 65536;
/// The longest encapsulation packet that is carried here. Its header could express 4 GiB.
pub const MOST_BYTES: usize = 1 << 20;
/// The APID of an idle packet.
pub const IDLE_APID: usize = 0x7FF;
/// The bytes of an idle packet ahead of its length field.
pub const IDLE_HEADER: [u8; 4] = [0x07, 0xFF, 0xC0, 0x00];
/// The data of the idle packets that are made here.
pub const IDLE_FILL: u8 = 0x55;

/// For a reader of packets back to back.
pub const FRAMING: Framing = Framing::Variable {
    most: MOST_BYTES,
    header: 1,
    length: |start| match length(start) {
        Length::Known(bytes) | Length::Needs(bytes) => Ok(bytes),
        Length::NoPacket => Err(NO_PACKET.to_owned()),
    },
};

const NO_PACKET: &str = "it has the header of neither a space packet (version 000) nor an \
                         encapsulation packet (111); give whole packets, and text as hex";
const SPACE: u8 = 0b000;
const ENCAPSULATION: u8 = 0b111;

/// What the first bytes of a packet say of its length.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// The whole packet has so many bytes.
    Known(usize),
    /// The header has so many bytes, and not all of them are here.
    Needs(usize),
    /// No packet starts so.
    NoPacket,
}

/// The length of the packet that begins with `start`.
pub fn length(start: &[u8]) -> Length {
    let Some(&first) = start.first() else { return Length::Needs(1) };
    let (header, field, more) = match (first >> 5, first & 3) {
        (SPACE, _) => (HEADER_BYTES, 2, SHORTEST_BYTES),
        (ENCAPSULATION, 0) if is_idle(start) => return Length::Known(1),
        (ENCAPSULATION, code @ 1..) => (1 << code, 1 << (code - 1), 0),
        _ => return Length::NoPacket,
    };
    match start.get(header - field..header).map(|field| big_endian(field) as usize + more) {
        None => Length::Needs(header),
        Some(bytes) if bytes < header => Length::NoPacket,
        Some(bytes) => Length::Known(bytes),
    }
}

/// Refuses what is not exactly one packet.
pub fn check(packet: &[u8]) -> Result<(), Error> {
    let bytes = packet.len();
    Err(Error::Input(match length(packet) {
        Length::Known(stated) if stated == bytes => return Ok(()),
        Length::Known(stated) => format!(
            "the packet has {bytes} bytes, and its length field says {stated}; in a space packet \
             the field must hold the length less 7"
        ),
        Length::Needs(header) => {
            format!("the packet has {bytes} bytes, and its header alone {header}; complete it")
        }
        Length::NoPacket => NO_PACKET.to_owned(),
    }))
}

/// Takes the first packet off `bytes`, if all of it is there.
pub fn take<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let Length::Known(length) = length(bytes) else { return None };
    let (packet, rest) = bytes.split_at_checked(length)?;
    *bytes = rest;
    Some(packet)
}

/// The packets of `unit`, if it is exactly a series of them.
pub fn series(mut unit: &[u8]) -> Option<Vec<&[u8]>> {
    let packets = std::iter::from_fn(|| take(&mut unit)).collect();
    unit.is_empty().then_some(packets)
}

/// The application process ID of a space packet.
pub fn apid(start: &[u8]) -> Option<usize> {
    start.get(..2).filter(|id| id[0] >> 5 == SPACE).map(|id| big_endian(id) as usize & 0x7FF)
}

/// Whether the packet that begins with `start` is an idle one, of either kind.
pub fn is_idle(start: &[u8]) -> bool {
    apid(start) == Some(IDLE_APID) || start.first().is_some_and(|first| first & 0xFC == 0xE0)
}

/// The idle packet of that length, from [`SHORTEST_BYTES`] to [`LONGEST_SPACE_BYTES`].
pub fn idle(bytes: usize) -> Vec<u8> {
    let mut packet = [&IDLE_HEADER[..], &((bytes - SHORTEST_BYTES) as u16).to_be_bytes()].concat();
    packet.resize(bytes, IDLE_FILL);
    packet
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_header_gives_its_length() {
        for (start, expected) in [
            ("0864C0000000", Length::Known(7)),
            ("0864C000FFFF", Length::Known(65542)),
            ("0864C000FF", Length::Needs(6)),
            ("E0", Length::Known(1)),
            ("FD09", Length::Known(9)),
            ("FE000102", Length::Known(258)),
            ("FF00000000010000", Length::Known(65536)),
            ("FF00", Length::Needs(8)),
            ("FD01", Length::NoPacket),
            ("FC", Length::NoPacket),
            ("55", Length::NoPacket),
        ] {
            assert_eq!(length(&hex::decode(start).unwrap()), expected, "{start}");
        }
    }

    #[test]
    fn an_idle_packet_is_known_by_its_apid_or_protocol_alone() {
        assert_eq!(hex::encode(idle(9)), "07ffc0000002555555");
        assert!(is_idle(&[0x0F, 0xFF]) && is_idle(&[0xE1, 2]));
        assert!(!is_idle(&[0x07, 0xFE]) && !is_idle(&[0xFF, 0xFF]));
    }
}
