//! Brings a block's symbols to a decoder's own units, whatever their level.

use crate::soft::count;

/// The sum of a block's magnitudes, and the number of them that are not zero.
pub type Measure = (u32, u32);

/// The bits of fraction in a gain.
pub const FRACTION: i32 = 6;

/// A gain and a limit.
#[derive(Clone, Copy, Debug)]
pub struct BlockGain {
    /// At most 4, so that a product fits an `i16`.
    pub gain: i16,
    /// The largest magnitude of a result.
    pub limit: i16,
}

/// Measures a block.
pub fn measure(symbols: &[i8]) -> Measure {
    let magnitudes = symbols.iter().map(|symbol| u32::from(symbol.unsigned_abs()));
    (magnitudes.fold(0, u32::wrapping_add), count(symbols, |symbol| symbol != 0) as u32)
}

impl BlockGain {
    /// The gain that gives the symbols of a block that `mean` magnitude. Erasures do not count.
    pub fn new((total, received): Measure, mean: f32, limit: i16) -> Self {
        let gain = (1 << FRACTION) as f32 * mean * received as f32 / total.max(1) as f32;
        Self { gain: gain.round().clamp(-255.0, 255.0) as i16, limit }
    }

    /// A symbol in the decoder's units.
    #[inline(always)]
    pub fn apply(self, symbol: i8) -> i16 {
        let product = i16::from(symbol).wrapping_mul(self.gain);
        (product.wrapping_add(1 << (FRACTION - 1)) >> FRACTION).max(-self.limit).min(self.limit)
    }
}
