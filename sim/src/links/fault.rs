//! What a demodulator or a recorder does to a stream, drawn at random for the campaigns.

use std::ops::Range;

use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use spacefec_model::channel::faults::{self, Kind};
use spacefec_model::channel::noise_alone;
use spacefec_model::links::tm::{Modulation, Settings};
use spacefec_model::stream::SOFT_LEVEL;

/// What stands where there is no signal.
#[derive(Clone, Copy, Debug)]
pub enum Filler {
    /// One level: erasures, or a stuck output.
    Level(i8),
    /// Noise so many times weaker than the signal was. Behind a fast gain control it is as strong.
    Noise(i8),
    /// The symbols that came just before.
    Repeat,
}

/// What becomes of the pairs of QPSK.
#[derive(Clone, Copy, Debug)]
pub enum Rails {
    /// The carrier's phase moves by a quarter turn.
    QuarterTurn,
    /// Q changes its sign.
    Inverted,
    /// I and Q change places.
    Exchanged,
    /// Q falls back by a pair.
    Delayed,
}

/// One fault.
#[derive(Clone, Copy, Debug)]
pub enum Fault {
    /// One of the channel's, what it inserts or fades to, and the seed of that.
    Channel(faults::Fault, Filler, u64),
    /// A change of the rails, from this symbol on.
    Rails(Rails, usize),
}

impl Fault {
    /// A loss, an insertion, a flip and a fade, with the fillers of the second and the last.
    fn each(place: usize, length: usize, [inserted, faded]: [Filler; 2], seed: u64) -> [Self; 4] {
        let (position, size, nothing) = (place as u64, length as i64, Filler::Level(0));
        [
            (Kind::Slip, -size, nothing),
            (Kind::Slip, size, inserted),
            (Kind::Inversion, 0, nothing),
            (Kind::Fade, size, faded),
        ]
        .map(|(kind, size, filler)| {
            Self::Channel(faults::Fault { kind, position, size }, filler, seed)
        })
    }

    /// A fault at one of `places`, of one symbol up to `longest`. Each power of two is as likely
    /// as another to bound the length, and one fault in sixteen has the greatest.
    pub fn anywhere(places: Range<usize>, longest: usize, rng: &mut StdRng) -> Self {
        let kind: usize = rng.gen_range(0..4);
        let bound = longest.min(1 << rng.gen_range(0..=longest.next_power_of_two().ilog2()));
        let length = if rng.gen_ratio(1, 16) { longest } else { rng.gen_range(1..=bound) };
        let (filler, seed) = match rng.gen_range(0..4) {
            0 => (Filler::Level(0), 0),
            1 => (stuck(rng), 0),
            _ => (Filler::Noise(1), rng.r#gen()),
        };
        Self::each(rng.gen_range(places), length, [filler; 2], seed)[kind]
    }

    /// A fault that starts in `cadu`. The traps lie at the ends of a codeblock and at whole bytes,
    /// so most faults do.
    pub fn in_cadu(link: &Settings, cadu: Range<usize>, rng: &mut StdRng) -> Self {
        let bits = 8 * link.marker().len() + link.coding().codeblock_bits();
        let whole = cadu.len();
        let bytes = |count: usize| (8 * count * whole / bits).min(whole);
        let marker = link.marker().len();
        let offset = match rng.gen_range(0..6) {
            0 => rng.gen_range(0..bytes(marker + 2)),
            1 => bytes(marker + rng.gen_range(0..4)) % whole,
            2 => rng.gen_range(0..bytes(marker + 40)),
            3 => whole - 1 - rng.gen_range(0..bytes(20)),
            _ => rng.gen_range(0..whole),
        };
        let length = match rng.gen_range(0..9) {
            0 | 1 => rng.gen_range(1..=8),
            2 | 3 => bytes(rng.gen_range(1..=20)),
            4 => whole - rng.gen_range(0..bytes(marker + 20)),
            5 => whole,
            6 => rng.gen_range(1..=whole / 8),
            _ => rng.gen_range(1..=whole),
        };

        let fillers = [Filler::Level(0), Filler::Noise(1), Filler::Noise(3), stuck(rng)];
        // Without a randomizer, a stuck level is how constant data is sent.
        let filler = fillers[rng.gen_range(0..3 + usize::from(link.randomizer().is_some()))];
        let inserted = if rng.gen_ratio(1, 4) { Filler::Repeat } else { filler };
        let place = cadu.start + offset;
        let [loss, insertion, flip, fade] = Self::each(place, length, [inserted, filler], 0);
        let turns: &[Rails] = match link.modulation() {
            Modulation::Bpsk => &[],
            Modulation::Qpsk => &[Rails::QuarterTurn, Rails::Inverted, Rails::Exchanged],
            Modulation::Oqpsk => {
                &[Rails::QuarterTurn, Rails::Inverted, Rails::Exchanged, Rails::Delayed]
            }
        };
        let mut faults = vec![loss, insertion, fade, flip];
        faults.extend(turns.choose_multiple(rng, 2).map(|&rails| Self::Rails(rails, place)));
        match faults[rng.gen_range(0..faults.len())] {
            Self::Channel(fault, noise @ Filler::Noise(_), _) => {
                Self::Channel(fault, noise, rng.r#gen())
            }
            fault => fault,
        }
    }

    /// The stream after the fault.
    pub fn strike(&self, symbols: &[i8]) -> Vec<i8> {
        let place = self.touched().start;
        match *self {
            Self::Channel(fault, filler, seed) => {
                let length = fault.size.max(0) as usize;
                let filling = match filler {
                    Filler::Level(level) => vec![level; length],
                    Filler::Noise(by) => noise_alone(length, seed).iter().map(|x| x / by).collect(),
                    Filler::Repeat => symbols[place - length..place].to_vec(),
                };
                let mut struck = fault.strike(symbols);
                struck[place..place + length].copy_from_slice(&filling);
                struck
            }
            Self::Rails(rails, _) => {
                let (first, padded) = (place - place % 2, [symbols, &[0; 3]].concat());
                let pairs = (first..symbols.len() + 2).step_by(2).flat_map(|i| match rails {
                    Rails::QuarterTurn => [-padded[i + 1], padded[i]],
                    Rails::Inverted => [padded[i], -padded[i + 1]],
                    Rails::Exchanged => [padded[i + 1], padded[i]],
                    Rails::Delayed => [padded[i], padded[i - 1]],
                });
                symbols[..first].iter().copied().chain(pairs).collect()
            }
        }
    }

    /// The symbols that it takes away or spoils, or else the one at which it happens.
    pub fn touched(&self) -> Range<usize> {
        let (start, end) = match *self {
            Self::Channel(fault, ..) => (fault.position as usize, fault.span().end as usize),
            Self::Rails(_, place) => (place, place),
        };
        start..end.max(start + 1)
    }

    /// Where a symbol that it does not touch comes to lie.
    pub fn moved(&self, index: usize) -> usize {
        match *self {
            Self::Channel(fault, ..)
                if fault.kind == Kind::Slip && index as u64 > fault.position =>
            {
                index.saturating_add_signed(fault.size as isize)
            }
            _ => index,
        }
    }
}

fn stuck(rng: &mut StdRng) -> Filler {
    Filler::Level(if rng.r#gen() { SOFT_LEVEL } else { -SOFT_LEVEL })
}
