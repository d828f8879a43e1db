//! The recent soft symbols, and how well they match the marker.

use super::rules::{MOST_DELAY, SHARE_BITS, SyncRules, weight};
use crate::symbols::Symbols;

/// Symbols kept beyond those that are needed, so that the history moves rarely.
pub const SLACK: usize = 4096;

/// How the symbols that were sent lie in the stream. Each pair is for the even, then the odd ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mapping {
    /// The symbols by which each rail is delayed.
    pub delays: [usize; 2],
    /// Whether each rail is inverted.
    pub inverted: [bool; 2],
}

/// Correlates the stream, which erasures precede, with the marker.
#[derive(Clone, Debug)]
pub struct Correlator {
    /// Its lengths and thresholds.
    pub rules: SyncRules,
    /// For each rail, +1 or -1 at its symbols of the marker and 0 at the other rail's.
    pub patterns: [Vec<i16>; 2],
    /// The latest symbols, the newest last.
    pub symbols: Vec<i8>,
    /// The [`weight`] of each.
    pub weights: Vec<i16>,
}

impl Correlator {
    pub(super) fn new(marker: &[u8], rules: SyncRules) -> Self {
        let signs = Symbols::from(marker).to_soft(1);
        let pattern = |rail: usize| {
            let on_rail =
                |(index, &sign): (usize, &i8)| i16::from(index % 2 == rail) * i16::from(sign);
            signs.iter().enumerate().map(on_rail).collect()
        };
        let reach = rules.marker_symbols + MOST_DELAY;
        Self {
            rules,
            patterns: [0, 1].map(pattern),
            symbols: vec![0; reach],
            weights: vec![0; reach],
        }
    }

    pub(super) fn push(&mut self, symbol: i8) {
        if self.symbols.len() >= self.rules.marker_symbols + MOST_DELAY + SLACK {
            self.symbols.drain(..SLACK);
            self.weights.drain(..SLACK);
        }
        self.symbols.push(symbol);
        self.weights.push(weight(symbol));
    }

    /// The symbol that is now due on `rail`, upright.
    pub(super) fn upright(&self, mapping: Mapping, rail: usize) -> i8 {
        let symbol = self.symbols[self.symbols.len() - 1 - mapping.delays[rail]].max(-i8::MAX);
        if mapping.inverted[rail] { -symbol } else { symbol }
    }

    /// The correlation that a marker ending now needs, if it may have so many errors.
    pub(super) fn threshold(&self, errors: usize) -> i16 {
        let weight: i16 = self
            .window(&self.weights, 0)
            .iter()
            .fold(0, |sum, weight| sum.wrapping_add(weight.wrapping_abs()));
        let weight = (weight as usize).max(self.rules.least_weight());
        ((weight * self.rules.share(errors)) >> SHARE_BITS) as i16
    }

    /// The correlation of a marker ending now under `mapping`.
    pub(super) fn correlation(&self, mapping: Mapping) -> i16 {
        let sums = self.rails(mapping.delays);
        (0..2).map(|rail| if mapping.inverted[rail] { -sums[rail] } else { sums[rail] }).sum()
    }

    /// The first of the mappings with the highest correlation, and that correlation.
    pub(super) fn best(&self) -> (Mapping, i16) {
        let under = |&delays: &[usize; 2]| match self.rails(delays) {
            [even, odd] if self.rules.two_rails => {
                (Mapping { delays, inverted: [even < 0, odd < 0] }, even.abs() + odd.abs())
            }
            [even, odd] => (Mapping { delays, inverted: [even + odd < 0; 2] }, (even + odd).abs()),
        };
        let better =
            |best: (Mapping, i16), next: (Mapping, i16)| if next.1 > best.1 { next } else { best };
        self.rules.delays[1..].iter().map(under).fold(under(&self.rules.delays[0]), better)
    }

    /// The wrong hard decisions in a marker ending now.
    pub(super) fn errors(&self, mapping: Mapping) -> usize {
        let on_rail = |rail: usize| {
            let symbols = self.window(&self.symbols, mapping.delays[rail]);
            let pairs = symbols.iter().zip(&self.patterns[rail]).skip(rail).step_by(2);
            pairs
                .filter(|&(&got, &sent)| ((got > 0) ^ mapping.inverted[rail]) != (sent > 0))
                .count()
        };
        on_rail(0) + on_rail(1)
    }

    fn rails(&self, delays: [usize; 2]) -> [i16; 2] {
        [0, 1].map(|rail| {
            let pairs = self.window(&self.weights, delays[rail]).iter().zip(&self.patterns[rail]);
            pairs.fold(0i16, |sum, (weight, sign)| sum.wrapping_add(weight.wrapping_mul(*sign)))
        })
    }

    /// A marker's length of `history`, ending `delay` symbols ago.
    fn window<'a, T>(&self, history: &'a [T], delay: usize) -> &'a [T] {
        &history[history.len() - delay - self.rules.marker_symbols..][..self.rules.marker_symbols]
    }
}
