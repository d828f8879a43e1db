//! Chooses an alignment of the channel symbols from the fits of the marker.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::MarkerSearch;

use super::less::Less;
use super::marker_fit::{Alignment, Fit, Notice};

/// Keeps the alignment of the best marker, for as long as markers come where they are due.
///
/// A better marker always takes over, and each missing one lowers the bar.
///
/// **Latency:** two steps.
#[derive(LogicBlock, Parts)]
pub(super) struct Chooser {
    pub clock: Signal<In, Domain>,
    /// Whether there is a pair, and its best fit.
    pub step: Signal<In, bool>,
    pub best_fit: Signal<In, Fit>,
    /// The alignment of the pair that was decided last, and its notice.
    pub chosen: Signal<Out, Alignment>,
    pub notice: Signal<Out, Notice>,
    /// The fit's alignment, whether it is the present one but for the sign of Q, and that sign.
    offered: Signal<Local, Alignment>,
    same_place: Signal<Local, bool>,
    same_sign: Signal<Local, bool>,
    confirms: Signal<Local, bool>,
    takes_over: Signal<Local, bool>,
    noticed: Signal<Local, bool>,
    fit: Reg<Fit>,
    /// Whether the fit is within each of the thresholds, the first being that of lock.
    confirming: Reg<bool>,
    vouching: Reg<bool>,
    clear: Reg<bool>,
    likely: Reg<bool>,
    weak: Reg<bool>,
    better: Less,
    /// The alignment of the pair being decided, and of the last.
    alignment: Reg<Alignment>,
    decided: Reg<Alignment>,
    noted: Reg<Notice>,
    /// Whether a change of alignment waits for a pair that has no other notice.
    turned: Reg<bool>,
    next_slots: Vec<Table<3, 3>>,
    /// The fewest errors of a marker with this alignment, and the pairs since the last.
    best: Reg<Word<7>>,
    age: Reg<Word<20>>,
    /// One bit for each pair at which a marker is due, the first lowest.
    window: Reg<Word<4>>,
    due: Reg<bool>,
    /// Bit 0 is set after one missing marker, bit 1 after two.
    missed: Reg<Word<2>>,
    lock_errors: Constant<Word<7>>,
    vouching_errors: Constant<Word<7>>,
    clear_errors: Constant<Word<7>>,
    likely_errors: Constant<Word<7>>,
    weak_errors: Constant<Word<7>>,
    before_due: Constant<Word<20>>,
    skewed: Constant<bool>,
}

impl Chooser {
    /// For decisions that come `latency` pairs after their own.
    pub fn new(search: &MarkerSearch, latency: usize) -> Self {
        const { assert!(MarkerSearch::EARLY == 2 && MarkerSearch::LATE == 1) };
        const { assert!(MarkerSearch::GAP == 1 << 11) };
        let period = search.period;
        // The pipeline's first decisions come before the first pair, so age and slot start behind.
        let slot = (search.first_slot() + period - 2 * latency % period) % period;
        let first = Alignment::new(slot, search.skew);
        let next_slot = || Table::new((0..period).map(|slot| ((slot + 2) % period) as u128));
        parts!(Chooser {
            fit: Reg::reset_to(Fit::none(search)),
            alignment: Reg::reset_to(first),
            decided: Reg::reset_to(first),
            next_slots: vec![next_slot(), next_slot()],
            best: Reg::reset_to(Word::new(search.weak as u128 + 1)).cut_to(clog2(search.weak + 2)),
            age: Reg::reset_to(-Word::new(latency as u128))
                .cut_to(clog2(search.spacing + latency + 2)),
            missed: Reg::reset_to(3.into()),
            lock_errors: constant(search.lock),
            vouching_errors: constant(search.vouching),
            clear_errors: constant(search.clear),
            likely_errors: constant(search.likely),
            weak_errors: constant(search.weak),
            before_due: constant(search.spacing - MarkerSearch::EARLY - 2),
            skewed: Constant::new(search.skew > 0),
        })
    }
}

impl Logic for Chooser {
    #[hdl_gen]
    fn update(&mut self) {
        self.chosen.next = self.decided.q.val();
        self.notice.next = self.noted.q.val();
        self.offered.next = self.fit.q.val().alignment;
        self.better.a.next = bit_cast::<8>(self.fit.q.val().wrong);
        self.better.b.next = bit_cast::<8>(self.best.q.val());
        self.same_place.next = (self.offered.val().slot == self.alignment.q.val().slot)
            & (self.offered.val().lag == self.alignment.q.val().lag);
        self.same_sign.next = !self.skewed.val()
            | (self.offered.val().q_inverted == self.alignment.q.val().q_inverted);
        // A change of Q's sign alone can add a codeword to a frame, so it must not go unnoticed.
        self.confirms.next = self.due.q.val()
            & self.same_place.val()
            & (self.vouching.q.val() | (self.confirming.q.val() & self.same_sign.val()));
        self.takes_over.next = self.better.holds.val()
            | (self.clear.q.val() & self.due.q.val())
            | (self.likely.q.val() & self.missed.q.val().get_bit(0))
            | (self.weak.q.val() & self.missed.q.val().get_bit(1));
        // Behind a gap, a marker comes late with the alignment unchanged.
        self.noticed.next = self.takes_over.val()
            | (self.confirms.val() & self.vouching.q.val())
            | (self.weak.q.val()
                & self.missed.q.val().get_bit(0)
                & !(self.age.q.val() >> 11).any()
                & self.same_place.val()
                & self.same_sign.val());
        self.next_slots[0].x.next = self.alignment.q.val().slot;
        self.next_slots[1].x.next = self.offered.val().slot;
        if self.step.val() {
            self.fit.d.next = self.best_fit.val();
            self.confirming.d.next = self.best_fit.val().wrong <= self.lock_errors.val();
            self.vouching.d.next = self.best_fit.val().wrong <= self.vouching_errors.val();
            self.clear.d.next = self.best_fit.val().wrong <= self.clear_errors.val();
            self.likely.d.next = self.best_fit.val().wrong <= self.likely_errors.val();
            self.weak.d.next = self.best_fit.val().wrong <= self.weak_errors.val();

            // A fit that confirms has the present place, so taking that over changes nothing.
            self.decided.d.next = self.alignment.q.val();
            self.alignment.d.next.slot = self.next_slots[0].y.val();
            if self.takes_over.val() {
                self.decided.d.next = self.offered.val();
                self.alignment.d.next = self.offered.val();
                self.alignment.d.next.slot = self.next_slots[1].y.val();
            } else if self.confirms.val() & !self.same_sign.val() {
                self.decided.d.next.q_inverted = !self.alignment.q.val().q_inverted;
                self.alignment.d.next.q_inverted = !self.alignment.q.val().q_inverted;
            }
            self.noted.d.next.lead = 0.into();
            self.noted.d.next.inverted = self.turned.q.val();
            if self.noticed.val() {
                self.noted.d.next = self.fit.q.val().notice;
            }
            self.turned.d.next = self.noticed.val()
                & (self.turned.q.val() | !(self.same_place.val() & self.same_sign.val()));

            if self.confirms.val() & !self.weak.q.val() {
                // A poor match may be a side lobe that comes with every frame: let the true one in.
                self.best.d.next =
                    self.best.q.val() + (self.best.q.val() <= self.weak_errors.val());
            } else if self.better.holds.val() | (self.takes_over.val() & !self.confirms.val()) {
                self.best.d.next = self.fit.q.val().wrong;
            }

            self.age.d.next = self.age.q.val() + 1;
            self.window.d.next =
                (self.window.q.val() << 1) | (self.age.q.val() == self.before_due.val());
            self.due.d.next = self.window.q.val().get_bits::<3>(0).any()
                | (self.age.q.val() == self.before_due.val());
            if self.confirms.val() | self.takes_over.val() {
                self.age.d.next = 0.into();
                self.window.d.next = 0.into();
                self.due.d.next = false;
                self.missed.d.next = 0.into();
            } else if self.window.q.val().get_bit(3) {
                self.age.d.next = 1.into();
                self.missed.d.next = (self.missed.q.val() << 1) | 1;
            }
        }
    }
}
