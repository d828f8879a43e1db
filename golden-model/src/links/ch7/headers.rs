//! The headers of encapsulation packets (7.2.1) and of transport packets (7.3.1).

use crate::codes::golay;

/// The length of an encapsulation packet's header.
pub const EP_HEADER_BYTES: usize = 6;
/// The length of a transport packet's header.
pub const TP_HEADER_BYTES: usize = 4;
/// The offset of a transport packet in which no encapsulation packet starts.
pub const NO_OFFSET: usize = 0x7FF;
/// What AcraNetwork writes instead of [`NO_OFFSET`].
pub const ACRA_NO_OFFSET: usize = 0x3FF;
/// Every byte of a fill packet (7.2.2.1).
pub const FILL_BYTE: u8 = 0xAA;

/// Which part of its source packet an encapsulation packet holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Fragment {
    /// All of it.
    #[default]
    Complete,
    /// The first of several.
    First,
    /// Neither the first nor the last.
    Middle,
    /// The last of several.
    Last,
}

impl Fragment {
    /// The part that does or does not start and end its packet.
    pub fn new(starts: bool, ends: bool) -> Self {
        match (starts, ends) {
            (true, true) => Self::Complete,
            (true, false) => Self::First,
            (false, false) => Self::Middle,
            (false, true) => Self::Last,
        }
    }

    /// Whether it starts its packet.
    pub fn starts(self) -> bool {
        matches!(self, Self::Complete | Self::First)
    }

    /// Whether it ends its packet.
    pub fn ends(self) -> bool {
        matches!(self, Self::Complete | Self::Last)
    }
}

/// The fields of figure 7-3. The default is an empty fill packet.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct EpHeader {
    /// Whether the payload ends with a CRC.
    pub crc: bool,
    /// The code of the source packet's type.
    pub content: u8,
    /// The part of the source packet.
    pub fragment: Fragment,
    /// The payload's length, its CRC included.
    pub length: u16,
}

impl EpHeader {
    /// The two codewords.
    pub fn to_bytes(self) -> Vec<u8> {
        let flags = u16::from(self.crc) << 7 | u16::from(self.content) << 2 | self.fragment as u16;
        [flags << 4 | self.length >> 12, self.length].map(golay::to_bytes).concat()
    }

    /// The fields of two decoded words.
    pub fn from_words(first: u16, second: u16) -> Self {
        use Fragment::{Complete, First, Last, Middle};
        Self {
            crc: first & 0x800 != 0,
            content: (first >> 6 & 15) as u8,
            fragment: [Complete, First, Middle, Last][usize::from(first >> 4 & 3)],
            length: first << 12 | second,
        }
    }
}

/// The header of a transport packet of version 1 (figures 7-20 and 7-21).
pub fn tp_header(stream_id: u8, low_latency: bool, offset: usize) -> Vec<u8> {
    [&[stream_id << 4][..], &golay::to_bytes(u16::from(low_latency) << 11 | offset as u16)].concat()
}
