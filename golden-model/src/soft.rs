//! Brings soft symbols of any scale to the level that receivers take.

use crate::stream::SOFT_LEVEL;

/// The symbols that share one gain.
const BLOCK: usize = 256;
/// The part of the running mean that outlives a block.
const MEMORY: f64 = 0.875;
/// A block this many times above or below the running mean starts it afresh: a burst has begun or
/// ended, or one wild value would blind the receiver for long.
const STEP: f64 = 4.0;

/// Scales symbols by a running mean of the magnitudes of those that are not zero.
///
/// Zero stays an erasure, as does a value that is not finite, and no other symbol loses its sign.
/// The result does not depend on how the stream is cut into calls.
#[derive(Clone, Debug, Default)]
pub struct Scaler {
    block: Vec<f32>,
    sum: f64,
    count: f64,
}

impl Scaler {
    /// Takes symbols and appends those whose block is complete.
    pub fn push(&mut self, mut symbols: &[f32], out: &mut Vec<i8>) {
        while !symbols.is_empty() {
            let (now, later) = symbols.split_at(symbols.len().min(BLOCK - self.block.len()));
            self.block.extend(now.iter().map(|&x| if x.is_finite() { x } else { 0.0 }));
            if self.block.len() == BLOCK {
                self.finish(out);
            }
            symbols = later;
        }
    }

    /// Appends the symbols still held.
    pub fn finish(&mut self, out: &mut Vec<i8>) {
        let sum: f64 = self.block.iter().map(|&x| f64::from(x.abs())).sum();
        let count = self.block.iter().filter(|&&x| x != 0.0).count() as f64;
        if count > 0.0 {
            let change = sum * self.count / (self.sum * count);
            let memory = if (1.0 / STEP..=STEP).contains(&change) { MEMORY } else { 0.0 };
            (self.sum, self.count) = (self.sum * memory + sum, self.count * memory + count);
        }
        let gain = f64::from(SOFT_LEVEL) * self.count / self.sum;
        out.extend(self.block.drain(..).map(|x| {
            let magnitude = (f64::from(x.abs()) * gain + 0.5).clamp(1.0, 127.0) as i8;
            magnitude * (i8::from(x > 0.0) - i8::from(x < 0.0))
        }));
    }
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
    fn a_wild_value_costs_one_block_its_magnitudes_and_none_its_signs() {
        let mut symbols = vec![-1.0; 4 * BLOCK];
        symbols[BLOCK] = -1e20;
        let out = scaled(&symbols, 1000);
        assert!(out.iter().all(|&symbol| symbol < 0));
        assert_eq!(out[2 * BLOCK..], [-32; 2 * BLOCK]);
    }
}
