//! The headers of a USLP frame (CCSDS 732.1-B), which serves both directions.

use super::big_endian;

/// The length of a primary header without its frame count.
pub const HEADER_BYTES: usize = 7;
/// The greatest spacecraft ID.
pub const LAST_SPACECRAFT: usize = 0xFFFF;
/// The greatest MAP ID.
pub const LAST_MAP: usize = 15;

/// The construction rules, in the top three bits of the data field's header.
pub mod rule {
    /// A stream of packets across frames of fixed length, with a first header pointer.
    pub const PACKETS: u8 = 0;
    /// The start of a private unit, with a pointer to its last byte. Idle frames have this rule.
    pub const PRIVATE: u8 = 1;
    /// A stream of bytes in frames of variable length.
    pub const STREAM: u8 = 3;
    /// A unit's first segment.
    pub const FIRST: u8 = 4;
    /// A segment between its first and its last.
    pub const MIDDLE: u8 = 5;
    /// Its last segment.
    pub const LAST: u8 = 6;
    /// A whole unit.
    pub const WHOLE: u8 = 7;
}

/// The protocol IDs, in the low five bits of the data field's header.
pub mod protocol {
    /// Space packets or encapsulation packets.
    pub const PACKETS: u8 = 0;
    /// The control commands of COP-1.
    pub const COP_1: u8 = 1;
    /// Idle data.
    pub const IDLE: u8 = 31;
}

/// Whether a frame that starts with this byte has the version number 1100.
pub fn is_version(first: u8) -> bool {
    first >> 4 == 0b1100
}

/// The length that the frame at the start of `bytes` gives itself, once the field has arrived.
pub fn length(bytes: &[u8]) -> Option<usize> {
    bytes.get(4..6).map(|field| big_endian(field) as usize + 1)
}

/// The spacecraft ID and virtual channel of a USLP frame, from its first four bytes.
pub fn address(bytes: &[u8]) -> Option<(usize, usize)> {
    let word = big_endian(bytes.get(..4).filter(|start| is_version(start[0]))?) as usize;
    Some((word >> 12 & LAST_SPACECRAFT, word >> 5 & 63))
}

/// A primary header that is not truncated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    /// The spacecraft ID.
    pub spacecraft: usize,
    /// Whether that ID is the destination's, as on the uplink.
    pub destination: bool,
    /// The virtual channel.
    pub channel: usize,
    /// The multiplexer access point.
    pub map: usize,
    /// The length of the whole frame.
    pub frame_bytes: usize,
    /// Whether the frame bypasses sequence control.
    pub expedited: bool,
    /// Whether it holds a protocol control command.
    pub control: bool,
    /// Whether it has an Operational Control Field.
    pub ocf: bool,
    /// The length of its count, from 0 to 7.
    pub count_bytes: usize,
    /// The frame count of its virtual channel.
    pub count: u64,
}

impl Header {
    /// The header of `frame`, if it starts with a whole one.
    pub fn read(frame: &[u8]) -> Option<Self> {
        let (spacecraft, channel) = address(frame).filter(|_| frame[3] & 1 == 0)?;
        let flags = *frame.get(HEADER_BYTES - 1)?;
        let count_bytes = usize::from(flags & 7);
        Some(Self {
            spacecraft,
            destination: frame[2] & 8 != 0,
            channel,
            map: usize::from(frame[3] >> 1) & LAST_MAP,
            frame_bytes: length(frame)?,
            expedited: flags & 0x80 != 0,
            control: flags & 0x40 != 0,
            ocf: flags & 8 != 0,
            count_bytes,
            count: big_endian(frame[HEADER_BYTES..].get(..count_bytes)?),
        })
    }

    /// The header as it is sent.
    pub fn bytes(&self) -> Vec<u8> {
        let address = self.spacecraft << 12 | self.channel << 5 | self.map << 1;
        let first = 0b1100 << 28 | address as u32 | u32::from(self.destination) << 11;
        let service = u8::from(self.expedited) << 7 | u8::from(self.control) << 6;
        [
            &first.to_be_bytes()[..],
            &((self.frame_bytes - 1) as u16).to_be_bytes(),
            &[service | u8::from(self.ocf) << 3 | self.count_bytes as u8],
            &self.count.to_be_bytes()[8 - self.count_bytes..],
        ]
        .concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_that_spacepackets_wrote_is_read_and_written() {
        let bytes = hex::decode("C12348A400638107").unwrap();
        let header = Header::read(&bytes).unwrap();
        let Header { spacecraft, channel, map, frame_bytes, count, .. } = header;
        assert_eq!((spacecraft, channel, map, frame_bytes, count), (0x1234, 5, 2, 100, 7));
        assert!(header.destination && header.expedited && !header.control && !header.ocf);
        assert_eq!(header.bytes(), bytes);
    }
}
