//! What frames hold: data as it really is, and data that imitates a marker.

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::links::tm::{Coding, Settings, marker};

/// What the frames of a stream hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Payload {
    /// Random bytes.
    Random,
    /// This byte, over and over.
    Constant(u8),
    /// The same, with a byte that is drawn for the stream.
    AnyConstant,
    /// A telemetry header that counts, then zeros.
    Idle,
    /// Bytes that count.
    Counting,
    /// Random bytes with the marker among them, at the same place in every frame.
    MarkerFixed,
    /// The same, at a place of its own in each frame.
    MarkerMoving,
    /// The same, once in 32 bytes on average.
    Markers,
}

impl Payload {
    /// Those that telemetry is tried with.
    pub const TELEMETRY: [Self; 7] = [
        Self::Random,
        Self::Constant(0),
        Self::AnyConstant,
        Self::Idle,
        Self::Counting,
        Self::MarkerFixed,
        Self::MarkerMoving,
    ];

    /// Each in turn of those that suit frames of any length.
    pub fn nth(index: usize) -> Self {
        let constant = Self::Constant([0x55, 0xAA, 0xFF, 0x20][index / 5 % 4]);
        [Self::Random, Self::Constant(0), constant, Self::Counting, Self::Markers][index % 5]
    }

    /// So many bytes, with `first` as the count or the drawn byte. A marker that stands once in a
    /// frame is placed by [`Self::frames`].
    pub fn bytes(self, length: usize, first: u8, marker: &[u8], rng: &mut StdRng) -> Vec<u8> {
        let (mut bytes, header) = (Vec::new(), [0x02, 0xA0, first, first, 0x18, 0x00]);
        while bytes.len() < length {
            match self {
                Self::Constant(byte) => bytes.push(byte),
                Self::AnyConstant => bytes.push(first),
                Self::Idle => bytes.push(header.get(bytes.len()).copied().unwrap_or(0)),
                Self::Counting => bytes.push(first.wrapping_add(bytes.len() as u8)),
                Self::Markers if rng.gen_ratio(1, 32) => bytes.extend(marker),
                _ => bytes.push(rng.r#gen()),
            }
        }
        bytes.truncate(length);
        bytes
    }

    /// So many frames for a telemetry link.
    pub fn frames(self, link: &Settings, count: usize, rng: &mut StdRng) -> Vec<Vec<u8>> {
        let sliced = matches!(link.coding(), Coding::SlicedLdpc { .. });
        let marker = if sliced { &marker::STANDARD } else { link.marker() };
        let (length, first) = (link.frame_bytes(), rng.r#gen::<u8>());
        let constant = [0x55, 0xFF, first][rng.gen_range(0..3)];
        let places = 0..=length.saturating_sub(marker.len());
        let fixed = rng.gen_range(places.clone());
        let frame = |index: usize| {
            let first = match self {
                Self::AnyConstant => constant,
                Self::Counting => first.wrapping_add((index * length) as u8),
                _ => first.wrapping_add(index as u8),
            };
            let mut frame = self.bytes(length, first, marker, rng);
            let place = match self {
                Self::MarkerFixed => fixed,
                Self::MarkerMoving => rng.gen_range(places.clone()),
                _ => length,
            };
            frame[place..].iter_mut().zip(marker).for_each(|(byte, marker)| *byte = *marker);
            if link.fecf() {
                FRAME_CRC.seal(&mut frame);
            }
            frame
        };
        (0..count).map(frame).collect()
    }
}
