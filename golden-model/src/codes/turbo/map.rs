//! The exact component decoder: MAP over the whole block.
//!
//! It works on probabilities, not their logarithms, so an iteration needs only
//! products and sums.

use std::array::from_fn;

use super::Rate;
use super::decoder::{Components, MOST_CONFIDENT};
use super::trellis::{BUTTERFLIES, Component, Lanes, STATES, STRAIGHT, TAIL, demultiplex};

/// The largest log-likelihood ratio that one symbol is trusted with.
const SYMBOL_LIMIT: f32 = 8.0;
/// The largest likelihood ratio that one component passes to the other.
const EXTRINSIC_LIMIT: f32 = 1e8;
/// Added to every state's probability. With the two limits it keeps all products normal numbers.
const FLOOR: f32 = 1e-12;

type States = [f32; STATES];

/// Probabilities of each butterfly's straight and crossed branches.
#[derive(Clone, Copy)]
struct Branches {
    straight: Lanes<f32>,
    crossed: Lanes<f32>,
}

impl Branches {
    const CERTAIN: Self = Self { straight: [1.0; BUTTERFLIES], crossed: [1.0; BUTTERFLIES] };

    /// Adds the evidence of one output, whose odds of being 1 are `ratio`.
    #[inline(always)]
    fn weighted(&self, connection: usize, ratio: f32) -> Self {
        let zero = 1.0 / (1.0 + ratio);
        let one = ratio * zero;
        let bits = STRAIGHT[connection];
        Self {
            straight: from_fn(|j| self.straight[j] * if bits[j] { one } else { zero }),
            crossed: from_fn(|j| self.crossed[j] * if bits[j] { zero } else { one }),
        }
    }
}

/// The log-likelihood ratio of a symbol of mean magnitude, at the Eb/N0 where the rate's frame
/// error rate is near 1e-2.
///
/// The decoder always assumes that noise level. A worse channel fails anyway, and on a better
/// one the caution costs nothing.
pub(super) fn reliability(rate: Rate) -> f32 {
    match rate {
        Rate::Half => 2.9,
        Rate::Third => 1.9,
        Rate::Quarter => 1.47,
        Rate::Sixth => 1.06,
    }
}

/// Both component decoders at full precision.
pub struct Map {
    rate: Rate,
    /// Likelihood ratios of the channel symbols.
    channel: [Vec<[f32; 4]>; 2],
    /// What the parity symbols alone say of each bit time.
    parity: [Vec<Branches>; 2],
    /// Likelihood ratios from the last pass, in frame order.
    extrinsic: Vec<f32>,
    /// For each bit time: the forward probabilities, and the odds of its bit before this pass.
    forward: Vec<(States, f32)>,
}

impl Map {
    /// The components of the code of that rate.
    pub fn new(rate: Rate) -> Self {
        Self {
            rate,
            channel: Default::default(),
            parity: Default::default(),
            extrinsic: Vec::new(),
            forward: Vec::new(),
        }
    }
}

impl Components for Map {
    fn load(&mut self, symbols: &[i8], permutation: &[usize]) {
        let received = symbols.iter().filter(|&&symbol| symbol != 0).count();
        let total: u32 = symbols.iter().map(|symbol| u32::from(symbol.unsigned_abs())).sum();
        let scale = reliability(self.rate) * received as f32 / total.max(1) as f32;
        let ratios: [f32; 256] = from_fn(|byte| {
            (f32::from(byte as i8) * scale).clamp(-SYMBOL_LIMIT, SYMBOL_LIMIT).exp()
        });
        let mut sorted = Default::default();
        demultiplex(self.rate, permutation, symbols.iter().copied(), &mut sorted);
        for ((sorted, channel), parity) in
            sorted.iter().zip(&mut self.channel).zip(&mut self.parity)
        {
            channel.clear();
            channel.extend(
                sorted.iter().map(|step| step.map(|symbol| ratios[usize::from(symbol as u8)])),
            );
            parity.clear();
            parity.extend(
                channel.iter().map(|r| {
                    Branches::CERTAIN.weighted(1, r[1]).weighted(2, r[2]).weighted(3, r[3])
                }),
            );
        }
        self.extrinsic.clear();
        self.extrinsic.resize(permutation.len(), 1.0);
    }

    // Inlined whole, so that a caller can compile it for the processor at hand.
    #[inline(always)]
    fn pass(&mut self, component: Component, order: &[usize], decisions: &mut [bool]) -> u8 {
        let (channel, parity) =
            (&self.channel[component as usize], &self.parity[component as usize]);
        let state_zero: States = from_fn(|state| if state == 0 { 1.0 } else { FLOOR });

        self.forward.clear();
        let mut alpha = state_zero;
        for step in 0..order.len() + TAIL {
            let odds = channel[step][0] * order.get(step).map_or(1.0, |&bit| self.extrinsic[bit]);
            self.forward.push((alpha, odds));
            alpha = advance(&alpha, &parity[step].weighted(0, odds));
        }

        let mut weakest = f32::INFINITY;
        let mut beta = state_zero;
        for (step, (alpha, odds)) in self.forward.iter().enumerate().rev() {
            if let Some(&bit) = order.get(step) {
                let extrinsic = extrinsic(alpha, &parity[step], &beta);
                let posterior = extrinsic * odds;
                self.extrinsic[bit] = extrinsic;
                decisions[bit] = posterior > 1.0;
                weakest = weakest.min(posterior.max(1.0 / posterior));
            }
            beta = retreat(&beta, &parity[step].weighted(0, *odds));
        }
        (weakest.ln() as u8).min(MOST_CONFIDENT)
    }
}

#[inline(always)]
fn sum(lanes: Lanes<f32>) -> f32 {
    let half: [f32; 4] = from_fn(|j| lanes[j] + lanes[j + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}

#[inline(always)]
fn normalized(first: Lanes<f32>, second: Lanes<f32>) -> (Lanes<f32>, Lanes<f32>) {
    let scale = 1.0 / sum(from_fn(|j| first[j] + second[j]));
    (from_fn(|j| first[j] * scale + FLOOR), from_fn(|j| second[j] * scale + FLOOR))
}

/// One step of the forward recursion.
#[inline(always)]
fn advance(alpha: &States, Branches { straight, crossed }: &Branches) -> States {
    let (low, high) = normalized(
        from_fn(|j| alpha[2 * j] * straight[j] + alpha[2 * j + 1] * crossed[j]),
        from_fn(|j| alpha[2 * j] * crossed[j] + alpha[2 * j + 1] * straight[j]),
    );
    from_fn(|state| if state < BUTTERFLIES { low[state] } else { high[state - BUTTERFLIES] })
}

/// One step of the backward recursion.
#[inline(always)]
fn retreat(beta: &States, Branches { straight, crossed }: &Branches) -> States {
    let (even, odd) = normalized(
        from_fn(|j| beta[j] * straight[j] + beta[j + BUTTERFLIES] * crossed[j]),
        from_fn(|j| beta[j] * crossed[j] + beta[j + BUTTERFLIES] * straight[j]),
    );
    from_fn(|state| if state % 2 == 0 { even[state / 2] } else { odd[state / 2] })
}

/// The odds that a bit is 1, from everything but its own symbol and prior.
#[inline(always)]
fn extrinsic(alpha: &States, parity: &Branches, beta: &States) -> f32 {
    let straight: Lanes<f32> = from_fn(|j| {
        (alpha[2 * j] * beta[j] + alpha[2 * j + 1] * beta[j + BUTTERFLIES]) * parity.straight[j]
    });
    let crossed: Lanes<f32> = from_fn(|j| {
        (alpha[2 * j + 1] * beta[j] + alpha[2 * j] * beta[j + BUTTERFLIES]) * parity.crossed[j]
    });
    let one = sum(from_fn(|j| if STRAIGHT[0][j] { straight[j] } else { crossed[j] }));
    let zero = sum(from_fn(|j| if STRAIGHT[0][j] { crossed[j] } else { straight[j] }));
    (one / zero).clamp(1.0 / EXTRINSIC_LIMIT, EXTRINSIC_LIMIT)
}
