//! The Proximity Link Transmission Unit (3.2), and what the sublayer reads in a frame's header.

use crate::codes::crc::{Crc, CrcCode};

/// The Attached Synchronization Marker (3.2.3.2).
pub const MARKER: [u8; 3] = [0xFA, 0xF3, 0x20];
/// Its length.
pub const MARKER_BITS: usize = 8 * MARKER.len();
/// [`MARKER`] as a number.
pub const MARKER_WORD: u32 = u32::from_be_bytes([0, MARKER[0], MARKER[1], MARKER[2]]);
/// One period of idle data (3.3.2.2).
pub const IDLE: [u8; 4] = [0x35, 0x2E, 0xF8, 0x53];
/// The Codeword Sync Marker of the LDPC code (3.4.4.6).
pub const CODEWORD_MARKER: [u8; 8] = 0x0347_76C7_2728_95B0_u64.to_be_bytes();

/// The CRC-32 of annex C: x^32 + x^23 + x^21 + x^11 + x^2 + 1, from a register of zeros.
pub const CRC_32: CrcCode = CrcCode { bits: 32, polynomial: 0x00A0_0805, preset: 0 };
/// The calculator of [`CRC_32`].
pub static CRC: Crc = Crc::new(CRC_32);
/// Its length.
pub const CRC_BYTES: usize = 4;

/// The header of a version-3 frame, which is the shortest frame.
pub const VERSION_3_HEADER: usize = 5;
/// The header of a version-4 frame without its frame count.
pub const VERSION_4_HEADER: usize = 7;
/// The bytes that hold the length field of either version.
pub const LENGTH_BYTES: usize = 6;
/// The longest version-3 frame.
pub const LONGEST_VERSION_3: usize = 2048;

/// The kinds of frame that a PLTU can hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    /// A Proximity-1 frame.
    Three,
    /// A USLP frame.
    Four,
    /// A USLP frame with a truncated header, which has no length field.
    Truncated,
}

impl Version {
    /// The version of the frame that starts with these bytes, if it is a frame.
    pub fn of(start: &[u8]) -> Option<Self> {
        match *start {
            [0x80..=0xBF, ..] => Some(Self::Three),
            [0xC0..=0xCF, _, _, fourth, ..] if fourth & 1 == 1 => Some(Self::Truncated),
            [0xC0..=0xCF, ..] => Some(Self::Four),
            _ => None,
        }
    }

    /// The least length of such a frame.
    pub fn shortest(self) -> usize {
        if self == Self::Four { VERSION_4_HEADER } else { VERSION_3_HEADER }
    }

    /// The length that the header gives, if it has the field and `start` holds it.
    pub fn length(self, start: &[u8]) -> Option<usize> {
        let field = match (self, start) {
            (Self::Three, &[_, _, high, low, ..]) => [high & 7, low],
            (Self::Four, &[_, _, _, _, high, low, ..]) => [high, low],
            _ => return None,
        };
        Some(usize::from(u16::from_be_bytes(field)) + 1)
    }

    /// Makes `frame` one of this version, by writing the version and the length into it.
    ///
    /// # Panics
    /// If it is shorter than the header.
    pub fn stamp(self, frame: &mut [u8]) {
        let [high, low] = ((frame.len() - 1) as u16).to_be_bytes();
        if self == Self::Three {
            frame[0] = frame[0] & 0x3F | 0x80;
            (frame[2], frame[3]) = (frame[2] & 0xF8 | high, low);
        } else {
            frame[0] = frame[0] & 0x0F | 0xC0;
            frame[3] = frame[3] & 0xFE | u8::from(self == Self::Truncated);
        }
        if self == Self::Four {
            (frame[4], frame[5]) = (high, low);
        }
    }
}

/// The PLTU of a frame.
pub fn pltu(frame: &[u8]) -> Vec<u8> {
    [&MARKER, frame, &CRC.of(frame).to_be_bytes()].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shortest_frame_has_its_published_pltu() {
        assert_eq!(hex::encode_upper(pltu(&[0x80, 0, 0, 4, 0])), "FAF3208000000400BCC004E7");
    }

    #[test]
    fn a_published_uslp_header_gives_its_length() {
        let header = hex::decode("C12348A400638107").unwrap();
        assert_eq!(Version::of(&header), Some(Version::Four));
        assert_eq!(Version::Four.length(&header), Some(100));
    }
}
