//! The fixed-point component decoder that `turbo-decoder` matches bit for bit: windowed
//! max-log-MAP with the extrinsic values scaled by 3/4.
//!
//! The forward recursion runs through the whole block. The backward recursion runs a window at
//! a time, and starts from where the following window ended in the previous iteration.

use std::array::from_fn;

use super::decoder::{Components, MOST_CONFIDENT};
use super::fixed_point::{FixedPoint, WINDOW};
use super::trellis::{BUTTERFLIES, Component, Lanes, STATES, STRAIGHT, TAIL, demultiplex};

type States = [i16; STATES];

/// Metrics of each butterfly's straight and crossed branches: the sum of the values of the
/// outputs that are 1.
struct Branches {
    straight: Lanes<i16>,
    crossed: Lanes<i16>,
}

impl Branches {
    #[inline(always)]
    fn new(values: [i16; 4]) -> Self {
        let metric = |j: usize, bit: bool| {
            (0..4).fold(0i16, |sum, c| {
                sum.wrapping_add(values[c] & -i16::from(STRAIGHT[c][j] == bit))
            })
        };
        Self { straight: from_fn(|j| metric(j, true)), crossed: from_fn(|j| metric(j, false)) }
    }
}

/// Both component decoders in fixed point.
pub(super) struct MaxLog {
    format: FixedPoint,
    channel: [Vec<[i16; 4]>; 2],
    /// Values from the last pass, in frame order.
    extrinsic: Vec<i16>,
    /// For each component, the backward metrics at the end of each window.
    boundaries: [Vec<States>; 2],
    /// For each bit time: the forward metrics, and the value of its bit before this pass.
    forward: Vec<(States, i16)>,
}

impl MaxLog {
    pub(super) fn new(format: FixedPoint) -> Self {
        Self {
            format,
            channel: Default::default(),
            extrinsic: Vec::new(),
            boundaries: Default::default(),
            forward: Vec::new(),
        }
    }

    fn state_zero(&self) -> States {
        from_fn(|state| if state == 0 { self.format.head_start() } else { 0 })
    }
}

impl Components for MaxLog {
    fn load(&mut self, symbols: &[i8], permutation: &[usize]) {
        let values = symbols.iter().map(|&symbol| self.format.quantize(symbol));
        demultiplex(self.format.rate(), permutation, values, &mut self.channel);
        self.extrinsic.clear();
        self.extrinsic.resize(permutation.len(), 0);
        let terminated = self.state_zero();
        for boundaries in &mut self.boundaries {
            boundaries.clear();
            boundaries.resize((permutation.len() + TAIL).div_ceil(WINDOW) - 1, [0; STATES]);
            boundaries.push(terminated);
        }
    }

    fn pass(&mut self, component: Component, order: &[usize], decisions: &mut [bool]) -> u8 {
        let mut alpha = self.state_zero();
        let channel = &self.channel[component as usize];
        let branches = |step: usize, prior: i16| {
            let [_, first, second, third] = channel[step];
            Branches::new([prior, first, second, third])
        };

        self.forward.clear();
        for (step, values) in channel.iter().enumerate() {
            let prior = values[0] + order.get(step).map_or(0, |&bit| self.extrinsic[bit]);
            self.forward.push((alpha, prior));
            alpha = advance(&alpha, &branches(step, prior));
        }

        // The first window is the short one.
        let boundaries = &mut self.boundaries[component as usize];
        let padding = boundaries.len() * WINDOW - channel.len();
        let mut weakest = i16::MAX;
        for window in 0..boundaries.len() {
            let mut beta = boundaries[window];
            for step in
                ((window * WINDOW).saturating_sub(padding)..(window + 1) * WINDOW - padding).rev()
            {
                let (alpha, prior) = &self.forward[step];
                let branches = branches(step, *prior);
                if let Some(&bit) = order.get(step) {
                    let posterior = posterior(alpha, &branches, &beta);
                    self.extrinsic[bit] = scaled(posterior - prior, self.format.extrinsic_limit());
                    decisions[bit] = posterior > 0;
                    weakest = weakest.min(posterior.abs());
                }
                beta = retreat(&beta, &branches);
            }
            if let Some(earlier) = window.checked_sub(1) {
                boundaries[earlier] = beta;
            }
        }
        (weakest >> self.format.confidence_shift()).min(MOST_CONFIDENT.into()) as u8
    }
}

/// Three quarters of `value`, to the nearest with halves towards zero, within `limit`.
fn scaled(value: i16, limit: i16) -> i16 {
    ((3 * value + 1 + i16::from(value < 0)) >> 2).clamp(-limit, limit)
}

/// The better of two paths, each a sum of two metrics.
#[inline(always)]
fn better(first: (i16, i16), second: (i16, i16)) -> i16 {
    first.0.wrapping_add(first.1).max(second.0.wrapping_add(second.1))
}

/// One step of the forward recursion, relative to state 0 before it.
#[inline(always)]
fn advance(alpha: &States, Branches { straight, crossed }: &Branches) -> States {
    let low: Lanes<i16> =
        from_fn(|j| better((alpha[2 * j], straight[j]), (alpha[2 * j + 1], crossed[j])));
    let high: Lanes<i16> =
        from_fn(|j| better((alpha[2 * j], crossed[j]), (alpha[2 * j + 1], straight[j])));
    from_fn(|state| {
        if state < BUTTERFLIES { low[state] } else { high[state - BUTTERFLIES] }
            .wrapping_sub(alpha[0])
    })
}

/// One step of the backward recursion, relative to state 0 after it.
#[inline(always)]
fn retreat(beta: &States, Branches { straight, crossed }: &Branches) -> States {
    let even: Lanes<i16> =
        from_fn(|j| better((beta[j], straight[j]), (beta[j + BUTTERFLIES], crossed[j])));
    let odd: Lanes<i16> =
        from_fn(|j| better((beta[j], crossed[j]), (beta[j + BUTTERFLIES], straight[j])));
    from_fn(|state| {
        if state % 2 == 0 { even[state / 2] } else { odd[state / 2] }.wrapping_sub(beta[0])
    })
}

/// The best path on which the bit is 1, less the best on which it is 0.
#[inline(always)]
fn posterior(alpha: &States, branches: &Branches, beta: &States) -> i16 {
    let through = |j: usize, to_low: usize, to_high: usize, branch: i16| {
        better((alpha[to_low], beta[j]), (alpha[to_high], beta[j + BUTTERFLIES]))
            .wrapping_add(branch)
    };
    let straight: Lanes<i16> = from_fn(|j| through(j, 2 * j, 2 * j + 1, branches.straight[j]));
    let crossed: Lanes<i16> = from_fn(|j| through(j, 2 * j + 1, 2 * j, branches.crossed[j]));
    let best = |bit: bool| {
        let paths: Lanes<i16> =
            from_fn(|j| if STRAIGHT[0][j] == bit { straight[j] } else { crossed[j] });
        paths.into_iter().fold(i16::MIN, i16::max)
    };
    best(true) - best(false)
}
