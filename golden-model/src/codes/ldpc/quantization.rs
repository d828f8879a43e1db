//! The number formats of the fixed-point decoder, which the model and the core share.
//!
//! A *belief* is a log-likelihood ratio in steps of 0.5, positive for a 0. The integer `b` stands
//! for `b + 1/2` steps, so its sign bit is the decision and its one's complement is its negative.
//! A *message* is a whole number of steps, one of the eight [`LEVELS`] with a sign.
//!
//! A belief is always its symbol plus its messages, at most 14 + 6 · 14 steps: it never
//! overflows eight bits, and nothing is lost to saturation.

use super::{DecoderSettings, LdpcCode};

/// The log-likelihood ratio of one step.
const STEP: f32 = 0.5;

/// The largest belief that a symbol gives: less than the largest message, so that a bit with a
/// single check can still be overturned.
pub const LARGEST_SYMBOL: i8 = 13;

/// The doubt in a belief of each magnitude: 128 · -ln tanh(LLR / 2), rounded and at most 255.
/// Doubts add up along a check. Greater magnitudes have none.
pub const DOUBTS: [u8; 16] = [255, 131, 75, 45, 27, 16, 10, 6, 4, 2, 1, 1, 0, 0, 0, 0];

/// The magnitudes of a message.
pub const LEVELS: [i8; 8] = [0, 1, 2, 3, 5, 7, 10, 14];

/// A message is one level higher for each of these numbers of bits in which the summed doubt of
/// the check's other bits fits.
pub const DOUBT_BITS: [u32; 7] = [8, 7, 6, 5, 4, 2, 0];

/// The belief that a soft symbol gives.
pub fn belief(settings: &DecoderSettings, symbol: i8) -> i8 {
    // The levels of the messages round down; slightly bolder symbols make up for it.
    let gain = match settings.code() {
        // The parallel decoder's steps are about 0.7 there, so that its sums are a bit narrower.
        LdpcCode::C2 if settings.is_parallel() => 0.375,
        code => 1.0625 * code.mean_llr() / (32.0 * STEP),
    };
    let magnitude = (gain * f32::from(settings.coarsened(symbol).unsigned_abs())) as i8;
    let magnitude = magnitude.min(LARGEST_SYMBOL);
    if symbol > 0 { !magnitude } else { magnitude }
}
