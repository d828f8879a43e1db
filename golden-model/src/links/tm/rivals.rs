//! Tells a stream's markers from the same pattern in its data, which no randomizer hides.

use std::cmp::Ordering;

use super::receiver::report::Found;

/// The markers whose places are remembered.
pub const REMEMBERED: usize = 3;
/// The longest gap between two codeblocks that still speaks for the marker behind it, in bits.
pub const LONGEST_GAP: usize = 1024;
/// The markers in lock that may lack the usual pattern before them until it is forgotten.
const TRUST: u8 = 2;

/// What speaks for a marker besides its bits, from the weakest on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Nothing,
    /// It follows the last codeblock closely, or recurs in a stream that may have gaps.
    Follows,
    /// It lies a whole number of periods behind a remembered marker, in a stream that has been in lock.
    Recurs,
    /// It lies as far behind the last pattern as the markers did in lock. Only this tells them from
    /// a pattern that every frame holds at one place.
    Learnt,
}

/// Ranks each marker by where it lies among the others. Times count a synchronizer's steps.
#[derive(Clone, Debug)]
pub struct Rivals {
    period: u64,
    longest_gap: u64,
    /// The times of the latest markers, the newest first.
    seen: [Option<u64>; REMEMBERED],
    /// The time of the last marker that started a codeblock, and the rank of the present one's.
    started: Option<u64>,
    own: Rank,
    has_locked: bool,
    /// The steps between a marker in lock and the one before, and how far that is trusted.
    distance: u64,
    trust: u8,
}

impl Rivals {
    /// For markers that lie `period` steps apart, or up to `longest_gap` more.
    pub fn new(period: usize, longest_gap: usize) -> Self {
        Self {
            period: period as u64,
            longest_gap: longest_gap as u64,
            seen: [None; REMEMBERED],
            started: None,
            own: Rank::Nothing,
            has_locked: false,
            distance: 0,
            trust: 0,
        }
    }

    /// How a marker that ends `now` ranks against that of the codeblock being collected.
    pub fn compare(&self, now: u64) -> Ordering {
        self.rank(now).cmp(&self.own)
    }

    /// Takes a step: whether a marker ends `now`, and how a codeblock starts if one does.
    pub fn step(&mut self, now: u64, is_marker: bool, start: Option<Found>) {
        match start {
            None => {}
            Some(Found::Flywheel) => self.own = Rank::Nothing,
            Some(Found::Search) => (self.own, self.started) = (self.rank(now), Some(now)),
            Some(Found::Lock) => {
                (self.own, self.started) = (self.rank(now).max(Rank::Recurs), Some(now));
                self.has_locked = true;
                self.learn(now);
            }
        }
        if is_marker || start == Some(Found::Lock) {
            self.seen.rotate_right(1);
            self.seen[0] = Some(now);
        }
    }

    fn rank(&self, now: u64) -> Rank {
        let close = self.period..=self.period + self.longest_gap;
        let recurs =
            self.seen.iter().flatten().any(|then| (now - then).is_multiple_of(self.period));
        if self.trust > 0 && self.is_at_distance(now) {
            Rank::Learnt
        } else if recurs && self.has_locked {
            Rank::Recurs
        } else if recurs || self.started.is_some_and(|then| close.contains(&(now - then))) {
            Rank::Follows
        } else {
            Rank::Nothing
        }
    }

    fn is_at_distance(&self, now: u64) -> bool {
        self.distance > 0 && self.seen[0].is_some_and(|then| now - then - 1 == self.distance)
    }

    fn learn(&mut self, now: u64) {
        if self.is_at_distance(now) {
            self.trust = TRUST;
        } else if self.trust > 0 {
            self.trust -= 1;
        } else {
            self.distance = self.seen[0].map_or(0, |then| (now - then - 1) % self.period);
        }
    }
}
