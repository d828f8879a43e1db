//! What a channel does to a stream, and what streams carry.

use std::ops::Range;

use rand::Rng;
use rand::rngs::StdRng;
use spacefec_model::channel::noise_alone;
use spacefec_model::stream::SOFT_LEVEL;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Deletion,
    Insertion,
    /// All that follows is inverted.
    Flip,
    Fade,
}

#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: Kind,
    /// The symbols that it touches.
    pub touched: Range<usize>,
    /// What stands in their place.
    symbols: Vec<i8>,
}

impl Fault {
    /// A fault at one of `places`, of one symbol up to `longest`. Each power of two is as likely
    /// as another to bound the length, and one fault in sixteen has the greatest.
    pub fn random(rng: &mut StdRng, places: Range<usize>, longest: usize) -> Self {
        let kind = [Kind::Deletion, Kind::Insertion, Kind::Flip, Kind::Fade][rng.gen_range(0..4)];
        let bound = longest.min(1 << rng.gen_range(0..=longest.next_power_of_two().ilog2()));
        let length = if rng.gen_ratio(1, 16) { longest } else { rng.gen_range(1..=bound) };
        let junk = match rng.gen_range(0..4) {
            0 => vec![0; length],
            1 => vec![if rng.r#gen() { SOFT_LEVEL } else { -SOFT_LEVEL }; length],
            _ => noise_alone(length, rng.r#gen()),
        };
        let at = rng.gen_range(places);
        let (touched, symbols) = match kind {
            Kind::Deletion => (at..at + length, Vec::new()),
            Kind::Insertion => (at..at, junk),
            Kind::Flip => (at..at, Vec::new()),
            Kind::Fade => (at..at + length, junk),
        };
        Self { kind, touched, symbols }
    }

    pub fn apply(&self, soft: &[i8]) -> Vec<i8> {
        let sign = if self.kind == Kind::Flip { -1 } else { 1 };
        let behind = soft[self.touched.end..].iter().map(|symbol| sign * symbol);
        soft[..self.touched.start].iter().chain(&self.symbols).copied().chain(behind).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Payload {
    Random,
    Zero,
    Constant(u8),
    Counting,
    /// Random, with the link's marker in it once in 32 bytes on average.
    Markers,
}

impl Payload {
    /// Each kind in turn.
    pub fn nth(index: usize) -> Self {
        let constant = Self::Constant([0x55, 0xAA, 0xFF, 0x20][index / 5 % 4]);
        [Self::Random, Self::Zero, constant, Self::Counting, Self::Markers][index % 5]
    }

    pub fn bytes(self, length: usize, marker: &[u8], rng: &mut StdRng) -> Vec<u8> {
        let (mut bytes, first) = (Vec::new(), rng.r#gen::<u8>());
        while bytes.len() < length {
            match self {
                Self::Markers if rng.gen_ratio(1, 32) => bytes.extend(marker),
                Self::Random | Self::Markers => bytes.push(rng.r#gen()),
                Self::Zero => bytes.push(0),
                Self::Constant(byte) => bytes.push(byte),
                Self::Counting => bytes.push(first.wrapping_add(bytes.len() as u8)),
            }
        }
        bytes.truncate(length);
        bytes
    }
}
