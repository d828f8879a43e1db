//! Brings soft symbols of any scale to the level that receivers take.

use std::array::from_fn;
use std::fmt::Debug;
use std::sync::LazyLock;

use crate::stream::SOFT_LEVEL;
use crate::symbols::pack_tests;

/// The symbols that share one gain.
pub const BLOCK: usize = 256;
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
pub enum Bytes {
    /// In two's complement. The unit is 1.
    Signed,
    /// About 127.5. The unit is 0.5.
    Offset,
}

impl Bytes {
    #[inline]
    fn value(self, byte: u8) -> f32 {
        match self {
            Self::Signed => f32::from(byte as i8),
            Self::Offset => f32::from(byte) - 127.5,
        }
    }
}

/// The scaling of whole blocks. Whatever replaces these methods must give the same symbols.
pub trait Scaling: Debug + Sync {
    /// Scales a block of finite symbols, whose impulses are levelled if it came as floats.
    fn floats(&self, mean: &mut Mean, block: &mut [f32; BLOCK], as_floats: bool) -> [i8; BLOCK] {
        let gain = mean.measure(block, as_floats);
        block.map(|x| {
            let magnitude = (f64::from(x.abs()) * gain + 0.5).clamp(1.0, 127.0) as i8;
            magnitude * (i8::from(x > 0.0) - i8::from(x < 0.0))
        })
    }

    /// Scales blocks of bytes, and appends them.
    fn bytes(&self, mean: &mut Mean, blocks: &[[u8; BLOCK]], format: Bytes, out: &mut Vec<i8>) {
        for block in blocks {
            out.extend(self.floats(mean, &mut block.map(|byte| format.value(byte)), false));
        }
    }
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
    mean: Mean,
    scaling: &'static dyn Scaling,
}

impl Scaler {
    /// A scaler at the start of a stream.
    pub fn new(scaling: &'static dyn Scaling) -> Self {
        Self { block: Vec::new(), takes_floats: false, mean: Mean::default(), scaling }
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
        self.push_bytes(symbols, Bytes::Signed, out);
    }

    /// The same for bytes about 127.5.
    pub fn push_u8(&mut self, symbols: &[u8], out: &mut Vec<i8>) {
        self.push_bytes(symbols, Bytes::Offset, out);
    }

    /// Appends the symbols still held.
    pub fn finish(&mut self, out: &mut Vec<i8>) {
        self.block.iter_mut().for_each(|x| *x = if x.is_finite() { *x } else { 0.0 });
        let length = self.block.len();
        self.block.resize(BLOCK, 0.0);
        let block = &mut self.block.as_chunks_mut().0[0];
        let scaled = self.scaling.floats(&mut self.mean, block, self.takes_floats);
        out.extend_from_slice(&scaled[..length]);
        self.block.clear();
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

    fn push_bytes(&mut self, symbols: &[u8], format: Bytes, out: &mut Vec<i8>) {
        let (head, rest) = symbols.split_at(symbols.len().min((BLOCK - self.block.len()) % BLOCK));
        let (blocks, tail) = rest.as_chunks();
        self.push_as(head, |byte| format.value(byte), out);
        self.scaling.bytes(&mut self.mean, blocks, format, out);
        self.push_as(tail, |byte| format.value(byte), out);
    }
}

/// The running mean of the magnitudes that are not zero.
#[derive(Clone, Debug, Default)]
pub struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    /// Gives the gain for a block of finite symbols, and levels its impulses if it came as floats.
    #[inline(always)]
    pub fn measure(&mut self, block: &mut [f32; BLOCK], as_floats: bool) -> f64 {
        let mut sums = [0.0; 16];
        for symbols in block.as_chunks::<16>().0 {
            sums = from_fn(|lane| sums[lane] + f64::from(symbols[lane].abs()));
        }
        let (mut sum, received) = (sums.iter().sum(), count(block, |x| x != 0.0));
        // Magnitudes are ordered as their bits are, and integers are compared faster.
        let peak = block.iter().fold(0, |peak: u32, x| peak.max(x.abs().to_bits()));
        if as_floats && f64::from(f32::from_bits(peak)) * received as f64 > PEAK * sum {
            sum = level_impulses(block);
        }
        self.gain(sum, received as u32)
    }

    /// The gain for a block, given the sum and the number of its magnitudes that are not zero.
    #[inline(always)]
    pub fn gain(&mut self, sum: f64, count: u32) -> f64 {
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
pub fn unpack(bytes: &[u8], out: &mut Vec<i8>) {
    static SYMBOLS: LazyLock<[[i8; 8]; 256]> = LazyLock::new(|| {
        from_fn(|byte| {
            from_fn(|bit| if byte << bit & 0x80 != 0 { SOFT_LEVEL } else { -SOFT_LEVEL })
        })
    });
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
    let mut bytes = Vec::new();
    pack_tests(symbols, |symbol| symbol > 0, &mut bytes);
    bytes
}

/// The number of `symbols` that pass a test. It counts in bytes, many of which fit a register.
#[inline(always)]
pub fn count<T: Copy>(symbols: &[T], passes: impl Fn(T) -> bool) -> usize {
    let mut total = 0;
    for part in symbols.chunks(128) {
        total += usize::from(part.iter().fold(0_u8, |n, &x| n.wrapping_add(passes(x).into())));
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parts::Plain;

    fn scaled(symbols: &[f32], piece: usize) -> Vec<i8> {
        let (mut scaler, mut out) = (Scaler::new(&Plain), Vec::new());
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
