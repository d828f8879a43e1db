//! Seeded noisy channels: the same seed gives the same noise, however the stream is cut.

pub mod faults;
pub mod tally;

use rand::{Rng, SeedableRng};
use rand_distr::{Exp1, StandardNormal};
use rand_pcg::Pcg64Mcg;

use crate::stream::SOFT_LEVEL;
use crate::symbols::Symbols;

/// What a channel does to symbols sent as +1 and -1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Noise {
    /// Adds white Gaussian noise of this standard deviation.
    Gaussian(f64),
    /// Inverts each symbol with this probability: the binary symmetric channel.
    BinarySymmetric(f64),
}

impl Noise {
    /// Gaussian noise at an Eb/N0 in dB, where each symbol carries `rate` information bits.
    pub fn at_ebn0(ebn0_db: f64, rate: f64) -> Self {
        Self::Gaussian((2.0 * rate * 10f64.powf(ebn0_db / 10.0)).sqrt().recip())
    }

    /// The share of symbols that arrive with the wrong sign.
    pub fn symbol_error_rate(self) -> f64 {
        match self {
            Self::Gaussian(sigma) => normal_tail(sigma.recip()),
            Self::BinarySymmetric(probability) => probability,
        }
    }

    /// For Gaussian noise and a one that was sent: the chance that [`Channel::soft`] gives less than
    /// each level from -126 to 127.
    pub fn chances_below(self) -> Option<[f64; 254]> {
        let Self::Gaussian(sigma) = self else { return None };
        let gain = f64::from(SOFT_LEVEL) / self.mean_magnitude();
        Some(std::array::from_fn(|index| match ((index as f64 - 126.5) / gain - 1.0) / sigma {
            x if x < 0.0 => normal_tail(-x),
            x => 1.0 - normal_tail(x),
        }))
    }

    fn mean_magnitude(self) -> f64 {
        match self {
            Self::Gaussian(sigma) => {
                let ratio = sigma.recip();
                2.0 * sigma * normal_density(ratio) + 1.0 - 2.0 * normal_tail(ratio)
            }
            Self::BinarySymmetric(_) => 1.0,
        }
    }

    /// The Eb/N0 in dB; for a binary symmetric channel, that at which hard decisions err as often.
    pub fn ebn0_db(self, rate: f64) -> f64 {
        let amplitude = match self {
            Self::Gaussian(sigma) => sigma.recip(),
            Self::BinarySymmetric(probability) => inverse_normal_tail(probability),
        };
        10.0 * (amplitude * amplitude / (2.0 * rate)).log10()
    }
}

/// A channel with its own stream of noise.
#[derive(Clone, Debug)]
pub struct Channel {
    noise: Noise,
    rng: Pcg64Mcg,
    /// Symbols that a binary symmetric channel still passes before it inverts one.
    until_error: u64,
}

impl Channel {
    /// A channel whose noise follows from `seed`.
    pub fn new(noise: Noise, seed: u64) -> Self {
        let mut channel = Self { noise, rng: Pcg64Mcg::seed_from_u64(seed), until_error: 0 };
        if let Noise::BinarySymmetric(probability) = noise {
            channel.until_error = channel.error_free_run(probability);
        }
        channel
    }

    /// What arrives for one symbol: +1 for a one or -1 for a zero, and the noise.
    #[inline(always)]
    pub fn pass(&mut self, one: bool) -> f32 {
        let sent = f32::from(2 * i8::from(one) - 1);
        match self.noise {
            Noise::Gaussian(sigma) => {
                sent + (sigma * self.rng.sample::<f64, _>(StandardNormal)) as f32
            }
            Noise::BinarySymmetric(probability) if self.until_error == 0 => {
                self.until_error = self.error_free_run(probability);
                -sent
            }
            Noise::BinarySymmetric(_) => {
                self.until_error -= 1;
                sent
            }
        }
    }

    /// What arrives for each symbol.
    pub fn real(&mut self, symbols: &Symbols) -> Vec<f32> {
        symbols.iter().map(|one| self.pass(one)).collect()
    }

    /// What arrives, as the soft symbols that receivers take: signal and noise together have a
    /// mean magnitude of [`SOFT_LEVEL`], as behind an ideal gain control.
    pub fn soft(&mut self, symbols: &Symbols) -> Vec<i8> {
        let gain = f32::from(SOFT_LEVEL) / self.noise.mean_magnitude() as f32;
        // Adding just under a half and truncating rounds as `round` does, without a call.
        let half = 0.5 - f32::EPSILON / 4.0;
        let quantize = |value: f32| (value + half.copysign(value)).clamp(-127.0, 127.0) as i8;
        symbols.iter().map(|one| quantize(gain * self.pass(one))).collect()
    }

    /// One draw for each error, not for each symbol: the runs between errors are geometric.
    fn error_free_run(&mut self, probability: f64) -> u64 {
        (self.rng.sample::<f64, _>(Exp1) / (-probability).ln_1p().abs()) as u64
    }
}

/// `count` soft symbols of noise alone, at the level that receivers take.
pub fn noise_alone(count: usize, seed: u64) -> Vec<i8> {
    let signal: Symbols = std::iter::repeat_n(false, count).collect();
    Channel::new(Noise::Gaussian(1e9), seed).soft(&signal)
}

fn normal_density(x: f64) -> f64 {
    (-x * x / 2.0).exp() / std::f64::consts::TAU.sqrt()
}

/// Q(x) for x >= 0, to ten digits: by its series near zero and its continued fraction beyond.
fn normal_tail(x: f64) -> f64 {
    const TERMS: u32 = 100;
    if x < 2.5 {
        let series = (1..TERMS).rev().fold(1.0, |sum, n| 1.0 + sum * x * x / f64::from(2 * n + 1));
        0.5 - normal_density(x) * x * series
    } else {
        normal_density(x) / (1..TERMS).rev().fold(x, |rest, n| x + f64::from(n) / rest)
    }
}

/// The x at which Q(x) is `probability`, which is at most a half, by bisection.
fn inverse_normal_tail(probability: f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = (low + high) / 2.0;
        if normal_tail(middle) > probability { (middle, high) } else { (low, middle) }
    };
    (0..64).fold((0.0, 40.0), halve).1
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ones(count: usize) -> Symbols {
        std::iter::repeat_n(true, count).collect()
    }

    #[test]
    fn the_normal_tail_has_its_tabulated_values() {
        for (x, q) in
            [(0.0, 0.5), (1.0, 0.158655253931), (3.0, 1.34989803163e-3), (6.0, 9.8658764504e-10)]
        {
            assert!((normal_tail(x) / q - 1.0).abs() < 1e-10, "Q({x})");
        }
    }

    #[test]
    fn uncoded_bpsk_needs_its_textbook_ebn0() {
        assert_eq!(format!("{:.2}", Noise::BinarySymmetric(1e-5).ebn0_db(1.0)), "9.59");
        assert_eq!(format!("{:.2}", Noise::BinarySymmetric(1e-4).ebn0_db(0.5)), "11.41");
        assert!((Noise::at_ebn0(2.5, 0.25).ebn0_db(0.25) - 2.5).abs() < 1e-12);
    }

    #[test]
    fn symbols_err_as_often_as_stated() {
        let count = 400_000;
        for noise in
            [Noise::at_ebn0(2.0, 0.5), Noise::BinarySymmetric(0.01), Noise::BinarySymmetric(0.4)]
        {
            let errors =
                Channel::new(noise, 1).real(&ones(count)).iter().filter(|&&x| x < 0.0).count();
            let expected = noise.symbol_error_rate() * count as f64;
            assert!(
                (errors as f64 - expected).abs() < 4.0 * expected.sqrt(),
                "{noise:?}: {errors}"
            );
        }
        assert_eq!(Channel::new(Noise::BinarySymmetric(0.0), 1).soft(&ones(99)), [SOFT_LEVEL; 99]);
    }

    #[test]
    fn soft_symbols_have_the_receivers_level() {
        let noisy = Channel::new(Noise::at_ebn0(0.0, 1.0 / 6.0), 2).soft(&ones(100_000));
        for soft in [noisy, noise_alone(100_000, 3)] {
            let level = soft.iter().map(|&x| f64::from(x).abs()).sum::<f64>() / soft.len() as f64;
            assert!((level - f64::from(SOFT_LEVEL)).abs() < 0.3, "{level}");
        }
    }

    #[test]
    fn the_noise_depends_on_the_seed_and_not_on_the_cuts() {
        for noise in [Noise::Gaussian(1.0), Noise::BinarySymmetric(0.1)] {
            let whole = Channel::new(noise, 7).real(&ones(300));
            let mut channel = Channel::new(noise, 7);
            assert_eq!([channel.real(&ones(13)), channel.real(&ones(287))].concat(), whole);
            assert_ne!(Channel::new(noise, 8).real(&ones(300)), whole);
        }
    }
}
