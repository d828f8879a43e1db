//! Pattern matching, four bits of the pattern at 32 offsets in one byte shuffle.

use std::array::from_fn;

use super::Avx2;

/// The offsets that are counted together.
const BLOCK: usize = 128;

/// For four bits of a pattern, the wrong bits of each nibble; twice over, to fill a register.
pub(crate) type Table = [u8; 32];
pub(crate) type Sums = [u8; BLOCK];

#[derive(Clone, Debug)]
pub(crate) struct Matcher {
    avx2: Avx2,
    length: usize,
    patterns: Vec<Vec<Table>>,
    /// The four bits that start at each offset, the first lowest.
    nibbles: Vec<u8>,
}

impl Matcher {
    /// A matcher for patterns of one length, if the processor allows one.
    pub fn new(patterns: &[Vec<bool>]) -> Option<Self> {
        let table = |bits: &[bool]| {
            let is_wrong = |nibble: usize, bit: usize| (nibble >> bit & 1 == 1) != bits[bit];
            from_fn(|nibble| (0..bits.len()).filter(|&bit| is_wrong(nibble, bit)).count() as u8)
        };
        Some(Self {
            avx2: Avx2::detect()?,
            length: patterns[0].len(),
            patterns: patterns.iter().map(|bits| bits.chunks(4).map(table).collect()).collect(),
            nibbles: Vec::new(),
        })
    }

    /// Gives the wrong bits of each pattern at each offset where it fits within `bits`.
    pub fn search(&mut self, bits: &[bool], errors: &mut [Vec<u8>]) {
        let offsets = (bits.len() + 1).saturating_sub(self.length);
        let padded = offsets.next_multiple_of(BLOCK);
        self.nibbles.resize(padded + self.length, 0);
        let whole = bits.len().saturating_sub(3);
        let nibbles = &mut self.nibbles[..bits.len()];
        self.avx2.run(
            #[inline(always)]
            || {
                let from = |bit: usize| bits[bit.min(bits.len())..].iter().map(|&b| u8::from(b));
                let fours = from(0).zip(from(1)).zip(from(2).zip(from(3)));
                for (nibble, ((a, b), (c, d))) in nibbles.iter_mut().zip(fours) {
                    *nibble = a | b << 1 | c << 2 | d << 3;
                }
            },
        );
        for (at, nibble) in nibbles.iter_mut().enumerate().skip(whole) {
            *nibble = bits[at..].iter().rev().fold(0, |nibble, &bit| nibble << 1 | u8::from(bit));
        }
        for (tables, errors) in self.patterns.iter().zip(errors) {
            errors.resize(padded, 0);
            self.avx2.add_lookups(tables, &self.nibbles, errors.as_chunks_mut().0);
            errors.truncate(offsets);
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    use super::{BLOCK, Sums, Table};

    /// Gives for each offset the sum of what each table says of every fourth nibble from there.
    #[target_feature(enable = "avx2")]
    pub fn add_lookups(tables: &[Table], nibbles: &[u8], sums: &mut [Sums]) {
        for (block, sums) in sums.iter_mut().enumerate() {
            let mut lanes = [_mm256_setzero_si256(); BLOCK / 32];
            let mut rest = &nibbles[block * BLOCK..];
            for &table in tables {
                let nibbles: &Sums = rest.first_chunk().expect("the nibbles are padded");
                for (lane, &nibbles) in lanes.iter_mut().zip(nibbles.as_chunks::<32>().0) {
                    *lane = _mm256_add_epi8(*lane, _mm256_shuffle_epi8(cast(table), cast(nibbles)));
                }
                rest = &rest[4..];
            }
            *sums = cast(lanes);
        }
    }
}
