//! What a channel does to a stream of symbols, in this order: rotation, slips, inversions, fades,
//! errors and noise. Each has its own seeded draws, so adding one leaves the others as they were.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::ops::Range;

use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use super::{Channel, Noise};
use crate::choices;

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

/// One fault.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    /// What it does.
    pub kind: Kind,
    /// The index of the input's symbol at which it starts.
    pub position: u64,
    /// Its length in symbols, which an inversion ignores.
    pub size: i64,
}

impl Fault {
    /// The symbols that it takes away or spoils: none, if it inserts or inverts.
    pub fn span(&self) -> Range<u64> {
        let length = match self.kind {
            Kind::Inversion => 0,
            Kind::Slip => self.size.min(0),
            Kind::Fade | Kind::Error => self.size,
        };
        self.position..self.position.saturating_add(length.unsigned_abs())
    }

    /// A stream after this fault alone.
    pub fn strike(self, symbols: &[i8]) -> Vec<i8> {
        let mut damage = Damage::new(Plan { faults: vec![self], ..Plan::default() });
        let mut out = Vec::with_capacity(symbols.len());
        let Ok(()) = symbols.iter().try_for_each(|&symbol| damage.push(symbol.into(), &mut out));
        out
    }
}

/// Faults that come by chance.
#[derive(Clone, Copy, Debug)]
pub struct Chance {
    /// What they do.
    pub kind: Kind,
    /// The probability that one starts at a symbol.
    pub probability: f64,
    /// Their length. For slips it is the largest, either way.
    pub size: i64,
}

/// All that is to be done to a stream.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// Every draw follows from it.
    pub seed: u64,
    /// The standard deviation of the noise, beside symbols of +1 and -1.
    pub sigma: Option<f64>,
    /// The faults that have a place.
    pub faults: Vec<Fault>,
    /// Those that have none.
    pub chances: Vec<Chance>,
    /// Whether I and Q are exchanged.
    pub swaps_iq: bool,
    /// The quarter turns after that.
    pub quarter_turns: u8,
    /// Whether the output has no erasure, so that a symbol without signal is a random one.
    pub is_hard: bool,
}

/// Where the damaged stream goes.
pub trait Outlet {
    /// Why it takes no more.
    type Error;

    /// Takes the next symbol.
    fn symbol(&mut self, value: f32) -> Result<(), Self::Error>;

    /// Takes a fault that starts with the next symbol.
    fn fault(&mut self, _: Fault) -> Result<(), Self::Error> {
        Ok(())
    }
}

impl Outlet for Vec<i8> {
    type Error = Infallible;

    fn symbol(&mut self, value: f32) -> Result<(), Infallible> {
        self.push(value as i8);
        Ok(())
    }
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
    /// At the start of a stream.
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
    pub fn push<O: Outlet>(&mut self, symbol: f32, out: &mut O) -> Result<(), O::Error> {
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
    pub fn finish<O: Outlet>(&mut self, out: &mut O) -> Result<(), O::Error> {
        self.held.take().map_or(Ok(()), |symbol| self.damage(symbol, out))
    }

    /// Gives symbols that carry no signal.
    pub fn silence<O: Outlet>(&mut self, count: u64, out: &mut O) -> Result<(), O::Error> {
        (0..count).try_for_each(|_| out.symbol(self.received(0.0)))
    }

    fn damage<O: Outlet>(&mut self, symbol: f32, out: &mut O) -> Result<(), O::Error> {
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

    fn begin<O: Outlet>(&mut self, fault: Fault, out: &mut O) -> Result<(), O::Error> {
        out.fault(fault)?;
        let end = fault.span().end;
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
