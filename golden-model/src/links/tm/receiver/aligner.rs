//! Finds symbol pairing, puncture phase and QPSK mapping from the marker, before any decoding.
//!
//! Lone frames leave no time to try pairings in turn, so the aligner looks for the marker before
//! decoding. All but the first six of its bits give known symbols: 52 at rate 1/2 (54 under NRZ-M),
//! and 28 to 38 for each puncture phase at the other rates. MetOp's order leaves out a seventh bit.
//! Every phase and mapping is scored at every symbol, and the stream is held back so that a finding
//! applies from the marker's start.
//!
//! | Since the last marker | A marker changes the alignment if it |
//! |---|---|
//! | any time | has fewer wrong symbols than the best marker that had this alignment |
//! | one is due | would arise by chance once in a million symbols (8 wrong of 52) |
//! | one is due, and only the sign of Q differs | would arise by chance once in 3,000 tries (13 of 52) |
//! | one was missing | would arise by chance once in 500,000 symbols (8 of 52) |
//! | two were missing | would arise by chance once in 20,000 symbols (11 of 52) |
//!
//! With Reed-Solomon, a marker that the aligner has found also counts for the frame synchronizer,
//! whatever the Viterbi decoder makes of it. The synchronizer is also told of each change of
//! alignment.

use super::marker_search::{Hypothesis, MarkerSearch};

/// Enough pairs for the longest delay.
pub const HELD: usize = 64;

/// How the two rails become one stream of code symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Alignment {
    /// The pairs by which Q is delayed, as in a [`Hypothesis`].
    pub lag: usize,
    /// Whether Q is inverted against I.
    pub inverts_q: bool,
    /// The slot of the I symbol in the puncturing period.
    pub slot: usize,
}

/// Word from the aligner, sent ahead of a marker through the Viterbi decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notice {
    /// It has found a marker.
    Marker {
        /// The bits before its first.
        lead: u8,
        /// Its polarity.
        inverted: bool,
    },
    /// That marker has changed the alignment.
    Turn,
}

/// A pair on its way out.
pub(super) struct Aligned<T> {
    pub pair: [T; 2],
    pub alignment: Alignment,
    pub notice: Option<Notice>,
}

/// Keeps the alignment of the best marker, for as long as markers come where they are due.
///
/// A better marker always takes over, so noise cannot hide a lone frame; and the best seen since
/// sets the bar, so chance hardly ever breaks a steady stream. Each missing marker lowers the bar.
#[derive(Clone, Debug)]
pub struct Aligner<T> {
    /// What it looks for.
    pub search: MarkerSearch,
    /// The signs on each rail, the newest lowest.
    pub signs: [u64; 2],
    /// The latest pairs, each at its number modulo [`HELD`].
    pub held: [[T; 2]; HELD],
    /// The pairs so far.
    pub pairs: usize,
    /// That of the next pair out.
    pub alignment: Alignment,
    /// The fewest errors of a marker with this alignment.
    pub best: usize,
    /// The pairs since the last marker, or since it was due.
    pub age: usize,
    /// The markers missing in a row, up to two.
    pub missed: usize,
    /// Whether a [`Notice::Turn`] waits for a pair that has no other.
    pub turned: bool,
}

impl<T: Copy + Default> Aligner<T> {
    pub(super) fn new(search: MarkerSearch) -> Self {
        Self {
            signs: [0; 2],
            held: [[T::default(); 2]; HELD],
            pairs: 0,
            alignment: Alignment { lag: search.skew, inverts_q: false, slot: search.first_slot() },
            best: search.weak + 1,
            age: 0,
            missed: 2,
            turned: false,
            search,
        }
    }

    /// Takes a pair with its signs, and gives an earlier pair with the alignment that it has.
    #[inline]
    pub(super) fn push(&mut self, pair: [T; 2], ones: [bool; 2]) -> Option<Aligned<T>> {
        self.signs = [0, 1].map(|rail| self.signs[rail] << 1 | u64::from(ones[rail]));
        self.held[self.pairs % HELD] = pair;
        self.age += 1;
        let due = self.age + MarkerSearch::EARLY >= self.search.spacing;
        // Nothing beats a perfect marker until the next is due.
        let notice = if due || self.missed > 0 || self.best > 0 { self.look(due) } else { None };
        let notice = notice.or_else(|| std::mem::take(&mut self.turned).then_some(Notice::Turn));

        let (alignment, search) = (self.alignment, &self.search);
        let earlier =
            |pairs: usize| self.held[self.pairs.wrapping_sub(pairs + search.delay) % HELD];
        let pair = [earlier(search.skew)[0], earlier(alignment.lag)[1]];
        let slot = alignment.slot + 2;
        let once = if slot < search.period { slot } else { slot - search.period };
        self.alignment.slot = if once < search.period { once } else { 0 };
        self.pairs += 1;
        (self.pairs > search.delay + search.skew).then_some(Aligned { pair, alignment, notice })
    }

    /// Gives notice of a marker that takes over, or that fits the alignment well.
    fn look(&mut self, due: bool) -> Option<Notice> {
        let (errors, hypothesis) = self.best_fit();
        let search = &self.search;
        let (alignment, notice) = self.finding(&hypothesis);
        let takes_over = errors < self.best
            || (errors <= search.clear && due)
            || (errors <= search.likely && self.missed > 0)
            || (errors <= search.weak && self.missed > 1);
        // A change of Q's sign alone can add a codeword to a frame, so it must not go unnoticed.
        let same_place = Alignment { inverts_q: self.alignment.inverts_q, ..alignment };
        let most = if alignment == self.alignment { search.lock } else { search.vouching };
        if due && errors <= most && same_place == self.alignment {
            // A poor match may be a side lobe that comes with every frame: let the true one in.
            let best = if errors > search.weak { self.best + 1 } else { self.best.min(errors) };
            (self.best, self.age, self.missed) = (best.min(search.weak + 1), 0, 0);
            self.turned |= std::mem::replace(&mut self.alignment, alignment) != alignment;
            return (errors <= search.vouching).then_some(notice);
        } else if takes_over {
            (self.best, self.age, self.missed) = (errors, 0, 0);
            self.turned |= std::mem::replace(&mut self.alignment, alignment) != alignment;
            return Some(notice);
        }
        // Behind a gap, a marker comes late with the alignment unchanged.
        let is_late = errors <= search.weak
            && self.missed > 0
            && self.age <= MarkerSearch::GAP
            && alignment == self.alignment;
        if self.age == search.spacing + MarkerSearch::LATE {
            (self.age, self.missed) = (MarkerSearch::LATE, 2.min(self.missed + 1));
        }
        is_late.then_some(notice)
    }

    /// The wrong symbols and the alignment of the hypothesis that fits the newest symbols best.
    fn best_fit(&self) -> (usize, Hypothesis) {
        let search = &self.search;
        let length = search.rail_symbols;
        let either_way = |wrong: usize, of: usize| wrong.min(of - wrong);
        let errors = |hypothesis: &Hypothesis| match self.wrong(hypothesis) {
            (i, q) if search.skew == 0 => either_way(ones(i | q >> 32), 2 * length),
            (i, q) => either_way(ones(i), length) + either_way(ones(q), length),
        };
        let ranked = search.hypotheses.iter().enumerate().map(|(index, h)| errors(h) << 8 | index);
        let best = ranked.min().unwrap_or(0);
        (best >> 8, search.hypotheses[best & 0xFF])
    }

    /// The symbols on each rail that differ from a hypothesis, at the top of a word.
    #[inline]
    fn wrong(&self, hypothesis: &Hypothesis) -> (u64, u64) {
        let halves = self.search.patterns[hypothesis.pattern].halves;
        let later = usize::from(hypothesis.starts_on_q);
        let i = (self.signs[0] >> self.search.skew) ^ halves[later];
        let q = (self.signs[1] >> (hypothesis.lag + later)) ^ halves[1 - later];
        let unused = 64 - self.search.rail_symbols;
        (i << unused, q << unused)
    }

    /// What follows if a hypothesis is right.
    fn finding(&self, hypothesis: &Hypothesis) -> (Alignment, Notice) {
        let (search, length) = (&self.search, self.search.rail_symbols);
        let (i, q) = self.wrong(hypothesis);
        let (inverted, inverts_q) = match (ones(i), ones(q)) {
            (i, q) if search.skew == 0 => (i + q > length, false),
            (i, q) => (2 * i > length, (2 * i > length) != (2 * q > length)),
        };
        let alignment = Alignment { lag: hypothesis.lag, inverts_q, slot: hypothesis.slot };
        (alignment, Notice::Marker { lead: hypothesis.lead as u8, inverted })
    }
}

fn ones(word: u64) -> usize {
    word.count_ones() as usize
}
