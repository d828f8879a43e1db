//! What the primary headers of the three frame types have in common.

use super::{FrameType, fhec};
use crate::frame_layer::{big_endian, uslp};
use crate::links::tm::idle::HEADER_BYTES;

/// Whose frame it is, and its place in the sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The type that its version number gives.
    pub frame_type: FrameType,
    /// The spacecraft ID.
    pub spacecraft: usize,
    /// The virtual channel.
    pub channel: usize,
    /// The frame count of that channel.
    pub count: u64,
    /// The width of that count. A USLP frame may have none.
    pub count_bits: usize,
    /// The master channel frame count, which only TM frames have.
    pub master_count: Option<u8>,
}

impl Header {
    /// The header of `frame`, if it starts with one of any type. Zeros are none.
    pub fn read(frame: &[u8]) -> Option<Self> {
        let bytes = frame.get(..HEADER_BYTES).filter(|bytes| **bytes != [0; HEADER_BYTES])?;
        let id = big_endian(&bytes[..2]) as usize;
        let (frame_type, spacecraft, channel, count, count_bits) = match id >> 14 {
            0 => (FrameType::Tm, id >> 4, id >> 1 & 7, u64::from(bytes[3]), 8),
            1 => (FrameType::Aos, id >> 6 & 255, id & 63, big_endian(&bytes[2..5]), 24),
            _ => {
                let uslp::Header { spacecraft, channel, count, count_bytes, .. } =
                    uslp::Header::read(frame).filter(|uslp| uslp.frame_bytes == frame.len())?;
                (FrameType::Uslp, spacecraft, channel, count, 8 * count_bytes)
            }
        };
        let master_count = (frame_type == FrameType::Tm).then_some(bytes[2]);
        Some(Self { frame_type, spacecraft, channel, count, count_bits, master_count })
    }

    /// The header of an AOS frame that has its error control field, if that can put it right.
    pub fn corrected(frame: &[u8]) -> Option<Self> {
        let (&[a, b, c, d, e, f], rest) = frame.split_first_chunk()?;
        let [a, b, f] = fhec::correct([a, b, f], u16::from_be_bytes(*rest.first_chunk()?))?;
        Self::read(&[a, b, c, d, e, f])
    }

    /// The number of values that the count has.
    pub fn modulus(&self) -> u64 {
        1 << self.count_bits
    }

    /// The frames that the count says lie between one with the count `earlier` and this one.
    pub fn frames_since(&self, earlier: u64) -> u64 {
        self.count.wrapping_sub(earlier).wrapping_sub(1) % self.modulus()
    }
}
