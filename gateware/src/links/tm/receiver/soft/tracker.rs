//! Search, lock and flywheel: which marker starts a codeblock, and where each symbol belongs.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::SyncRules;
use spacefec_model::links::tm::rivals::LONGEST_GAP;

use super::bar::Bar;
use super::ruler::Ruler;
use super::scorer::{Mapping, Scores};
use crate::links::tm::receiver::report::{Found, SyncState};
use crate::links::tm::receiver::rivals::Rivals;

/// The tracker's word on a symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Place {
    /// Whether it belongs to a codeblock, and that codeblock's mapping and how it was found.
    pub inside: bool,
    pub mapping: Mapping,
    pub found: Found,
    /// Whether it is the codeblock's first symbol, an odd one, or within a marker's length of the start.
    pub opens_block: bool,
    pub odd: bool,
    pub early: bool,
    /// Whether it is a codeword's first, its last, or the last that it will get.
    pub opens: bool,
    pub completes: bool,
    pub closes: bool,
    /// Whether it came with lock lost, whether it is a codeblock's last, and whether a marker is due.
    pub idle: bool,
    pub completes_block: bool,
    pub due: bool,
    /// Whether a marker starts a codeblock behind it, and whether that would be in lock.
    pub sights: bool,
    pub holds: bool,
}

/// Decides at each symbol as the model's synchronizer does. The outputs come a step later.
#[derive(LogicBlock, Parts)]
pub(super) struct Tracker {
    pub clock: Signal<In, Domain>,
    /// Whether to take a symbol at the next edge, and what the scorer says of it.
    pub step: Signal<In, bool>,
    pub ends: Signal<In, bool>,
    pub filled: Signal<In, bool>,
    pub scores: Signal<In, Scores>,
    pub lock_wins: Signal<In, bool>,
    /// Whether the scorer moves, with or without a symbol, and the scores that it gives next.
    pub moving: Signal<In, bool>,
    pub coming: Signal<In, Scores>,
    /// The mapping of the last whole codeblock.
    pub expected: Signal<Out, Mapping>,
    pub state: Signal<Out, SyncState>,
    pub place: Signal<Out, Place>,
    whole: Signal<Local, bool>,
    held: Signal<Local, bool>,
    is_marker: Signal<Local, bool>,
    sighted: Signal<Local, bool>,
    coasts: Signal<Local, bool>,
    is_safe: Signal<Local, bool>,
    collecting: Reg<bool>,
    block_mapping: DataReg<Mapping>,
    block_found: DataReg<Found>,
    bar: Bar,
    /// Whether search found it, within the last marker's length. It is a clock late.
    is_new_find: DataReg<bool>,
    missed: DataReg<Word<4>>,
    may_coast: DataReg<bool>,
    /// Whether its marker is beyond the search threshold.
    poor: DataReg<bool>,
    ruler: Ruler,
    /// Whether it has passed its probation in lock, after which no better score displaces it.
    protected: Reg<bool>,
    /// From the last whole codeblock until the next marker is due.
    waiting: Reg<bool>,
    /// Its `last` says that a marker is due.
    gap: Counter,
    last_mapping: Reg<Mapping>,
    rivals: Vec<Rivals>,
    shown: Reg<SyncState>,
    placed: Reg<Place>,
    flywheel: Constant<Word<4>>,
}

impl Tracker {
    pub(super) fn new(rules: SyncRules) -> Self {
        parts!(Tracker {
            ruler: Ruler::new(rules),
            gap: Counter::new(rules.marker_symbols),
            rivals: Vec::from_iter(
                rules.shows_data.then(|| Rivals::new(rules.period(), LONGEST_GAP)),
            ),
            bar: Bar::new(constant(rules.handicap())),
            flywheel: constant(rules.flywheel),
        })
    }
}

impl Logic for Tracker {
    #[hdl_gen]
    fn update(&mut self) {
        self.whole.next = self.collecting.q.val() & self.ruler.ends_block.val();
        self.gap.step.next = self.step.val() & self.waiting.q.val();
        self.held.next = self.gap.last.val() & self.lock_wins.val();

        self.is_marker.next = self.filled.val() & !self.scores.val().search.get_bit(11);
        if self.held.val() {
            self.is_marker.next = !self.scores.val().lock.get_bit(11);
        }
        self.sighted.next = self.is_marker.val();
        if self.collecting.q.val() & !self.whole.val() {
            self.sighted.next = self.bar.search_passes.val();
            if self.held.val() {
                self.sighted.next = self.bar.lock_passes.val();
            }
            self.sighted.next = self.sighted.val() & !self.protected.q.val();
            for k in 0..self.rivals.len() {
                self.sighted.next = (self.sighted.val() & !self.rivals[k].yields.val())
                    | (self.is_marker.val() & self.rivals[k].prevails.val());
            }
        }
        self.may_coast.d.next = self.missed.q.val() != self.flywheel.val();
        self.coasts.next = self.gap.last.val() & !self.collecting.q.val() & self.may_coast.q.val();
        for k in 0..self.rivals.len() {
            self.rivals[k].step.next = self.step.val();
            self.rivals[k].is_marker.next = self.is_marker.val();
            self.rivals[k].starts.next = self.sighted.val();
            self.rivals[k].locks.next = self.sighted.val() & self.held.val();
            self.rivals[k].coasts.next = self.coasts.val();
        }

        self.bar.moving.next = self.moving.val();
        self.bar.coming.next = self.coming.val();
        self.bar.starts.next = self.step.val() & (self.sighted.val() | self.coasts.val());
        // Two poor markers in a row may be a likeness that comes with every idle frame.
        self.bar.has_score.next = self.sighted.val()
            & !(self.held.val() & self.poor.q.val() & self.scores.val().search.get_bit(11));
        self.bar.score.next = self.scores.val().search;
        if self.held.val() {
            self.bar.score.next = self.scores.val().lock;
        }
        self.is_new_find.d.next =
            self.ruler.early.val() & (self.block_found.q.val() == Found::Search);
        self.bar.rises.next =
            self.step.val() & self.ruler.ends_probation.val() & self.is_new_find.q.val();

        self.is_safe.next = self.protected.q.val();
        if self.ruler.ends_probation.val() {
            self.is_safe.next = (self.block_found.q.val() == Found::Lock) & !self.bar.is_low.val();
        }
        self.ruler.step.next = self.step.val();
        self.ruler.starts.next = self.sighted.val() | self.coasts.val();
        if self.step.val() {
            self.placed.d.next.inside = self.collecting.q.val();
            self.placed.d.next.mapping = self.block_mapping.q.val();
            self.placed.d.next.found = self.block_found.q.val();
            self.placed.d.next.opens_block = self.ruler.first.val() & self.ruler.early.val();
            self.placed.d.next.odd = self.ruler.odd.val();
            self.placed.d.next.early = self.ruler.early.val();
            self.placed.d.next.opens = self.ruler.first.val();
            self.placed.d.next.completes = self.ruler.last.val();
            self.placed.d.next.closes =
                self.ruler.last.val() | self.sighted.val() | self.ends.val();
            self.placed.d.next.idle = !(self.collecting.q.val() | self.waiting.q.val());
            self.placed.d.next.completes_block = self.whole.val();
            self.placed.d.next.due = self.gap.last.val();
            self.placed.d.next.sights = self.sighted.val();
            self.placed.d.next.holds = self.held.val();

            self.waiting.d.next = self.waiting.q.val() & !self.gap.last.val();
            if self.whole.val() {
                self.waiting.d.next = true;
                self.last_mapping.d.next = self.block_mapping.q.val();
            }

            // As gates these are quicker than as the enables that an `if` would become.
            self.collecting.d.next =
                self.ruler.starts.val() | (self.collecting.q.val() & !self.whole.val());
            self.protected.d.next = self.is_safe.val() & !self.ruler.starts.val();
            if self.ruler.starts.val() {
                self.block_mapping.d.next = self.last_mapping.q.val();
                self.missed.d.next = 0.into();
                self.poor.d.next = self.scores.val().search.get_bit(11);
                if !self.sighted.val() {
                    self.block_found.d.next = Found::Flywheel;
                    self.missed.d.next = self.missed.q.val() + 1;
                } else if self.held.val() {
                    self.block_found.d.next = Found::Lock;
                } else {
                    self.block_found.d.next = Found::Search;
                    self.block_mapping.d.next = self.scores.val().best;
                }
            }
        }

        self.expected.next = self.last_mapping.q.val();
        // Until a marker is due, one that came early does not show.
        if !self.waiting.q.val() {
            self.shown.d.next = SyncState::Search;
            if self.collecting.q.val() {
                self.shown.d.next = (bit_cast::<2>(self.block_found.q.val()) + 1).into();
            }
        }
        self.state.next = self.shown.q.val();
        self.place.next = self.placed.q.val();
    }
}
