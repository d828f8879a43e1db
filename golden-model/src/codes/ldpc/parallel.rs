//! The fixed-point decoder of the wide cores, which they equal bit for bit: sum-product, column by
//! column, in the formats and the order of [`wiring`](super::wiring).

use std::array::from_fn;

use super::quantization::{LARGEST_SYMBOL, belief};
use super::wiring::{Format, Wiring};
use super::{DecoderSettings, ParityChecks};

/// More edges than any bit has, and more steps than any update waits.
const MOST_EDGES: usize = 8;
const MOST_LAG: usize = 32;

/// What a bit tells a check, and the sum of that over a check's bits.
#[derive(Clone, Copy, Debug, Default)]
struct Message {
    doubt: u16,
    negative: bool,
}

impl Message {
    fn plus(self, other: Self) -> Self {
        Self {
            doubt: self.doubt.wrapping_add(other.doubt),
            negative: self.negative ^ other.negative,
        }
    }

    fn minus(self, other: Self) -> Self {
        self.plus(Self { doubt: other.doubt.wrapping_neg(), ..other })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Parallel {
    fill_bits: usize,
    checks: ParityChecks,
    wiring: Wiring,
    symbols: Vec<i8>,
    /// The last message on each edge of each bit.
    messages: Vec<[Message; MOST_EDGES]>,
    /// The checks, ring by ring.
    sums: Vec<Message>,
    /// The changes that the checks show from each of the next steps on.
    pending: [Vec<(usize, Message)>; MOST_LAG],
    /// The belief in each bit after the last even and the last odd pass.
    beliefs: [Vec<i8>; 2],
    /// Whether a decision has changed in the even and in the odd pass that is under way.
    changed: [bool; 2],
    belief_of_symbol: [i8; 256],
    doubt_of_belief: [u16; 256],
    level_of_doubt: Vec<i8>,
}

impl Parallel {
    pub fn new(settings: &DecoderSettings) -> Self {
        let (checks, format) = (ParityChecks::new(settings.code()), Format::of(settings.code()));
        let wiring = Wiring::new(settings.code(), settings.lanes());
        Self {
            fill_bits: settings.code().fill_bits(),
            symbols: Vec::new(),
            messages: vec![Default::default(); checks.bits()],
            sums: vec![Message::default(); wiring.rings * wiring.steps],
            pending: Default::default(),
            beliefs: from_fn(|_| vec![0; checks.bits()]),
            changed: [false; 2],
            belief_of_symbol: from_fn(|symbol| belief(settings, symbol as i8)),
            doubt_of_belief: from_fn(|byte| format.doubts[format.class(byte.min(255 - byte))]),
            level_of_doubt: Vec::from_iter(
                (0..1 << format.sum_bits).map(|doubt| format.levels[format.level(doubt)]),
            ),
            checks,
            wiring,
        }
    }

    /// Decodes a block. Gives the first iteration in which no decision changed and the checks held,
    /// if there is one. A pass in which the checks only learn the symbols comes before the first.
    pub fn settle(&mut self, soft: &[i8], limit: u8) -> Option<u8> {
        self.symbols = vec![LARGEST_SYMBOL; self.fill_bits];
        self.symbols.extend(soft.iter().map(|&y| self.belief_of_symbol[usize::from(y as u8)]));
        self.symbols.resize(self.checks.bits(), 0);
        self.messages.fill(Default::default());
        self.sums.fill(Message::default());
        self.changed = [false; 2];
        self.pending.iter_mut().for_each(Vec::clear);

        let (steps, columns) = (self.wiring.steps, self.checks.columns);
        let own_steps = (usize::from(limit) + 1) * steps;
        for time in 0..own_steps + columns - 1 {
            for (check, change) in self.pending[time % MOST_LAG].drain(..) {
                self.sums[check] = self.sums[check].plus(change);
            }
            for column in (0..columns).filter(|&c| (c..c + own_steps).contains(&time)) {
                self.step(column, time);
            }
            // The last column has come so far.
            let done = (time + 2).saturating_sub(columns);
            if done > steps && done % steps == 0 && self.is_settled(done / steps - 1) {
                return Some((done / steps - 1) as u8);
            }
        }
        None
    }

    /// The belief in each column of H after an iteration: negative for a one.
    pub fn beliefs(&self, iteration: u8) -> &[i8] {
        &self.beliefs[usize::from(iteration % 2)]
    }

    /// Updates the bits that a block column takes at this time.
    fn step(&mut self, column: usize, time: usize) {
        let Wiring { lanes, steps, .. } = self.wiring;
        let (pass, word, turn) = ((time - column) / steps, (time - column) % steps, time % steps);
        for (lane, edges) in self.wiring.columns[column].iter().enumerate() {
            let bit = column * self.checks.size + word * lanes + lane;
            let (mut heard, mut belief) = ([(0, 0); MOST_EDGES], self.symbols[bit]);
            for ((edge, &own), heard) in edges.iter().zip(&self.messages[bit]).zip(&mut heard) {
                let place = turn + if turn < edge.stage { steps } else { 0 } - edge.stage;
                let check = edge.ring * steps + place;
                let Message { doubt, negative } = self.sums[check].minus(own);
                let level =
                    self.level_of_doubt[usize::from(doubt) & (self.level_of_doubt.len() - 1)];
                *heard = (check, i8::from(pass > 0) * if negative { -level } else { level });
                belief += heard.1;
            }
            for ((edge, own), (check, level)) in
                edges.iter().zip(&mut self.messages[bit]).zip(heard)
            {
                let doubt = self.doubt_of_belief[usize::from((belief - level) as u8)];
                let new = Message { doubt, negative: belief < level };
                self.pending[(time + edge.lag) % MOST_LAG].push((check, new.minus(*own)));
                *own = new;
            }
            // The first columns are in the next pass before this one is judged.
            self.changed[pass % 2] |= pass > 0 && (belief ^ self.beliefs[1 - pass % 2][bit]) < 0;
            self.beliefs[pass % 2][bit] = belief;
        }
    }

    /// Judges an iteration that every column has finished.
    fn is_settled(&mut self, iteration: usize) -> bool {
        let (checks, beliefs) = (&self.checks, &self.beliefs[iteration % 2]);
        let holds = |layer: &[_], row| {
            layer.iter().fold(0, |parity, &c| parity ^ beliefs[checks.position(c, row)]) >= 0
        };
        !std::mem::take(&mut self.changed[iteration % 2])
            && checks.layers.iter().all(|layer| (0..checks.size).all(|row| holds(layer, row)))
    }
}
