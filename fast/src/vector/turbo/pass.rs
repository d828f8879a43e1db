//! One pass of a component decoder over all windows at once.
//!
//! The compiler vectorizes the portable rows for SSE2, but gives up on the same code for AVX2. So the
//! pass is written once, as a macro, on operations that each of two modules has its own way.

use spacefec_model::codes::turbo::trellis::{BUTTERFLIES, Component, STATES, STRAIGHT};
use spacefec_model::codes::turbo::windows::WINDOWS;

use super::Windows;

/// A step moves a metric by at most 512, so this many leave the sum of two within an `i16`.
const STEPS_BETWEEN_LEVELLINGS: usize = 8;

/// A value for one step of each window.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct Row(pub [i16; WINDOWS]);

/// Repeats a statement for each butterfly, so that every index is known and rows stay in registers.
macro_rules! for_each_butterfly {
    ($j:ident => $body:block) => { for_each_butterfly!($j, $body, 0 1 2 3 4 5 6 7) };
    ($j:ident, $body:block, $($each:literal)*) => { $({ let $j: usize = $each; $body })* };
}

macro_rules! pass {
    ($(#[$feature:meta])?) => {
        /// Runs a component on the extrinsic values in `beliefs`, and gives the least magnitude of
        /// the values that replace them.
        $(#[$feature])?
        pub fn pass(windows: &mut Windows, component: Component) -> u16 {
            match windows.halves[0].channel.len() / windows.beliefs.len() {
                2 => run::<2>(windows, component),
                _ => run::<4>(windows, component),
            }
        }

        /// Sixteen metrics would fill all registers, so a step goes from memory to memory.
        #[inline(never)]
        $(#[$feature])?
        fn run<const OUTPUTS: usize>(windows: &mut Windows, component: Component) -> u16 {
            let Windows { halves, extrinsic, beliefs, forward, progress, .. } = windows;
            let (half, damping) = (&mut halves[component as usize], progress.damping());
            let channel = half.channel.as_chunks::<OUTPUTS>().0;

            let (mut alpha, later) = forward.split_first_mut().expect("it is not empty");
            *alpha = half.borders[0];
            let steps = channel.iter().zip(&mut *beliefs).zip(later);
            for (step, ((&channel, belief), next)) in steps.enumerate() {
                let prior = add(*belief, channel[0]);
                *belief = prior;
                for_each_butterfly!(j => {
                    let [straight, crossed] = branches(prior, channel, j);
                    let (even, odd) = (alpha[2 * j], alpha[2 * j + 1]);
                    next[j] = max(add(even, straight), add(odd, crossed));
                    next[j + BUTTERFLIES] = max(add(odd, straight), add(even, crossed));
                });
                if step % STEPS_BETWEEN_LEVELLINGS == 0 {
                    level(next);
                }
                alpha = next;
            }
            level(alpha);
            half.borders[0] = *alpha;

            let (mut backward, mut weakest) = ([half.borders[1]; 2], Row([i16::MIN; WINDOWS]));
            let [mut beta, mut next] = backward.each_mut();
            let steps = channel.iter().zip(beliefs).zip(&*forward).zip(extrinsic.as_chunks_mut().0);
            for (step, (((&channel, belief), alpha), extrinsic)) in steps.enumerate().rev() {
                let (prior, mut best) = (*belief, [Row([i16::MIN; WINDOWS]); 2]);
                for_each_butterfly!(j => {
                    let [straight, crossed] = branches(prior, channel, j);
                    let (low, high) = (beta[j], beta[j + BUTTERFLIES]);
                    let from_even = [add(low, straight), add(high, crossed)];
                    let from_odd = [add(high, straight), add(low, crossed)];
                    next[2 * j] = max(from_even[0], from_even[1]);
                    next[2 * j + 1] = max(from_odd[0], from_odd[1]);
                    let (even, odd) = (alpha[2 * j], alpha[2 * j + 1]);
                    let straight = max(add(even, from_even[0]), add(odd, from_odd[0]));
                    let crossed = max(add(even, from_even[1]), add(odd, from_odd[1]));
                    let bit = usize::from(STRAIGHT[0][j]);
                    best[bit] = max(best[bit], straight);
                    best[1 - bit] = max(best[1 - bit], crossed);
                });
                *belief = sub(best[1], best[0]);
                *extrinsic = damp(sub(*belief, prior), damping).0;
                // It holds the negative of the least magnitude.
                weakest = max(weakest, sub(Row::default(), max(*belief, sub(best[0], best[1]))));
                if step % STEPS_BETWEEN_LEVELLINGS == 0 {
                    level(next);
                }
                std::mem::swap(&mut beta, &mut next);
            }
            half.borders[1] = *beta;
            weakest.0.into_iter().fold(i16::MIN, i16::max).unsigned_abs()
        }

        /// The metrics of a butterfly's straight and crossed branches. The compiler shares the sums.
        #[inline]
        $(#[$feature])?
        fn branches<const N: usize>(prior: Row, channel: [Row; N], j: usize) -> [Row; 2] {
            let [mut straight, mut crossed] = [Row::default(); 2];
            for output in 0..N {
                let value = if output == 0 { prior } else { channel[output] };
                match STRAIGHT[output][j] {
                    true => straight = add(straight, value),
                    false => crossed = add(crossed, value),
                }
            }
            [straight, crossed]
        }

        /// Inlined, it would make every step keep its metrics in registers too.
        #[inline(never)]
        $(#[$feature])?
        fn level(metrics: &mut [Row; STATES]) {
            let level = metrics[0];
            for metric in metrics {
                *metric = sub(*metric, level);
            }
        }
    };
}

pub mod portable {
    use spacefec_model::codes::turbo::windows::damped;

    use super::*;

    pass!();

    #[inline(always)]
    fn each(mut a: Row, b: Row, operation: impl Fn(i16, i16) -> i16) -> Row {
        a.0.iter_mut().zip(b.0).for_each(|(a, b)| *a = operation(*a, b));
        a
    }

    #[inline(always)]
    fn add(a: Row, b: Row) -> Row {
        each(a, b, i16::wrapping_add)
    }

    #[inline(always)]
    fn sub(a: Row, b: Row) -> Row {
        each(a, b, i16::wrapping_sub)
    }

    #[inline(always)]
    fn max(a: Row, b: Row) -> Row {
        each(a, b, i16::max)
    }

    #[inline(always)]
    fn damp(found: Row, damping: i16) -> Row {
        each(found, Row([damping; WINDOWS]), damped)
    }
}

#[cfg(target_arch = "x86_64")]
pub mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;
    use spacefec_model::codes::turbo::windows::MOST_EXTRINSIC;

    use super::*;

    pass!(#[target_feature(enable = "avx2")]);

    #[inline]
    #[target_feature(enable = "avx2")]
    fn add(a: Row, b: Row) -> Row {
        Row(cast(_mm256_add_epi16(cast(a.0), cast(b.0))))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn sub(a: Row, b: Row) -> Row {
        Row(cast(_mm256_sub_epi16(cast(a.0), cast(b.0))))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn max(a: Row, b: Row) -> Row {
        Row(cast(_mm256_max_epi16(cast(a.0), cast(b.0))))
    }

    /// Twice the value, times 256 times the damping, is rounded at the same place as the plain one.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn damp(found: Row, damping: i16) -> Row {
        let twice = _mm256_adds_epi16(cast(found.0), cast(found.0));
        let damped = _mm256_mulhrs_epi16(twice, _mm256_set1_epi16(damping << 8));
        let damped = _mm256_min_epi16(damped, _mm256_set1_epi16(MOST_EXTRINSIC));
        Row(cast(_mm256_max_epi16(damped, _mm256_set1_epi16(-MOST_EXTRINSIC))))
    }
}
