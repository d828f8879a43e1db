//! The correlator on many symbols at once.

use std::array::from_fn;

use spacefec_model::links::tm::block_receiver::correlator::{Correlator, Mapping, SLACK};
use spacefec_model::links::tm::block_receiver::rules::{MOST_DELAY, SHARE_BITS, weight};
use spacefec_model::links::tm::marker::MOST_BYTES;

use crate::vector::widest;

/// The correlations that are summed side by side.
const LANES: usize = 128;
/// The symbols that they score: the others are for the delays.
const SPAN: usize = LANES - MOST_DELAY;

/// Does what its `push` would for each of `symbols`.
pub fn push_all(correlator: &mut Correlator, symbols: &[i8]) {
    let reach = correlator.rules.marker_symbols + MOST_DELAY;
    if correlator.symbols.len() >= reach + SLACK {
        correlator.symbols.drain(..correlator.symbols.len() - reach);
        correlator.weights.drain(..correlator.weights.len() - reach);
    }
    correlator.symbols.extend_from_slice(symbols);
    // The weights of the earlier ones will never be read.
    let (earlier, recent) = symbols.split_at(symbols.len().saturating_sub(reach));
    correlator.weights.resize(correlator.weights.len() + earlier.len(), 0);
    correlator.weights.extend(recent.iter().map(|&symbol| weight(symbol)));
}

/// Fills `out` with what its `upright` gave after each of the last symbols, the first of
/// them on `rail`.
pub fn last_upright(correlator: &Correlator, mapping: Mapping, rail: usize, out: &mut [i8]) {
    let source = |rail: usize| {
        let end = correlator.symbols.len() - mapping.delays[rail];
        (&correlator.symbols[end - out.len()..end], -i8::from(mapping.inverted[rail]))
    };
    let ((even, even_sign), (odd, odd_sign)) = (source(rail), source(1 - rail));
    let turned = |symbol: i8, sign: i8| (symbol.max(-i8::MAX) ^ sign).wrapping_sub(sign);
    let is_even: [i8; LANES] = from_fn(|index| if index % 2 == 0 { -1 } else { 0 });
    for ((out, even), odd) in out.chunks_mut(LANES).zip(even.chunks(LANES)).zip(odd.chunks(LANES)) {
        for ((out, mask), (&even, &odd)) in out.iter_mut().zip(&is_even).zip(even.iter().zip(odd)) {
            *out = turned(even, even_sign) & mask | turned(odd, odd_sign) & !mask;
        }
    }
}

/// How many of `symbols` can be pushed before its `best` exceeds the search's
/// `threshold` by more than `bar`.
pub fn before_score_over(correlator: &Correlator, symbols: &[i8], bar: i16) -> usize {
    let held = correlator.rules.marker_symbols + MOST_DELAY - 1;
    let (mut weights, mut passed) = ([0; LANES + 8 * MOST_BYTES], 0);
    weights[..held].copy_from_slice(&correlator.weights[correlator.weights.len() - held..]);
    widest(
        #[inline(always)]
        || {
            for part in symbols.chunks(SPAN) {
                weights[held..].iter_mut().zip(part).for_each(|(to, &s)| *to = weight(s));
                let scores = &scores(correlator, &weights)[..part.len()];
                if scores.iter().fold(bar, |best, &score| best.max(score)) > bar {
                    passed += scores.iter().take_while(|&&score| score <= bar).count();
                    break;
                }
                passed += part.len();
                weights.copy_within(SPAN..SPAN + held, 0);
            }
        },
    );
    passed
}

/// The score of the marker that starts, undelayed, at each weight from [`MOST_DELAY`] on.
#[inline(always)]
fn scores(correlator: &Correlator, weights: &[i16; LANES + 8 * MOST_BYTES]) -> [i16; SPAN] {
    let (mut rails, mut totals) = ([[0_i16; LANES]; 2], [0_u16; LANES]);
    for (rail, pattern) in correlator.patterns.iter().enumerate() {
        let mut sums = [0_i16; LANES];
        for index in (rail..pattern.len()).step_by(2) {
            for (sum, weight) in sums.iter_mut().zip(&weights[index..index + LANES]) {
                *sum = sum.wrapping_add(weight.wrapping_mul(pattern[index]));
            }
        }
        rails[rail] = sums;
    }
    for index in 0..correlator.rules.marker_symbols {
        for (total, weight) in totals.iter_mut().zip(&weights[index..index + LANES]) {
            *total = total.wrapping_add(weight.unsigned_abs());
        }
    }

    let mut best = [0; SPAN];
    for delays in correlator.rules.delays {
        let sums = |rail: usize| &rails[rail][MOST_DELAY - delays[rail]..][..SPAN];
        for (best, (&even, &odd)) in best.iter_mut().zip(sums(0).iter().zip(sums(1))) {
            *best = (*best).max(match correlator.rules.two_rails {
                true => even.wrapping_abs().wrapping_add(odd.wrapping_abs()),
                false => even.wrapping_add(odd).wrapping_abs(),
            });
        }
    }
    let (least, share) =
        (correlator.rules.least_weight(), correlator.rules.share(correlator.rules.search));
    from_fn(|index| {
        let weight = totals[MOST_DELAY + index].max(least as u16);
        best[index].wrapping_sub((weight.wrapping_mul(share as u16) >> SHARE_BITS) as i16)
    })
}
