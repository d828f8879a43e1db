//! Decides where codewords start, a beat at a time.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{PROBATION, SyncRules};

use super::LANES;
use super::tournament::Sighted;
use crate::links::tm::receiver::report::{Found, SyncState};

/// The beat of a codeword in which its marker becomes the one that the next is measured by.
const SETTLED: usize = 32;

/// What a beat brings about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Events {
    /// Whether it has symbols of a codeword, the last of them, or the last before that is given up.
    pub inside: bool,
    pub completes: bool,
    pub abandons: bool,
    /// Whether another codeword starts in it.
    pub starts: bool,
    /// Whether it tells what follows the last whole codeword: a marker in step, or in another mapping.
    pub settles: bool,
    pub in_step: bool,
    pub astray: bool,
}

/// Makes the choices of the model's synchronizer, but of the markers that search finds within one
/// beat it knows only the best.
///
/// Markers and codewords are whole beats, so a codeword ends, and the next marker is due, in the lane
/// in which its own marker ended.
///
/// **Latency:** two clocks from the scores, and one from `valid` and `ends`.
#[derive(LogicBlock, Parts)]
pub struct WideTracker {
    pub clock: Signal<In, Domain>,
    /// What the scorer says of a beat.
    pub best: Signal<In, Sighted>,
    pub lock_score: Signal<In, Word<10>>,
    pub passes: Signal<In, bool>,
    pub reached: Signal<In, bool>,
    /// A clock later: whether there was one, and whether it ends the stream.
    pub valid: Signal<In, bool>,
    pub ends: Signal<In, bool>,
    /// The marker of the codeword being collected, as it was before that beat.
    pub current: Signal<Out, Sighted>,
    pub events: Signal<Out, Events>,
    /// A strobe early in a codeword, and from then on its marker, how that was found, and where.
    pub adopts: Signal<Out, bool>,
    pub due: Signal<Out, Sighted>,
    pub found: Signal<Out, Found>,
    pub position: Signal<Out, Word<32>>,
    pub state: Signal<Out, SyncState>,
    has_marker: Signal<Local, bool>,
    ending: Signal<Local, bool>,
    is_due: Signal<Local, bool>,
    twice_poor: Signal<Local, bool>,
    lock_clears: Signal<Local, bool>,
    locks: Signal<Local, bool>,
    coasts: Signal<Local, bool>,
    searches: Signal<Local, bool>,
    now: Signal<Local, Events>,
    /// The scorer's outputs. The best marker may come before the due one or with it, and that may
    /// be better or as good.
    found_best: DataReg<Sighted>,
    due_score: DataReg<Word<10>>,
    is_poor: DataReg<bool>,
    is_reached: DataReg<bool>,
    before: DataReg<bool>,
    same: DataReg<bool>,
    lock_better: DataReg<bool>,
    lock_as_good: DataReg<bool>,
    /// The codeword being collected: its marker, and whether any marker is better than that.
    collecting: Reg<bool>,
    marker: DataReg<Sighted>,
    weak: DataReg<bool>,
    how: DataReg<Found>,
    missed: DataReg<Word<8>>,
    /// Its beats, counted a clock late, and whether the next is its first or its last.
    age: Counter,
    young: DataReg<bool>,
    at_end: DataReg<bool>,
    counts: DataReg<bool>,
    /// The beats of the stream less those of a marker: now, in the last clock, and when the codeword started.
    beats: Reg<Word<28>>,
    previous: DataReg<Word<28>>,
    start: DataReg<Word<28>>,
    /// The same for the codeword that last reached the beat [`SETTLED`].
    adopting: Reg<bool>,
    last_marker: Reg<Sighted>,
    last_how: DataReg<Found>,
    last_missed: DataReg<Word<8>>,
    last_start: DataReg<Word<28>>,
    may_coast: DataReg<bool>,
    /// A bit that moves up with each beat behind a whole codeword, until the next marker is due.
    coming: Reg<Word<4>>,
    waiting: Reg<bool>,
    /// Whether the last marker was beyond the search threshold.
    poor: Reg<bool>,
    happened: Reg<Events>,
    marker_beats: Constant<Int>,
    first_beat: Constant<Word<28>>,
    settled: Constant<Word<20>>,
    two_before_end: Constant<Word<20>>,
    one_before_end: Constant<Word<20>>,
    flywheel: Constant<Word<8>>,
    flips_decode: Constant<bool>,
}

impl WideTracker {
    pub fn new(rules: SyncRules) -> Self {
        const { assert!(PROBATION == LANES) };
        let (marker, beats) = (rules.marker_symbols / LANES, rules.codeword_symbols / LANES);
        let first_beat = (1 << 28) - marker as u128;
        parts!(WideTracker {
            age: Counter::new(beats),
            beats: Reg::reset_to(Word::new(first_beat)),
            coming: Reg::sized(marker),
            marker_beats: int(marker),
            first_beat: constant(first_beat),
            settled: constant(SETTLED),
            two_before_end: constant(beats - 3),
            one_before_end: constant(beats - 2),
            flywheel: constant(rules.flywheel),
            flips_decode: Constant::new(rules.flips_decode),
        })
    }
}

impl Logic for WideTracker {
    #[hdl_gen]
    fn update(&mut self) {
        self.found_best.d.next = self.best.val();
        self.due_score.d.next = self.lock_score.val();
        self.is_poor.d.next = !self.passes.val();
        self.is_reached.d.next = self.reached.val();
        self.before.d.next = !self.best.val().score.get_bit(9)
            & (self.best.val().lane < self.last_marker.q.val().lane);
        self.same.d.next = !self.best.val().score.get_bit(9)
            & (self.best.val().lane == self.last_marker.q.val().lane);
        self.lock_better.d.next = self.best.val().score < self.lock_score.val();
        self.lock_as_good.d.next = self.lock_score.val() >= self.best.val().score;

        self.has_marker.next = !self.found_best.q.val().score.get_bit(9);
        self.ending.next = self.collecting.q.val() & self.at_end.q.val() & self.is_reached.q.val();
        self.is_due.next = self.coming.q.val().get_bit(self.marker_beats.val().index() - 1)
            & self.is_reached.q.val();
        self.twice_poor.next = self.poor.q.val() & self.is_poor.q.val() & !self.before.q.val();
        self.lock_clears.next = self.is_due.val()
            & !self.due_score.q.val().get_bit(9)
            & (!self.collecting.q.val() | (self.marker.q.val().score < self.due_score.q.val()));
        self.locks.next = self.lock_clears.val();
        if self.before.q.val() {
            self.locks.next = self.lock_clears.val() & self.lock_better.q.val();
        } else if self.has_marker.val() {
            self.locks.next = self.lock_clears.val()
                & self.lock_as_good.q.val()
                & (self.same.q.val() | !self.twice_poor.val());
        }
        self.coasts.next = self.is_due.val()
            & self.may_coast.q.val()
            & !(self.collecting.q.val() | self.has_marker.val());
        self.searches.next = self.has_marker.val()
            & (!self.collecting.q.val()
                | self.weak.q.val()
                | (self.ending.val() & !self.before.q.val())
                | ((self.marker.q.val().score < self.found_best.q.val().score)
                    & ((self.how.q.val() == Found::Search)
                        | (self.young.q.val()
                            & (self.found_best.q.val().lane < self.marker.q.val().lane)))));

        self.now.next = 0.into();
        if self.valid.val() {
            self.now.next.inside = self.collecting.q.val();
            self.now.next.starts = self.lock_clears.val() | self.coasts.val() | self.searches.val();
            self.now.next.completes =
                self.ending.val() & !(self.searches.val() & self.before.q.val());
            self.now.next.abandons = self.collecting.q.val()
                & !self.now.val().completes
                & (self.now.val().starts | self.ends.val());
            self.now.next.settles = (self.waiting.q.val() | self.now.val().completes)
                & (self.searches.val() | self.is_due.val() | self.ends.val());
            self.now.next.in_step = self.lock_clears.val()
                & !self.before.q.val()
                & (!self.same.q.val() | self.lock_as_good.q.val());
            self.now.next.astray = self.flips_decode.val()
                & self.is_due.val()
                & self.same.q.val()
                & !self.now.val().in_step;
            self.waiting.d.next =
                (self.waiting.q.val() | self.now.val().completes) & !self.now.val().settles;
            self.coming.d.next = (self.coming.q.val() << 1) | self.now.val().completes;
            self.collecting.d.next =
                self.now.val().starts | (self.collecting.q.val() & !self.at_end.q.val());
            self.beats.d.next = self.beats.q.val() + 1;
            self.young.d.next = self.now.val().starts;
            self.at_end.d.next = !(self.now.val().starts | self.young.q.val())
                & (((self.age.count.val() == self.one_before_end.val()) & !self.counts.q.val())
                    | ((self.age.count.val() == self.two_before_end.val()) & self.counts.q.val()));
        }
        if self.now.val().starts {
            self.marker.d.next = self.last_marker.q.val();
            self.marker.d.next.score = self.due_score.q.val();
            self.poor.d.next = self.is_poor.q.val();
            if self.locks.val() {
                self.how.d.next = Found::Lock;
                self.weak.d.next = self.twice_poor.val();
            } else if self.has_marker.val() {
                self.marker.d.next = self.found_best.q.val();
                self.how.d.next = Found::Search;
                self.weak.d.next = false;
                self.poor.d.next = false;
            } else {
                self.how.d.next = Found::Flywheel;
                self.weak.d.next = true;
            }
        }
        if self.valid.val() & self.ends.val() {
            self.collecting.d.next = false;
            self.coming.d.next = 0.into();
            self.poor.d.next = false;
            self.beats.d.next = self.first_beat.val();
        }
        self.happened.d.next = self.now.val();
        self.events.next = self.happened.q.val();
        self.current.next = self.marker.q.val();

        self.counts.d.next = self.valid.val();
        self.age.clock.next.rst = self.happened.q.val().starts | !self.collecting.q.val();
        self.age.step.next = self.counts.q.val();
        self.previous.d.next = self.beats.q.val();
        if self.happened.q.val().starts {
            self.start.d.next = self.previous.q.val();
            self.missed.d.next = 0.into();
            if self.how.q.val() == Found::Flywheel {
                self.missed.d.next = self.last_missed.q.val() + 1;
            }
        }
        self.adopting.d.next = self.counts.q.val() & (self.age.count.val() == self.settled.val());
        if self.adopting.q.val() {
            self.last_marker.d.next = self.marker.q.val();
            self.last_how.d.next = self.how.q.val();
            self.last_missed.d.next = self.missed.q.val();
            self.last_start.d.next = self.start.q.val();
        }
        self.may_coast.d.next = self.last_missed.q.val() < self.flywheel.val();
        self.adopts.next = self.adopting.q.val();
        self.due.next = self.last_marker.q.val();
        self.found.next = self.last_how.q.val();
        self.position.next = (bit_cast::<32>(self.last_start.q.val()) << 4)
            | bit_cast::<32>(self.last_marker.q.val().lane);
        self.state.next = SyncState::Search;
        if self.collecting.q.val() | self.coming.q.val().any() {
            self.state.next = SyncState::Check;
            if self.how.q.val() == Found::Lock {
                self.state.next = SyncState::Lock;
            } else if self.how.q.val() == Found::Flywheel {
                self.state.next = SyncState::Flywheel;
            }
        }
    }
}
