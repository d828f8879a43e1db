//! What `channel` does to a stream of symbols, in this order: rotation, slips, inversions, fades,
//! errors and noise. Each has its own seeded draws, so adding one leaves the others as they were.

use std::collections::VecDeque;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::choices;

choices! {
    /// A kind of fault, under its name in the report.
    pub enum Kind {
        /// Symbols are inserted, or lost if the size is negative.
        Slip = "slip",
        /// The polarity changes, until the next inversion.
        Inversion = "inversion",
        /// Symbols carry no signal.
        Fade = "fade",
        /// Symbols have the wrong sign.
        Error = "error",
    }
}

/// A fault that starts at the input's symbol with this index.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub kind: Kind,
    pub position: u64,
    pub size: i64,
}

/// Faults that start at each symbol with a probability. A slip's size is the largest, either way.
#[derive(Clone, Copy, Debug)]
pub struct Chance {
    pub kind: Kind,
    pub probability: f64,
    pub size: i64,
}

/// All that is to be done to a stream.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub seed: u64,
    /// The standard deviation of the noise, beside symbols of +1 and -1.
    pub sigma: Option<f64>,
    pub faults: Vec<Fault>,
    pub chances: Vec<Chance>,
    /// Whether I and Q are exchanged, and the quarter turns after that.
    pub swaps_iq: bool,
    pub quarter_turns: u8,
    /// Whether the output has no erasure, so that a symbol without signal is a random one.
    pub is_hard: bool,
}

/// Where the damaged stream goes.
pub trait Outlet {
    fn symbol(&mut self, value: f32) -> anyhow::Result<()>;

    /// Takes a fault that starts with the next symbol.
    fn fault(&mut self, fault: Fault) -> anyhow::Result<()>;
}

/// Applies a [`Plan`]. The result does not depend on how the stream is cut.
pub struct Damage {
    plan: Plan,
    /// The planned faults that are still to come, in order.
    pub pending: VecDeque<Fault>,
    /// Each chance, with the channel whose errors are its faults.
    chances: Vec<(Chance, Channel)>,
    noise: Option<Channel>,
    slips: StdRng,
    guesses: StdRng,
    /// An I symbol that waits for its Q.
    held: Option<f32>,
    /// The symbols that have come in.
    pub position: u64,
    is_inverted: bool,
    /// The positions at which the present loss, fade and error end.
    lost_until: u64,
    faded_until: u64,
    wrong_until: u64,
}

impl Damage {
    pub fn new(mut plan: Plan) -> Self {
        let mut seeds = StdRng::seed_from_u64(plan.seed);
        let [noise, slips, guesses, of_kinds @ ..]: [u64; 7] = seeds.r#gen();
        let draws = |chance: &Chance| {
            let errors = Noise::BinarySymmetric(chance.probability);
            (*chance, Channel::new(errors, of_kinds[chance.kind as usize]))
        };
        plan.faults.sort_by_key(|fault| fault.position);
        Self {
            pending: std::mem::take(&mut plan.faults).into(),
            chances: plan.chances.iter().map(draws).collect(),
            noise: plan.sigma.map(|sigma| Channel::new(Noise::Gaussian(sigma), noise)),
            slips: StdRng::seed_from_u64(slips),
            guesses: StdRng::seed_from_u64(guesses),
            held: None,
            position: 0,
            is_inverted: false,
            lost_until: 0,
            faded_until: 0,
            wrong_until: 0,
            plan,
        }
    }

    /// Takes a symbol of about +1 or -1.
    pub fn push(&mut self, symbol: f32, out: &mut impl Outlet) -> anyhow::Result<()> {
        if !self.plan.swaps_iq && self.plan.quarter_turns == 0 {
            return self.damage(symbol, out);
        }
        let Some(first) = self.held.take() else {
            self.held = Some(symbol);
            return Ok(());
        };
        let pair = if self.plan.swaps_iq { [symbol, first] } else { [first, symbol] };
        let turned = (0..self.plan.quarter_turns).fold(pair, |[i, q], _| [-q, i]);
        turned.into_iter().try_for_each(|symbol| self.damage(symbol, out))
    }

    /// Ends the input. A last I without its Q is not turned.
    pub fn finish(&mut self, out: &mut impl Outlet) -> anyhow::Result<()> {
        self.held.take().map_or(Ok(()), |symbol| self.damage(symbol, out))
    }

    /// Gives symbols that carry no signal.
    pub fn silence(&mut self, count: u64, out: &mut impl Outlet) -> anyhow::Result<()> {
        (0..count).try_for_each(|_| out.symbol(self.received(0.0)))
    }

    fn damage(&mut self, symbol: f32, out: &mut impl Outlet) -> anyhow::Result<()> {
        let position = self.position;
        self.position += 1;
        while let Some(&fault) = self.pending.front().filter(|next| next.position == position) {
            self.pending.pop_front();
            self.begin(fault, out)?;
        }
        for index in 0..self.chances.len() {
            let (Chance { kind, mut size, .. }, ref mut draws) = self.chances[index];
            if draws.pass(true) < 0.0 {
                if kind == Kind::Slip {
                    size = self.slips.gen_range(1..=size) * if self.slips.r#gen() { 1 } else { -1 };
                }
                self.begin(Fault { kind, position, size }, out)?;
            }
        }
        if position < self.lost_until {
            return Ok(());
        }
        let signal = match (position < self.faded_until, position < self.wrong_until) {
            (true, _) => 0.0,
            (_, is_wrong) if is_wrong != self.is_inverted => -symbol,
            _ => symbol,
        };
        out.symbol(self.received(signal))
    }

    fn begin(&mut self, fault: Fault, out: &mut impl Outlet) -> anyhow::Result<()> {
        out.fault(fault)?;
        let end = fault.position.saturating_add(fault.size.unsigned_abs());
        match fault.kind {
            Kind::Slip if fault.size > 0 => {
                for _ in 0..fault.size {
                    let symbol = if self.slips.r#gen() { 1.0 } else { -1.0 };
                    out.symbol(self.received(symbol))?;
                }
            }
            Kind::Slip => self.lost_until = self.lost_until.max(end),
            Kind::Inversion => self.is_inverted ^= true,
            Kind::Fade => self.faded_until = self.faded_until.max(end),
            Kind::Error => self.wrong_until = self.wrong_until.max(end),
        }
        Ok(())
    }

    fn received(&mut self, signal: f32) -> f32 {
        let value = signal + self.noise.as_mut().map_or(0.0, |noise| noise.pass(true) - 1.0);
        match value == 0.0 && self.plan.is_hard {
            true if self.guesses.r#gen() => 1.0,
            true => -1.0,
            false => value,
        }
    }
}
