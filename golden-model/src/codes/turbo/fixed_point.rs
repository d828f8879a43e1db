//! The number formats that the fixed-point decoder and `turbo-decoder` share.
//!
//! Channel values span twice the mean magnitude at rate 1/2, and four times at the lower rates.
//! Extrinsic values have two bits more, and state metrics six. Metrics wrap around and are never
//! normalized; a test shows that no two paths can differ by half their range.

use super::Rate;

/// Bit times in a window of the backward recursion.
pub const WINDOW: usize = 128;

/// The widths and scales that follow from a rate and the bits of a soft symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FixedPoint {
    rate: Rate,
    soft_bits: usize,
}

impl FixedPoint {
    pub(super) fn new(rate: Rate, soft_bits: usize) -> Self {
        Self { rate, soft_bits }
    }

    /// The code rate.
    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// The bits of a channel value, sign included.
    pub fn soft_bits(&self) -> usize {
        self.soft_bits
    }

    /// The low bits of a soft symbol that are rounded away.
    ///
    /// At rate 1/2 the values span twice the mean magnitude. The lower rates run in more noise,
    /// and need four times.
    pub fn input_shift(&self) -> usize {
        if self.rate == Rate::Half { 7 - self.soft_bits } else { 8 - self.soft_bits }
    }

    /// The largest magnitude of a channel value.
    pub fn channel_limit(&self) -> i16 {
        (1 << (self.soft_bits - 1)) - 1
    }

    /// The channel value of a soft symbol: to the nearest, halves away from zero.
    pub fn quantize(&self, symbol: i8) -> i16 {
        let (symbol, shift) = (i16::from(symbol), self.input_shift());
        symbol.signum() * ((symbol.abs() + (1 << (shift - 1))) >> shift).min(self.channel_limit())
    }

    /// The bits of an extrinsic value, sign included.
    pub fn extrinsic_bits(&self) -> usize {
        self.soft_bits + 2
    }

    /// The largest magnitude of an extrinsic value.
    pub fn extrinsic_limit(&self) -> i16 {
        (1 << (self.extrinsic_bits() - 1)) - 1
    }

    /// The bits of a state metric. Any two paths that are compared differ by less than half
    /// of this range, so the metrics may wrap around.
    pub fn metric_bits(&self) -> usize {
        self.soft_bits + 6
    }

    /// The metric of state 0 at both ends of the trellis, where the other states have 0.
    pub fn head_start(&self) -> i16 {
        1 << self.extrinsic_bits()
    }

    /// The low bits of the weakest decision's magnitude that the confidence leaves out.
    pub fn confidence_shift(&self) -> usize {
        if self.rate == Rate::Sixth { self.soft_bits - 3 } else { self.soft_bits - 4 }
    }
}

#[cfg(test)]
mod tests {
    use super::super::trellis::{STATES, output};
    use super::*;

    /// The best paths through any two branches part at most four steps before them and meet again
    /// four steps after, so they differ by one of 31 detours.
    #[test]
    fn no_detour_outweighs_half_the_metric_range() {
        for soft_bits in 4..=6 {
            let format = FixedPoint::new(Rate::Sixth, soft_bits);
            let parity = format.channel_limit();
            let weights = [parity + format.extrinsic_limit(), parity, parity, parity];
            let step = |register| -> i16 {
                (0..4).filter(|&c| output(register, c)).map(|c| weights[c]).sum()
            };
            for detour in 1..2 * STATES {
                let steps: Vec<i16> = (0..9).map(|t| step((detour << 4 >> t) % 32)).collect();
                // At an end of the trellis the head start takes the place of the first step or more.
                let worst = steps[1..].iter().sum::<i16>() + steps[0].max(format.head_start());
                assert!(worst < 1 << (format.metric_bits() - 1), "{worst} at {soft_bits} bits");
            }
        }
    }

    #[test]
    fn quantizing_is_symmetric_and_saturates() {
        let format = FixedPoint::new(Rate::Half, 5);
        let values =
            [-128, -6, -5, -2, -1, 0, 1, 2, 5, 6, 127].map(|symbol| format.quantize(symbol));
        assert_eq!(values, [-15, -2, -1, -1, 0, 0, 0, 1, 1, 2, 15]);
    }
}
