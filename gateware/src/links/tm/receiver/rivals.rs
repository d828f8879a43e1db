//! Tells a stream's markers from the same pattern in its data, which no randomizer hides.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::rivals::REMEMBERED;

/// Ranks each marker by where it lies among the others: 1 if it follows the last codeblock closely,
/// 2 if it lies whole periods behind one of the latest markers, and 3 if it lies as far behind the
/// last pattern as the markers did in lock. Until the stream has been in lock, 2 counts as 1.
#[derive(LogicBlock, Parts)]
pub(super) struct Rivals {
    pub clock: Signal<In, Domain>,
    /// Whether there is a step, and whether a marker ends with it.
    pub step: Signal<In, bool>,
    pub is_marker: Signal<In, bool>,
    /// Whether a codeblock starts behind a marker, whether that was due, and whether the flywheel
    /// starts one instead.
    pub starts: Signal<In, bool>,
    pub locks: Signal<In, bool>,
    pub coasts: Signal<In, bool>,
    /// Whether a marker that ends with this step ranks above the present codeblock's, or below.
    pub prevails: Signal<Out, bool>,
    pub yields: Signal<Out, bool>,
    noted: Signal<Local, bool>,
    age_clock: Signal<Local, Domain>,
    recurs: Signal<Local, bool>,
    rank: Signal<Local, Word<2>>,
    /// The rank of the present codeblock's marker.
    own: Reg<Word<2>>,
    has_locked: Reg<bool>,
    /// The steps since each of the latest markers, which of them count, and which is the oldest.
    ages: Vec<Counter>,
    counting: Reg<Word<REMEMBERED>>,
    oldest: Reg<Word<REMEMBERED>>,
    /// The steps since the last marker, as many as there were in lock, and those that are left.
    since: Counter,
    distance: Reg<Word<20>>,
    left: Reg<Word<20>>,
    at_distance: Reg<bool>,
    /// A one for each marker in lock that may yet lie at another distance.
    trust: Reg<Word<2>>,
    /// The steps since the last marker that started a codeblock, while they matter.
    started: Reg<Word<20>>,
    watching: Reg<bool>,
    follows: Reg<bool>,
    before_close: Constant<Word<20>>,
    last_close: Constant<Word<20>>,
}

impl Rivals {
    /// For markers that lie `period` steps apart, or up to `longest_gap` more.
    pub fn new(period: usize, longest_gap: usize) -> Self {
        const { assert!(REMEMBERED == 3) };
        parts!(Rivals {
            ages: (0..REMEMBERED).map(|_| Counter::new(period)).collect(),
            oldest: Reg::reset_to(1.into()),
            since: Counter::new(period),
            distance: Reg::sized(clog2(period)),
            left: Reg::sized(clog2(period)),
            started: Reg::sized(clog2(period + longest_gap)),
            before_close: constant(period - 2),
            last_close: constant(period + longest_gap - 1),
        })
    }
}

impl Logic for Rivals {
    #[hdl_gen]
    fn update(&mut self) {
        self.noted.next = self.step.val() & (self.is_marker.val() | self.locks.val());
        self.recurs.next = false;
        for i in 0..self.ages.len() {
            self.age_clock.next = self.clock.val();
            self.age_clock.next.rst =
                self.clock.val().rst | (self.noted.val() & self.oldest.q.val().get_bit(i));
            self.ages[i].clock.next = self.age_clock.val();
            self.ages[i].step.next = self.step.val();
            self.recurs.next =
                self.recurs.val() | (self.counting.q.val().get_bit(i) & self.ages[i].last.val());
        }
        self.since.clock.next.rst = self.clock.val().rst | self.noted.val();
        self.since.step.next = self.step.val();

        self.rank.next = bit_cast::<2>(self.follows.q.val() | self.recurs.val());
        if self.at_distance.q.val() & self.trust.q.val().any() {
            self.rank.next = 3.into();
        } else if self.recurs.val() & self.has_locked.q.val() {
            self.rank.next = 2.into();
        }
        self.prevails.next = self.rank.val() > self.own.q.val();
        self.yields.next = self.rank.val() < self.own.q.val();

        if self.step.val() {
            self.left.d.next = self.left.q.val() - self.left.q.val().any();
            self.at_distance.d.next = self.left.q.val() == 1;
            self.started.d.next = self.started.q.val() + 1;
            if self.started.q.val() == self.last_close.val() {
                self.watching.d.next = false;
                self.follows.d.next = false;
            } else if self.started.q.val() == self.before_close.val() {
                self.follows.d.next = self.watching.q.val();
            }
            if self.starts.val() {
                self.own.d.next = self.rank.val();
                self.started.d.next = 0.into();
                self.watching.d.next = true;
                self.follows.d.next = false;
            } else if self.coasts.val() {
                self.own.d.next = 0.into();
            }
        }
        if self.noted.val() {
            self.counting.d.next = self.counting.q.val() | self.oldest.q.val();
            // A one enters only once the last is on its way out, so any upset heals.
            self.oldest.d.next =
                (self.oldest.q.val() << 1) | !self.oldest.q.val().get_bits::<2>(0).any();
            self.left.d.next = self.distance.q.val();
            self.at_distance.d.next = false;
        }
        if self.step.val() & self.locks.val() {
            self.own.d.next = bit_cast::<2>(self.rank.val() == 3) | 2;
            self.has_locked.d.next = true;
            self.trust.d.next = self.trust.q.val() >> 1;
            if self.at_distance.q.val() {
                self.trust.d.next = 3.into();
            } else if !self.trust.q.val().any() {
                self.distance.d.next = self.since.count.val();
                self.left.d.next = self.since.count.val();
            }
        }
    }
}
