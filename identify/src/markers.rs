//! Finds a marker among soft bits, and the spacing at which it comes.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use spacefec_fast::matching::{Matcher, before_first_under};
use spacefec_model::symbols::Symbols;

use crate::chance;

/// No symbol weighs more in a correlation, so that a strong signal counts as hard decisions do.
const MOST_WEIGHT: i8 = 24;
/// The positions whose signs are compared at once.
const BATCH: usize = 1 << 14;
/// The share of the least correlation that the signs alone must reach, for the weights to be asked.
const SCREEN: f64 = 0.7;
/// The evidence of a match that is kept until it is known whether others come in step with it.
const FAINT: f64 = 14.0;
/// So many matches may lie between two true ones.
const INTRUDERS: usize = 3;

/// A match with the same wrong bits that comes so often is data that repeats, and no marker in noise.
const ECHOES: usize = 3;

/// One match.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    /// The index of the first bit behind the marker.
    pub end: usize,
    pub inverted: bool,
    /// Its evidence, were its place known.
    pub bits: f64,
    /// Its wrong signs.
    pub errors: usize,
}

/// The matches of a marker that chance does not explain.
#[derive(Clone, Debug)]
pub struct Markers {
    pub marker: Vec<u8>,
    /// In order, and at least one.
    pub hits: Vec<Hit>,
    /// The commonest distance between two of them.
    pub spacing: Option<usize>,
    /// The evidence of them all.
    pub evidence: f64,
}

/// Soft bits, made ready to be searched.
pub struct Correlator<'a> {
    soft: &'a [i8],
    signs: Vec<bool>,
    /// Whether a marker may come inverted.
    either_polarity: bool,
}

impl<'a> Correlator<'a> {
    pub fn new(soft: &'a [i8], either_polarity: bool) -> Self {
        Self { soft, signs: soft.iter().map(|&symbol| symbol > 0).collect(), either_polarity }
    }

    /// Where `marker` is, unless all that matches it may be chance.
    ///
    /// Data that is far from random comes near any pattern more often than coins would. So unless
    /// the matches are exact, they count by their lead over those of the marker sent backwards.
    pub fn find(&self, marker: &[u8]) -> Option<Markers> {
        let mut markers = self.against_coins(marker)?;
        if markers.evidence >= chance::CONVINCING / 2.0 && !markers.are_legible() {
            let decoy = Vec::from_iter(marker.iter().rev().map(|byte| byte.reverse_bits()));
            let decoys = self.against_coins(&decoy).filter(|_| decoy != marker);
            markers.evidence = (markers.evidence - decoys.map_or(0.0, |d| d.evidence)).max(0.0);
        }
        Some(markers)
    }

    /// The matches with their errors counted, without those that are wrong in the same way again
    /// and again. One wrong bit may be so: under NRZ-M the first depends on what went before.
    fn distinct_matches(&self, marker: &[u8]) -> Vec<Hit> {
        let bits = Symbols::from(marker);
        let wrong_places = |hit: &Hit| -> Vec<u8> {
            let sent = bits.iter().zip(&self.soft[hit.end - bits.len()..]).zip(0..);
            let wrong = sent.filter(|((one, weight), _)| (**weight > 0) != (*one != hit.inverted));
            wrong.map(|(_, place)| place).collect()
        };
        let matches =
            Vec::from_iter(self.matches(marker).into_iter().map(|h| (wrong_places(&h), h)));
        let mut counts = HashMap::<&[u8], usize>::new();
        matches.iter().for_each(|(wrong, _)| *counts.entry(wrong).or_default() += 1);
        let distinct =
            matches.iter().filter(|(wrong, _)| wrong.len() < 2 || counts[&wrong[..]] < ECHOES);
        distinct.map(|(wrong, hit)| Hit { errors: wrong.len(), ..*hit }).collect()
    }

    fn against_coins(&self, marker: &[u8]) -> Option<Markers> {
        let anywhere = chance::among(2 * self.soft.len());
        let mut hits = self.distinct_matches(marker);
        let alone: f64 = hits.iter().map(|hit| (hit.bits - anywhere).max(0.0)).sum();
        let regular = commonest_distance(&hits).map(|spacing| in_step(&hits, spacing, anywhere));
        let is_chain = |(bits, ends): &(f64, Vec<usize>)| *bits > 0.0 && ends.len() > 2;
        let (together, linked) = regular.filter(is_chain).unwrap_or_default();
        // Beside strong markers, a match that only just stands out is likelier part of a frame.
        let best = hits.iter().map(|hit| hit.bits).fold(0.0, f64::max);
        let least = anywhere + ((best - anywhere) / 4.0).clamp(0.0, chance::CONVINCING / 2.0);
        hits.retain(|hit| hit.bits > least || linked.binary_search(&hit.end).is_ok());
        let (spacing, evidence) = (commonest_distance(&hits), alone.max(together));
        (!hits.is_empty()).then(|| Markers { marker: marker.to_vec(), hits, spacing, evidence })
    }

    /// Every match that is the best within a marker's length.
    fn matches(&self, marker: &[u8]) -> Vec<Hit> {
        let bits = Vec::from_iter(Symbols::from(marker).iter());
        let length = bits.len();
        let faint = FAINT.min(0.7 * length as f64);
        let mut steps = (1..100).map(|step| f64::from(step) / 100.0);
        let least = steps.find(|&r| chance::correlation(length, r) >= faint).unwrap_or(1.0);
        let bar = (length as f64 * (1.0 - SCREEN * least) / 2.0) as usize + 1;

        let (mut hits, mut matcher) = (Vec::<Hit>::new(), Matcher::new(vec![bits.clone()]));
        let mut nearest = Vec::new();
        for first in (0..self.signs.len()).step_by(BATCH) {
            let signs = &self.signs[first..self.signs.len().min(first + BATCH + length - 1)];
            let opposite = if self.either_polarity { length as u8 } else { u8::MAX };
            nearest.clear();
            nearest
                .extend(matcher.search(signs)[0].iter().map(|&n| n.min(opposite.wrapping_sub(n))));
            let mut at = before_first_under(&nearest, bar);
            while at < nearest.len() {
                let (end, correlation) = (first + at + length, self.correlation(first + at, &bits));
                if correlation.abs() > least && (self.either_polarity || correlation > 0.0) {
                    let bits = chance::correlation(length, correlation.abs());
                    let hit = Hit { end, inverted: correlation < 0.0, bits, errors: 0 };
                    match hits.last_mut().filter(|last| end - last.end < length) {
                        Some(last) if bits > last.bits => *last = hit,
                        Some(_) => {}
                        None => hits.push(hit),
                    }
                }
                at += 1 + before_first_under(&nearest[at + 1..], bar);
            }
        }
        hits
    }

    /// The normalized correlation of `bits` with the symbols from `start` on.
    fn correlation(&self, start: usize, bits: &[bool]) -> f64 {
        let (mut sum, mut energy) = (0_i32, 0_i32);
        for (&symbol, &one) in self.soft[start..].iter().zip(bits) {
            let weight = i32::from(symbol.clamp(-MOST_WEIGHT, MOST_WEIGHT));
            sum = sum.wrapping_add(if one { weight } else { weight.wrapping_neg() });
            energy = energy.wrapping_add(weight.wrapping_mul(weight));
        }
        f64::from(sum) / (f64::from(energy.max(1)) * bits.len() as f64).sqrt()
    }
}

/// Of equally common distances, the shortest.
fn commonest_distance(hits: &[Hit]) -> Option<usize> {
    let mut counts = BTreeMap::<usize, usize>::new();
    for (index, hit) in hits.iter().enumerate() {
        for later in hits[index + 1..].iter().take(INTRUDERS + 1) {
            *counts.entry(later.end - hit.end).or_default() += 1;
        }
    }
    counts
        .into_iter()
        .max_by_key(|&(distance, count)| (count, Reverse(distance)))
        .map(|best| best.0)
}

/// The evidence of the chains of hits that lie `spacing` apart, and the ends of their hits in
/// order. Only a chain's first hit, and the spacing, may have been `anywhere`.
fn in_step(hits: &[Hit], spacing: usize, anywhere: f64) -> (f64, Vec<usize>) {
    let at = |end: usize| hits.binary_search_by_key(&end, |hit| hit.end).ok().map(|i| &hits[i]);
    let (mut evidence, mut ends) = (-anywhere, Vec::new());
    for first in hits.iter().filter(|hit| hit.end.checked_sub(spacing).and_then(at).is_none()) {
        let chain = || std::iter::successors(Some(first), |hit| at(hit.end + spacing));
        let bits = chain().map(|hit| hit.bits).sum::<f64>() - anywhere;
        if bits > 0.0 {
            evidence += bits;
            ends.extend(chain().map(|hit| hit.end).filter(|_| chain().nth(1).is_some()));
        }
    }
    ends.sort_unstable();
    (evidence, ends)
}

impl Markers {
    /// The length of the marker.
    pub fn length(&self) -> usize {
        8 * self.marker.len()
    }

    fn exact(&self) -> usize {
        self.hits.iter().filter(|hit| hit.errors == 0).count()
    }

    /// Whether a good part of the hits have no wrong bit. Data that only resembles a marker has none.
    pub fn are_legible(&self) -> bool {
        3 * self.exact() >= self.hits.len()
    }

    /// Whether so few bits are wrong that no code can have failed for noise.
    pub fn are_clean(&self) -> bool {
        10 * self.exact() >= 9 * self.hits.len()
    }

    /// Whether three or more come at one spacing, and most of all.
    pub fn are_in_step(&self) -> bool {
        self.regular() >= 2 && 2 * self.regular() >= self.hits.len()
    }

    /// The evidence of the median hit.
    pub fn usual_bits(&self) -> f64 {
        let mut bits = Vec::from_iter(self.hits.iter().map(|hit| hit.bits));
        bits.sort_by(f64::total_cmp);
        bits[bits.len() / 2]
    }

    /// The bits between two markers at the commonest spacing.
    pub fn room(&self) -> Option<usize> {
        self.spacing.map(|spacing| spacing - self.length())
    }

    /// The most bits that a codeblock can have, if the markers come in step often enough to show it.
    pub fn most_room(&self) -> Option<usize> {
        self.room().filter(|_| self.regular() > 1)
    }

    /// The hits that come `spacing` apart, where they lie among others that come more often.
    pub fn at_spacing(&self, spacing: usize) -> Option<Self> {
        let is_linked =
            |hit: &&Hit| self.has(hit.end.wrapping_sub(spacing)) || self.has(hit.end + spacing);
        let hits: Vec<Hit> = self.hits.iter().filter(is_linked).copied().collect();
        let is_new = !hits.is_empty()
            && hits.len() < self.hits.len()
            && !spacing.is_multiple_of(self.spacing?);
        is_new.then(|| Self { hits, spacing: Some(spacing), ..self.clone() })
    }

    fn has(&self, end: usize) -> bool {
        self.hits.binary_search_by_key(&end, |hit| hit.end).is_ok()
    }

    /// The hits that have another one spacing on.
    pub fn regular(&self) -> usize {
        let followed = |hit: &&Hit| self.spacing.is_some_and(|spacing| self.has(hit.end + spacing));
        self.hits.iter().filter(followed).count()
    }

    /// The best hit of each of `count` parts of the recording, the best of these first.
    pub fn best(&self, count: usize) -> Vec<Hit> {
        let parts = self.hits.chunks(self.hits.len().div_ceil(count));
        // Of equal hits the earliest is taken, since the last may have no whole frame behind it.
        let best_of =
            |part: &[Hit]| part.iter().rev().copied().max_by(|a, b| a.bits.total_cmp(&b.bits));
        let mut best: Vec<Hit> = parts.filter_map(best_of).collect();
        best.sort_by(|a, b| b.bits.total_cmp(&a.bits));
        best
    }

    /// The `length` bits, from just before a marker on, that hold the most evidence.
    pub fn best_stretch(&self, length: usize) -> Range<usize> {
        let (mut best, mut bits, mut next) = ((0.0, 0), 0.0, 0);
        for hit in &self.hits {
            while let Some(later) = self.hits.get(next).filter(|later| later.end < hit.end + length)
            {
                (bits, next) = (bits + later.bits, next + 1);
            }
            if bits > best.0 + 1.0 {
                best = (bits, hit.end);
            }
            bits -= hit.bits;
        }
        best.1.saturating_sub(self.length() + 64)..best.1 + length
    }
}

/// The part of `range` that `symbols` have.
pub fn part(symbols: &[i8], range: Range<usize>) -> &[i8] {
    &symbols[range.start.min(symbols.len())..range.end.min(symbols.len())]
}
