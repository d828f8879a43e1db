//! What a demodulator or a recorder does to a stream.

use std::ops::Range;

use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use spacefec_model::channel::noise_alone;
use spacefec_model::links::tm::{Modulation, Settings};
use spacefec_model::stream::SOFT_LEVEL;

/// What stands where there is no signal.
#[derive(Clone, Copy, Debug)]
enum Filler {
    Erasures,
    /// Noise as strong as the signal was, as behind a fast gain control, and noise a third as strong.
    Noise,
    WeakNoise,
    /// One level, as from a stuck output.
    Stuck(i8),
    /// The symbols that came just before.
    Repeat,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Loss,
    Insertion(Filler),
    Fade(Filler),
    Flip,
    /// The carrier's phase moves by a quarter turn.
    QuarterTurn,
    /// One rail changes its sign, I and Q change places, or Q falls back by a pair.
    RailInverted,
    RailsExchanged,
    RailDelayed,
}

/// One fault, and the symbols that it spans.
#[derive(Clone, Debug)]
pub(super) struct Fault {
    kind: Kind,
    place: usize,
    length: usize,
}

impl Fault {
    /// A fault that starts in `cadu`. The traps lie at the ends of a codeblock and at whole bytes,
    /// so most faults do.
    pub fn new(link: &Settings, cadu: Range<usize>, rng: &mut StdRng) -> Self {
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

        let mut fillers = vec![Filler::Erasures, Filler::Noise, Filler::WeakNoise];
        // Without a randomizer, a stuck level is how constant data is sent.
        let level = if rng.r#gen() { SOFT_LEVEL } else { -SOFT_LEVEL };
        fillers.extend(link.randomizer().map(|_| Filler::Stuck(level)));
        let filler = fillers[rng.gen_range(0..fillers.len())];
        let inserted = if rng.gen_ratio(1, 4) { Filler::Repeat } else { filler };
        let mut kinds = vec![Kind::Loss, Kind::Insertion(inserted), Kind::Fade(filler), Kind::Flip];
        let mut turns = vec![Kind::QuarterTurn, Kind::RailInverted, Kind::RailsExchanged];
        match link.modulation() {
            Modulation::Bpsk => turns.clear(),
            Modulation::Qpsk => {}
            Modulation::Oqpsk => turns.push(Kind::RailDelayed),
        }
        kinds.extend(turns.choose_multiple(rng, 2));
        Self { kind: kinds[rng.gen_range(0..kinds.len())], place: cadu.start + offset, length }
    }

    /// The stream after the fault.
    pub fn strike(&self, symbols: &[i8], rng: &mut StdRng) -> Vec<i8> {
        let (before, after) = symbols.split_at(self.place);
        let mut filling = |filler: Filler| match filler {
            Filler::Erasures => vec![0; self.length],
            Filler::Noise => noise_alone(self.length, rng.r#gen()),
            Filler::WeakNoise => {
                noise_alone(self.length, rng.r#gen()).into_iter().map(|noise| noise / 3).collect()
            }
            Filler::Stuck(level) => vec![level; self.length],
            Filler::Repeat => before[before.len() - self.length..].to_vec(),
        };
        let remapped = |map: fn(&[i8], usize) -> [i8; 2]| {
            let (first, padded) = (self.place - self.place % 2, [symbols, &[0; 3]].concat());
            let pairs = (first..symbols.len() + 2).step_by(2).flat_map(|i| map(&padded, i));
            symbols[..first].iter().copied().chain(pairs).collect()
        };
        match self.kind {
            Kind::Loss => [before, &after[self.length..]].concat(),
            Kind::Insertion(filler) => [before, &filling(filler), after].concat(),
            Kind::Fade(filler) => [before, &filling(filler), &after[self.length..]].concat(),
            Kind::Flip => before.iter().copied().chain(after.iter().map(|s| -s)).collect(),
            Kind::QuarterTurn => remapped(|s, i| [-s[i + 1], s[i]]),
            Kind::RailInverted => remapped(|s, i| [s[i], -s[i + 1]]),
            Kind::RailsExchanged => remapped(|s, i| [s[i + 1], s[i]]),
            Kind::RailDelayed => remapped(|s, i| [s[i], s[i - 1]]),
        }
    }

    /// Whether it strikes some of these symbols.
    pub fn touches(&self, symbols: &Range<usize>) -> bool {
        let spanned = if let Kind::Loss | Kind::Fade(_) = self.kind { self.length } else { 1 };
        self.place < symbols.end && symbols.start < self.place + spanned
    }

    /// Where a symbol that it does not touch comes to lie.
    pub fn moved(&self, index: usize) -> usize {
        match self.kind {
            Kind::Loss if index > self.place => index - self.length,
            Kind::Insertion(_) if index > self.place => index + self.length,
            _ => index,
        }
    }
}
