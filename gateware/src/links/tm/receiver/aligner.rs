//! Finds symbol pairing, puncture phase and QPSK mapping from the marker, before any decoding.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::MarkerSearch;

use super::less::Less;
use super::marker_fit::MarkerFit;
use crate::codes::convolutional::viterbi::{LongDelay, PairsIn, PairsOut};

/// Keeps the alignment of the best marker, for as long as markers come where they are due.
///
/// A better marker always takes over, and each missing one lowers the bar. The symbols are held
/// back meanwhile, so an alignment applies from the start of the marker that showed it.
///
/// **Latency:** [`Self::latency`] pairs. **Throughput:** a pair a clock.
#[derive(LogicBlock, Parts)]
pub(super) struct Aligner {
    pub clock: Signal<In, Domain>,
    pub pairs: PairsIn,
    /// The pairs in the order and with the signs that were sent, up to overall polarity.
    pub aligned: PairsOut,
    marker_fit: MarkerFit,
    fit: Reg<Word<18>>,
    /// Whether the fit is within each of the thresholds, the first being that of lock.
    confirming: Reg<bool>,
    vouching: Reg<bool>,
    clear: Reg<bool>,
    likely: Reg<bool>,
    weak: Reg<bool>,
    better: Less,
    /// Whether the fit has the present alignment but for the sign of Q, and that sign.
    same_place: Signal<Local, bool>,
    same_sign: Signal<Local, bool>,
    confirms: Signal<Local, bool>,
    takes_over: Signal<Local, bool>,
    noticed: Signal<Local, bool>,
    /// The alignment of the pair being decided, and of the last, as in a fit.
    alignment: Reg<Word<7>>,
    decided: Reg<Word<7>>,
    /// A marker's polarity above its lead. A one above no lead tells of a change of alignment.
    notice: Reg<Word<4>>,
    /// Whether that waits for a pair that has no other notice.
    turned: Reg<bool>,
    next_slots: Vec<Table<3, 7>>,
    /// The fewest errors of a marker with this alignment.
    best: Reg<Word<7>>,
    age: Reg<Word<20>>,
    /// One bit for each pair at which a marker is due, the first lowest.
    window: Reg<Word<4>>,
    due: Reg<bool>,
    /// Bit 0 is set after one missing marker, bit 1 after two.
    missed: Reg<Word<2>>,
    delay: LongDelay,
    /// The pair leaving the delay, and those before it: 21 bits each, the highest set if it is real.
    held: Signal<Local, Word<105>>,
    earlier: Reg<Word<84>>,
    picked: Reg<bool>,
    i: DataReg<Word<10>>,
    q: DataReg<Word<10>>,
    picked_alignment: DataReg<Word<7>>,
    picked_notice: DataReg<Word<4>>,
    positive: Signal<Local, Word<2>>,
    lively: Signal<Local, Word<2>>,
    was_positive: Reg<bool>,
    valid: Reg<bool>,
    out_i: DataReg<Word<10>>,
    out_q: DataReg<Word<10>>,
    out_slot: DataReg<Word<3>>,
    out_notice: DataReg<Word<4>>,
    lock_errors: Constant<Word<7>>,
    vouching_errors: Constant<Word<7>>,
    clear_errors: Constant<Word<7>>,
    likely_errors: Constant<Word<7>>,
    weak_errors: Constant<Word<7>>,
    before_due: Constant<Word<20>>,
    i_offset: Constant<Int>,
    skewed: Constant<bool>,
    may_be_constant: Constant<bool>,
    level_mask: Constant<Word<10>>,
    sign: Constant<Int>,
}

impl Aligner {
    /// The further pairs that push a pair out.
    pub fn latency(search: &MarkerSearch) -> usize {
        Self::decision_latency(search) + search.delay + 2 * search.skew + 1
    }

    fn decision_latency(search: &MarkerSearch) -> usize {
        MarkerFit::latency(search) + 2
    }

    pub fn new(search: &MarkerSearch, level_bits: usize, may_be_constant: bool) -> Self {
        const { assert!(MarkerSearch::EARLY == 2 && MarkerSearch::LATE == 1) };
        const { assert!(MarkerSearch::GAP == 1 << 11) };
        let (latency, period) = (Self::decision_latency(search), search.period);
        // The pipeline's first decisions come before the first pair, so age and slot start behind.
        let slot = (search.first_slot() + period - 2 * latency % period) % period;
        let first = Word::new((search.skew << 3 | slot) as u128);
        let next_slot = || Table::new((0..period).map(|slot| ((slot + 2) % period) as u128));
        parts!(Aligner {
            marker_fit: MarkerFit::new(search),
            fit: Reg::reset_to(Word::new(search.lock as u128 + 1)),
            alignment: Reg::reset_to(first),
            decided: Reg::reset_to(first),
            next_slots: vec![next_slot(), next_slot()],
            best: Reg::reset_to(Word::new(search.weak as u128 + 1)).cut_to(clog2(search.weak + 2)),
            age: Reg::reset_to(-Word::new(latency as u128))
                .cut_to(clog2(search.spacing + latency + 2)),
            missed: Reg::reset_to(3.into()),
            delay: LongDelay::new(latency + search.delay, 2 * (level_bits + 2)),
            earlier: Reg::sized(42 * search.skew),
            out_slot: DataReg::sized(clog2(period)),
            lock_errors: constant(search.lock),
            vouching_errors: constant(search.vouching),
            clear_errors: constant(search.clear),
            likely_errors: constant(search.likely),
            weak_errors: constant(search.weak),
            before_due: constant(search.spacing - MarkerSearch::EARLY - 2),
            i_offset: int(21 * search.skew),
            skewed: Constant::new(search.skew > 0),
            may_be_constant: Constant::new(may_be_constant),
            level_mask: constant(((1 << level_bits) - 1) << 2),
            sign: int(level_bits + 1),
        })
    }
}

impl Logic for Aligner {
    #[hdl_gen]
    fn update(&mut self) {
        self.marker_fit.step.next = self.pairs.valid.val();
        self.marker_fit.ones.next = self.pairs.ones.val();
        self.delay.step.next = self.pairs.valid.val();
        self.delay.word.next = (bit_cast::<20>(self.pairs.q.val())
            << (self.sign.val().index() + 1))
            | bit_cast::<20>(self.pairs.i.val());

        self.better.a.next = self.fit.q.val().get_bits::<8>(0) & 127;
        self.better.b.next = bit_cast::<8>(self.best.q.val());
        self.same_place.next =
            self.fit.q.val().get_bits::<6>(7) == self.alignment.q.val().get_bits::<6>(0);
        self.same_sign.next = !self.skewed.val()
            | (self.fit.q.val().get_bit(13) == self.alignment.q.val().get_bit(6));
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
        self.next_slots[0].x.next = self.alignment.q.val().get_bits::<3>(0);
        self.next_slots[1].x.next = self.fit.q.val().get_bits::<3>(7);
        if self.pairs.valid.val() {
            self.fit.d.next = self.marker_fit.best.val();
            self.confirming.d.next =
                self.marker_fit.best.val().get_bits::<7>(0) <= self.lock_errors.val();
            self.vouching.d.next =
                self.marker_fit.best.val().get_bits::<7>(0) <= self.vouching_errors.val();
            self.clear.d.next =
                self.marker_fit.best.val().get_bits::<7>(0) <= self.clear_errors.val();
            self.likely.d.next =
                self.marker_fit.best.val().get_bits::<7>(0) <= self.likely_errors.val();
            self.weak.d.next =
                self.marker_fit.best.val().get_bits::<7>(0) <= self.weak_errors.val();

            // A fit that confirms has the present place, so taking that over changes nothing.
            self.decided.d.next = self.alignment.q.val();
            self.alignment.d.next = (self.alignment.q.val() & 120) | self.next_slots[0].y.val();
            if self.confirms.val() & !self.same_sign.val() {
                self.decided.d.next = self.alignment.q.val() ^ 64;
                self.alignment.d.next =
                    ((self.alignment.q.val() ^ 64) & 120) | self.next_slots[0].y.val();
            }
            if self.takes_over.val() {
                self.decided.d.next = self.fit.q.val().get_bits::<7>(7);
                self.alignment.d.next =
                    (self.fit.q.val().get_bits::<7>(7) & 120) | self.next_slots[1].y.val();
            }
            self.notice.d.next = bit_cast::<4>(self.turned.q.val()) << 3;
            if self.noticed.val() {
                self.notice.d.next = self.fit.q.val().get_bits::<4>(14);
            }
            self.turned.d.next = self.noticed.val()
                & (self.turned.q.val() | !(self.same_place.val() & self.same_sign.val()));

            if self.confirms.val() & !self.weak.q.val() {
                // A poor match may be a side lobe that comes with every frame: let the true one in.
                self.best.d.next =
                    self.best.q.val() + (self.best.q.val() <= self.weak_errors.val());
            } else if self.better.holds.val() | (self.takes_over.val() & !self.confirms.val()) {
                self.best.d.next = self.fit.q.val().get_bits::<7>(0);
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

        self.held.next = 0.into();
        if self.skewed.val() {
            self.held.next = bit_cast::<105>(self.earlier.q.val()) << 21;
        }
        if self.delay.primed.val() {
            self.held.next = (self.held.val()
                | (self.delay.delayed.val().get_bits::<105>(self.sign.val().index() + 1) << 10)
                | bit_cast::<105>(
                    self.delay.delayed.val().get_bits::<10>(0) & (self.level_mask.val() | 3),
                ))
            .replace_bit(20, true);
        }
        if self.pairs.valid.val() {
            self.earlier.d.next = self.held.val().get_bits::<84>(0);
        }
        self.picked.d.next =
            self.pairs.valid.val() & self.held.val().get_bit(self.i_offset.val().index() + 20);
        self.i.d.next = self.held.val().get_bits::<10>(self.i_offset.val().index());
        match self.decided.q.val().get_bits::<3>(3).index() {
            0 => self.q.d.next = self.held.val().get_bits::<10>(10),
            1 => self.q.d.next = self.held.val().get_bits::<10>(31),
            2 => self.q.d.next = self.held.val().get_bits::<10>(52),
            3 => self.q.d.next = self.held.val().get_bits::<10>(73),
            _ => self.q.d.next = self.held.val().get_bits::<10>(94),
        }
        self.picked_alignment.d.next = self.decided.q.val();
        self.picked_notice.d.next = self.notice.q.val();

        // Changes of sign are noted before Q is inverted, so a stuck input shows as one.
        self.positive.next = (bit_cast::<2>(
            (self.i.q.val() >> 2).any() & !self.i.q.val().get_bit(self.sign.val().index()),
        ) << 1)
            | ((self.q.q.val() >> 2).any() & !self.q.q.val().get_bit(self.sign.val().index()));
        self.lively.next =
            (bit_cast::<2>(self.positive.val().get_bit(1) ^ self.was_positive.q.val()) << 1)
                | self.positive.val().xor();
        if self.may_be_constant.val() {
            self.lively.next =
                (bit_cast::<2>((self.i.q.val() >> 2).any()) << 1) | (self.q.q.val() >> 2).any();
        }
        if self.picked.q.val() {
            self.was_positive.d.next = self.positive.val().get_bit(0);
        }
        self.valid.d.next = self.picked.q.val();
        self.out_i.d.next = self.i.q.val().replace_bit(1, self.lively.val().get_bit(1));
        self.out_q.d.next = self.q.q.val().replace_bit(1, self.lively.val().get_bit(0));
        if self.picked_alignment.q.val().get_bit(6) {
            self.out_q.d.next = ((-(self.q.q.val() & self.level_mask.val())
                & self.level_mask.val())
                | self.q.q.val().get_bit(0))
            .replace_bit(1, self.lively.val().get_bit(0));
        }
        self.out_slot.d.next = self.picked_alignment.q.val().get_bits::<3>(0);
        self.out_notice.d.next = self.picked_notice.q.val();
        self.aligned.valid.next = self.valid.q.val();
        self.aligned.i.next = self.out_i.q.val();
        self.aligned.q.next = self.out_q.q.val();
        self.aligned.ones.next = 0.into();
        self.aligned.slot.next = self.out_slot.q.val();
        self.aligned.notice.next = self.out_notice.q.val();
    }
}
