//! The quick attempt of the full-precision decoder: scaled max-log MAP on 16 windows of the block.
//!
//! It needs a little more signal than exact MAP, and a small part of its time. A frame counts only
//! if every bit is sure, and any other is left to the exact decoder. The windows of a pass do not
//! depend on each other: each starts from the metrics that its neighbours reached in the iteration
//! before.

use std::array::from_fn;

use super::Rate;
use super::decoder::{Components, MOST_CONFIDENT};
use super::map::reliability;
use super::trellis::{BUTTERFLIES, Component, Lanes, STATES, STRAIGHT, TAIL, demultiplex};
use crate::codes::block_gain::{BlockGain, Measure, measure};

/// The windows of a block. Steps that stay in state 0 complete the last.
pub const WINDOWS: usize = 16;
/// The systematic value of such a step. No step's values add up to more, so metrics fit an `i16`.
pub const PADDING: i16 = -512;
/// The metric of a state in which the trellis cannot start or end.
pub const EXCLUDED: i16 = -4096;
/// The largest magnitude that one component passes to the other.
pub const MOST_EXTRINSIC: i16 = 255;
/// The units of a value in one unit of the natural logarithm.
const SCALE: u16 = 8;
/// The largest magnitude of a symbol's value.
const MOST_HEARD: i16 = 64;

type States = [i16; STATES];
type Branches = [Lanes<i16>; 2];

/// What makes a block's symbols log-likelihood ratios, positive for 1.
pub fn gain(rate: Rate, measure: Measure) -> BlockGain {
    BlockGain::new(measure, f32::from(SCALE) * reliability(rate), MOST_HEARD)
}

/// How far the passes over a block have come.
#[derive(Clone, Copy, Debug, Default)]
pub struct Progress {
    passes: u8,
    confidence: u8,
}

impl Progress {
    /// The share of its findings that the next pass hands on, in 64ths. Max-log
    /// overrates them, most of all at first, and no longer once every bit has left the fence.
    pub fn damping(self) -> i16 {
        let share = (0.6 + 0.025 * f32::from(self.passes)).min(0.8);
        if self.confidence > 0 { 64 } else { (share * 64.0).round() as i16 }
    }

    /// Ends a pass whose least sure step has that magnitude, and gives its confidence.
    pub fn advance(&mut self, weakest: u16) -> u8 {
        self.passes += 1;
        self.confidence = (weakest / SCALE).min(MOST_CONFIDENT.into()) as u8;
        self.confidence
    }
}

/// What a pass hands on of a finding. Those that are cut first would end at the limit anyway.
#[inline(always)]
pub fn damped(found: i16, damping: i16) -> i16 {
    let found = found.clamp(-2 * MOST_EXTRINSIC, 2 * MOST_EXTRINSIC);
    (found.wrapping_mul(damping).wrapping_add(32) >> 6).clamp(-MOST_EXTRINSIC, MOST_EXTRINSIC)
}

/// Both component decoders.
pub(super) struct Windows {
    rate: Rate,
    progress: Progress,
    channel: [Vec<[i16; 4]>; 2],
    /// What the last pass found, in frame order.
    extrinsic: Vec<i16>,
    /// For each component and each border of a window, the forward and the backward metrics.
    borders: [[[States; 2]; WINDOWS + 1]; 2],
    /// For each step of a window: the forward metrics, and the value of its bit before this pass.
    forward: Vec<(States, i16)>,
}

impl Windows {
    pub fn new(rate: Rate) -> Self {
        let (progress, channel, extrinsic, borders, forward) = Default::default();
        Self { rate, progress, channel, extrinsic, borders, forward }
    }
}

impl Components for Windows {
    fn load(&mut self, symbols: &[i8], permutation: &[usize]) {
        let gain = gain(self.rate, measure(symbols));
        let values = symbols.iter().map(|&symbol| gain.apply(symbol));
        demultiplex(self.rate, permutation, values, &mut self.channel);
        let steps = (permutation.len() + TAIL).next_multiple_of(WINDOWS);
        self.channel.iter_mut().for_each(|channel| channel.resize(steps, [PADDING, 0, 0, 0]));
        self.extrinsic.clear();
        self.extrinsic.resize(permutation.len(), 0);
        let mut borders = [[[0; STATES]; 2]; WINDOWS + 1];
        borders[0][0][1..].fill(EXCLUDED);
        borders[WINDOWS][1][1..].fill(EXCLUDED);
        (self.borders, self.progress) = ([borders; 2], Progress::default());
    }

    fn pass(&mut self, component: Component, order: &[usize], decisions: &mut [bool]) -> u8 {
        let (channel, borders) =
            (&self.channel[component as usize], &mut self.borders[component as usize]);
        let (length, earlier, mut weakest) = (channel.len() / WINDOWS, *borders, u16::MAX);
        let damping = self.progress.damping();
        for window in 0..WINDOWS {
            let steps = window * length..(window + 1) * length;
            let mut alpha = earlier[window][0];
            self.forward.clear();
            for step in steps.clone() {
                let prior =
                    channel[step][0] + order.get(step).map_or(0, |&bit| self.extrinsic[bit]);
                self.forward.push((alpha, prior));
                alpha = advance(&alpha, &branches(prior, channel[step]));
            }

            let mut beta = earlier[window + 1][1];
            for (step, (alpha, prior)) in steps.zip(&self.forward).rev() {
                let branches = branches(*prior, channel[step]);
                let posterior = posterior(alpha, &branches, &beta);
                weakest = weakest.min(posterior.unsigned_abs());
                if let Some(&bit) = order.get(step) {
                    self.extrinsic[bit] = damped(posterior - prior, damping);
                    decisions[bit] = posterior > 0;
                }
                beta = retreat(&beta, &branches);
            }
            (borders[window + 1][0], borders[window][1]) = (alpha, beta);
        }
        self.progress.advance(weakest)
    }
}

/// The metrics of each butterfly's straight and crossed branches: the values of the ones they send.
#[inline(always)]
fn branches(prior: i16, [_, first, second, third]: [i16; 4]) -> Branches {
    let values = [prior, first, second, third];
    let sum = |j: usize, bit: bool| {
        let value = |c: usize| if STRAIGHT[c][j] == bit { values[c] } else { 0 };
        (0..4).fold(0, |sum: i16, connection| sum.wrapping_add(value(connection)))
    };
    [from_fn(|j| sum(j, true)), from_fn(|j| sum(j, false))]
}

/// The better of two paths through butterfly `j`, the first over a straight branch.
#[inline(always)]
fn best(straight: i16, crossed: i16, branches: &Branches, j: usize) -> i16 {
    straight.wrapping_add(branches[0][j]).max(crossed.wrapping_add(branches[1][j]))
}

/// One step of the forward recursion.
#[inline(always)]
fn advance(alpha: &States, branches: &Branches) -> States {
    let low: Lanes<i16> = from_fn(|j| best(alpha[2 * j], alpha[2 * j + 1], branches, j));
    let high: Lanes<i16> = from_fn(|j| best(alpha[2 * j + 1], alpha[2 * j], branches, j));
    let metric =
        |state: usize| if state < BUTTERFLIES { low[state] } else { high[state - BUTTERFLIES] };
    from_fn(|state| metric(state).wrapping_sub(low[0]))
}

/// One step of the backward recursion.
#[inline(always)]
fn retreat(beta: &States, branches: &Branches) -> States {
    let even: Lanes<i16> = from_fn(|j| best(beta[j], beta[j + BUTTERFLIES], branches, j));
    let odd: Lanes<i16> = from_fn(|j| best(beta[j + BUTTERFLIES], beta[j], branches, j));
    let metric =
        |state: usize| if state.is_multiple_of(2) { even[state / 2] } else { odd[state / 2] };
    from_fn(|state| metric(state).wrapping_sub(even[0]))
}

/// The log-likelihood ratio of a step's bit.
#[inline(always)]
fn posterior(alpha: &States, branches: &Branches, beta: &States) -> i16 {
    let through = |j: usize, crosses: usize| {
        let low = alpha[2 * j + crosses].wrapping_add(beta[j]);
        let high = alpha[2 * j + 1 - crosses].wrapping_add(beta[j + BUTTERFLIES]);
        low.max(high).wrapping_add(branches[crosses][j])
    };
    let [straight, crossed]: Branches = [from_fn(|j| through(j, 0)), from_fn(|j| through(j, 1))];
    let with = |bit: bool| {
        let paths: Lanes<i16> =
            from_fn(|j| if STRAIGHT[0][j] == bit { straight[j] } else { crossed[j] });
        paths.into_iter().fold(i16::MIN, i16::max)
    };
    with(true) - with(false)
}
