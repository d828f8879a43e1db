//! Brings soft symbols of any scale to the level that receivers take.

use std::array::from_fn;
use std::sync::LazyLock;

use crate::stream::SOFT_LEVEL;
use crate::symbols::pack_all;
use crate::vector::{self, Avx2};

/// The symbols that share one gain.
pub(crate) const BLOCK: usize = 256;
/// The significant bits of a gain: few enough for bytes to be scaled exactly in 16-bit integers.
const GAIN_BITS: u32 = 13;
/// The part of the running mean that outlives a block.
const MEMORY: f64 = 0.875;
/// A block this many times above or below the running mean starts it afresh: a burst has begun or
/// ended.
const STEP: f64 = 4.0;
/// An impulse is over this many times the magnitude that only an eighth of its block exceeds.
const IMPULSE: f32 = 4.0;
/// Impulses are looked for in a block whose peak is over this many times its mean, which Gaussian
/// noise all but never is.
const PEAK: f64 = 6.0;

/// How a byte stands for a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bytes {
    /// In two's complement. The unit is 1.
    Signed,
    /// About 127.5. The unit is 0.5.
    Offset,
}

/// Scales symbols by a running mean of the magnitudes of those that are not zero.
///
/// Zero stays an erasure, as does a value that is not finite, and no other symbol loses its sign.
/// An impulse among floats counts as a symbol of the usual size; a byte cannot be large enough to
/// matter. The result does not depend on how the stream is cut into calls.
#[derive(Clone, Debug)]
pub struct Scaler {
    block: Vec<f32>,
    takes_floats: bool,
    sum: f64,
    count: f64,
    avx2: Option<Avx2>,
}

impl Default for Scaler {
    fn default() -> Self {
        Self { avx2: Avx2::detect(), ..Self::plain() }
    }
}

impl Scaler {
    /// A scaler without vector instructions.
    pub fn plain() -> Self {
        Self { block: Vec::new(), takes_floats: false, sum: 0.0, count: 0.0, avx2: None }
    }

    /// Takes symbols and appends those whose block is complete.
    pub fn push(&mut self, symbols: &[f32], out: &mut Vec<i8>) {
        self.takes_floats = true;
        self.push_as(symbols, |symbol| symbol, out);
    }

    /// The same for little-endian floats.
    pub fn push_f32_le(&mut self, symbols: &[[u8; 4]], out: &mut Vec<i8>) {
        self.takes_floats = true;
        self.push_as(symbols, f32::from_le_bytes, out);
    }

    /// The same for bytes in two's complement.
    pub fn push_i8(&mut self, symbols: &[u8], out: &mut Vec<i8>) {
        self.push_bytes(symbols, Bytes::Signed, |byte| f32::from(byte as i8), out);
    }

    /// The same for bytes about 127.5.
    pub fn push_u8(&mut self, symbols: &[u8], out: &mut Vec<i8>) {
        self.push_bytes(symbols, Bytes::Offset, |byte| f32::from(byte) - 127.5, out);
    }

    /// Appends the symbols still held.
    pub fn finish(&mut self, out: &mut Vec<i8>) {
        let (mut sums, mut received, mut peak) = ([0.0; 16], 0, 0);
        self.block.iter_mut().for_each(|x| *x = if x.is_finite() { *x } else { 0.0 });
        let length = self.block.len();
        self.block.resize(BLOCK, 0.0);
        vector::widest(
            #[inline(always)]
            || {
                for symbols in self.block.as_chunks::<16>().0 {
                    sums = from_fn(|lane| sums[lane] + f64::from(symbols[lane].abs()));
                }
                received = count(&self.block, |x| x != 0.0);
                // Magnitudes are ordered as their bits are, and integers are compared faster.
                peak = self.block.iter().fold(0, |peak: u32, x| peak.max(x.abs().to_bits()));
            },
        );
        let mut sum = sums.iter().sum();
        if self.takes_floats && f64::from(f32::from_bits(peak)) * received as f64 > PEAK * sum {
            sum = level_impulses(&mut self.block);
        }
        let gain = self.gain(sum, received as u32);
        let mut scaled = [0; BLOCK];
        match self.avx2 {
            Some(avx2) => avx2.scale_floats(&self.block, gain, &mut scaled),
            None => scaled.iter_mut().zip(&self.block).for_each(|(scaled, &x)| {
                let magnitude = (f64::from(x.abs()) * gain + 0.5).clamp(1.0, 127.0) as i8;
                *scaled = magnitude * (i8::from(x > 0.0) - i8::from(x < 0.0));
            }),
        }
        out.extend_from_slice(&scaled[..length]);
        self.block.clear();
    }

    /// The gain for a block, given the sum and the number of its magnitudes that are not zero.
    #[inline(always)]
    fn gain(&mut self, sum: f64, count: u32) -> f64 {
        if count > 0 {
            let count = f64::from(count);
            // The two means, each times both counts: a division here would hold up the next block.
            let (new, old) = (sum * self.count, self.sum * count);
            let memory = if (old / STEP..=old * STEP).contains(&new) { MEMORY } else { 0.0 };
            (self.sum, self.count) = (self.sum * memory + sum, self.count * memory + count);
        }
        let (gain, dropped) = (f64::from(SOFT_LEVEL) * self.count / self.sum, 53 - GAIN_BITS);
        f64::from_bits(((gain.to_bits() >> (dropped - 1)) + 1) >> 1 << dropped)
    }

    fn push_as<T: Copy>(&mut self, mut symbols: &[T], value: impl Fn(T) -> f32, out: &mut Vec<i8>) {
        while !symbols.is_empty() {
            let (now, later) = symbols.split_at(symbols.len().min(BLOCK - self.block.len()));
            self.block.extend(now.iter().map(|&symbol| value(symbol)));
            if self.block.len() == BLOCK {
                self.finish(out);
            }
            symbols = later;
        }
    }

    /// Whole blocks of bytes need not become floats first.
    fn push_bytes(
        &mut self,
        symbols: &[u8],
        format: Bytes,
        value: impl Fn(u8) -> f32 + Copy,
        out: &mut Vec<i8>,
    ) {
        let Some(avx2) = self.avx2 else { return self.push_as(symbols, value, out) };
        let unit = if format == Bytes::Signed { 1.0 } else { 0.5 };
        let (head, rest) = symbols.split_at(symbols.len().min((BLOCK - self.block.len()) % BLOCK));
        let (blocks, tail) = rest.as_chunks::<BLOCK>();
        self.push_as(head, value, out);
        avx2.run(
            #[inline(always)]
            || {
                // Measuring some blocks before scaling any lets their divisions overlap.
                for blocks in blocks.chunks(16) {
                    let mut gains = [0.0; 16];
                    for (gain, block) in gains.iter_mut().zip(blocks) {
                        let (sum, count) = avx2.measure_bytes(block, format);
                        *gain = unit * self.gain(unit * f64::from(sum), count);
                    }
                    for (block, gain) in blocks.iter().zip(gains) {
                        avx2.scale_bytes(block, format, gain, out);
                    }
                }
            },
        );
        self.push_as(tail, value, out);
    }
}

/// Gives each impulse the mean magnitude of the other symbols that are not zero, of which there must
/// be one, and gives the sum of all magnitudes.
#[cold]
fn level_impulses(block: &mut [f32]) -> f64 {
    let mut magnitudes = Vec::from_iter(block.iter().map(|x| x.abs()).filter(|&x| x != 0.0));
    magnitudes.sort_unstable_by(f32::total_cmp);
    let limit = IMPULSE * magnitudes[magnitudes.len() * 7 / 8];
    let usual = &magnitudes[..magnitudes.partition_point(|&x| x <= limit)];
    let mean = usual.iter().copied().map(f64::from).sum::<f64>() / usual.len() as f64;
    block.iter_mut().filter(|x| x.abs() > limit).for_each(|x| *x = (mean as f32).copysign(*x));
    mean * magnitudes.len() as f64
}

/// Appends eight symbols at the receivers' level for each byte, the top bit first.
pub fn unpack(mut bytes: &[u8], out: &mut Vec<i8>) {
    static SYMBOLS: LazyLock<[[i8; 8]; 256]> = LazyLock::new(|| {
        from_fn(|byte| {
            from_fn(|bit| if byte << bit & 0x80 != 0 { SOFT_LEVEL } else { -SOFT_LEVEL })
        })
    });
    if let Some(avx2) = Avx2::detect() {
        let (parts, rest) = bytes.as_chunks();
        avx2.unpack(parts, out);
        bytes = rest;
    }
    let symbols = &*SYMBOLS;
    out.extend(bytes.iter().flat_map(|&byte| symbols[usize::from(byte)]));
}

/// Appends a symbol at the receivers' level for each byte if all are 0 or 1, and says whether.
pub fn from_bits(bytes: &[u8], out: &mut Vec<i8>) -> bool {
    let are_bits = bytes.iter().fold(0, |all, byte| all | byte) <= 1;
    if are_bits {
        out.extend(bytes.iter().map(|&bit| if bit == 1 { SOFT_LEVEL } else { -SOFT_LEVEL }));
    }
    are_bits
}

/// Packs a one for each positive symbol. The last byte is padded with zeros.
pub fn signs(symbols: &[i8]) -> Vec<u8> {
    let mut ones: Vec<bool> = symbols.iter().map(|&symbol| symbol > 0).collect();
    ones.resize(symbols.len().next_multiple_of(8), false);
    let mut bytes = Vec::new();
    pack_all(&ones, &mut bytes);
    bytes
}

/// The number of `symbols` that pass a test. It counts in bytes, many of which fit a register.
#[inline(always)]
pub(crate) fn count<T: Copy>(symbols: &[T], passes: impl Fn(T) -> bool) -> usize {
    let mut total = 0;
    for part in symbols.chunks(128) {
        total += usize::from(part.iter().fold(0_u8, |n, &x| n.wrapping_add(passes(x).into())));
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    fn scaled(symbols: &[f32], piece: usize) -> Vec<i8> {
        let (mut scaler, mut out) = (Scaler::default(), Vec::new());
        symbols.chunks(piece).for_each(|piece| scaler.push(piece, &mut out));
        scaler.finish(&mut out);
        out
    }

    #[test]
    fn any_scale_gives_the_same_level_and_erasures_do_not_count() {
        for scale in [1e-30, 1.0, 1e30] {
            let symbols = [0.0, 1.5 * scale, -0.5 * scale, f32::NAN].repeat(300);
            assert_eq!(scaled(&symbols, 7), [0, 48, -16, 0].repeat(300));
        }
    }

    #[test]
    fn impulses_keep_their_signs_and_cost_no_other_symbol_its_magnitude() {
        for (impulse, spacing) in [(1e4, 2000), (f32::MAX, 256), (-20.0, 100), (-1e20, 12)] {
            let mut symbols = [1.5, -0.5, 1.0, -1.0].repeat(BLOCK);
            let mut expected = [48, -16, 32, -32].repeat(BLOCK);
            for at in (2..symbols.len()).step_by(spacing) {
                (symbols[at], expected[at]) = (impulse, 32 * impulse.signum() as i8);
            }
            assert_eq!(scaled(&symbols, 1000), expected, "{impulse}");
        }
    }

    #[test]
    fn a_burst_that_starts_within_a_block_is_no_impulse() {
        let symbols = [vec![1e-6; 3 * BLOCK / 4], [1.5, -0.5].repeat(BLOCK / 8)].concat();
        assert_eq!(scaled(&symbols, 1000)[BLOCK - 3..], [-64, 127, -64]);
    }
}
