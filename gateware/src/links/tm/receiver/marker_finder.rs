//! Says of each bit how well the marker ends there (CCSDS 101.0-B-6, 5.1).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::ReceiverSettings;
use spacefec_model::symbols::Symbols;

use super::correlator::Correlator;
use crate::codes::convolutional::viterbi::DecodedIn;

/// Undoes NRZ-M and compares the latest bits with the marker, in the nearer polarity or in that of
/// the aligner's notice. The outputs describe one bit, which `step` passes on.
///
/// **Latency:** [`Self::latency`] bits. **Throughput:** a bit a clock.
#[derive(LogicBlock, Parts)]
pub(super) struct MarkerFinder {
    pub clock: Signal<In, Domain>,
    pub bits: DecodedIn,
    pub step: Signal<Out, bool>,
    pub one: Signal<Out, bool>,
    /// The low four bits of its tag. After the end of the stream no marker is found.
    pub tag: Signal<Out, Word<4>>,
    /// The bits that differ from the upright marker.
    pub wrong: Signal<Out, Word<8>>,
    pub inverted: Signal<Out, bool>,
    /// The errors in that polarity, no more than one above the search threshold.
    pub errors: Signal<Out, Word<8>>,
    /// Whether those are within the certain threshold, and within the lock threshold or noticed.
    pub certain: Signal<Out, bool>,
    pub near: Signal<Out, bool>,
    /// Whether the aligner found a marker that ends here.
    pub noticed: Signal<Out, bool>,
    /// Whether that is so, or the errors are within the search threshold.
    pub is_marker: Signal<Out, bool>,
    /// Whether the aligner has just changed the alignment.
    pub turn: Signal<Out, bool>,
    valid: Reg<bool>,
    level: Reg<bool>,
    /// A bit in bit 8, above its tag.
    entry: DataReg<Word<9>>,
    /// The entries that travel beside the correlator, the newest lowest.
    entries: Reg<Word<90>>,
    correlator: Correlator,
    /// The bits to the end of a noticed marker, its last included, and its polarity.
    to_notice: Reg<Word<8>>,
    notice_inverted: Reg<bool>,
    /// The notices of a turn among the last three entries.
    turns: Reg<Word<3>>,
    /// The first stage picks the polarity and the second grades the errors.
    first_wrong: Reg<Word<8>>,
    first_inverted: Reg<bool>,
    first_noticed: Reg<bool>,
    grades: Table<9, 11>,
    second_wrong: Reg<Word<8>>,
    second_inverted: Reg<bool>,
    second_noticed: Reg<bool>,
    grade: Reg<Word<11>>,
    no_marker: Constant<Word<11>>,
    /// Where `entries` holds the bit that the correlator is about to count.
    uncounted: Constant<Int>,
    half: Constant<Word<8>>,
    before_notice: Constant<Word<8>>,
    nrz_m: Constant<bool>,
    trusts_aligner: Constant<bool>,
}

impl MarkerFinder {
    /// The further bits that push a bit out.
    pub fn latency(marker_bits: usize) -> usize {
        Correlator::latency(marker_bits) + 3
    }

    pub fn new(settings: &ReceiverSettings) -> Self {
        let (link, rules) = (settings.link(), settings.rules());
        let length = rules.marker_bits;
        let marker: Vec<bool> = Symbols::from(link.marker()).iter().collect();
        let grade = |errors: usize| {
            let within = [rules.certain, rules.lock, rules.search].map(|most| errors <= most);
            let flags = within.iter().rfold(0, |flags, &flag| flags << 1 | u128::from(flag));
            (errors.min(rules.search + 1) as u128) << 3 | flags
        };
        let grades = (0..=length).flat_map(|wrong| [grade(wrong), grade(length - wrong)]);
        let count = || Reg::sized(clog2(length + 1));
        let after_end = (0..10).map(|entry| 1 << (9 * entry)).sum();
        parts!(MarkerFinder {
            entries: Reg::reset_to(Word::new(after_end)).cut_to(9 * Self::latency(length)),
            correlator: Correlator::new(&marker),
            to_notice: Reg::sized(clog2(length + 7)),
            first_wrong: count(),
            grades: Table::new(grades),
            second_wrong: count(),
            grade: Reg::reset_to(Word::new(grade(length))),
            no_marker: constant(grade(length)),
            uncounted: int(9 * (Correlator::latency(length) - 1)),
            half: constant(length / 2),
            before_notice: constant(length - 1),
            nrz_m: Constant::new(link.nrz_m()),
            trusts_aligner: Constant::new(rules.trusts_aligner),
        })
    }
}

impl Logic for MarkerFinder {
    #[hdl_gen]
    fn update(&mut self) {
        // Bits after the end are zeros, which clear the window for the next stream.
        self.valid.d.next = self.bits.valid.val();
        self.entry.d.next = bit_cast::<9>(self.bits.tag.val()).replace_bit(
            8,
            (self.bits.one.val() ^ (self.nrz_m.val() & self.level.q.val()))
                & !self.bits.tag.val().get_bit(0),
        );
        if self.bits.valid.val() {
            self.level.d.next = self.bits.one.val() & !self.bits.tag.val().get_bit(0);
        }
        self.correlator.step.next = self.valid.q.val();
        self.correlator.one.next = self.entry.q.val().get_bit(8);
        self.grades.x.next =
            (bit_cast::<9>(self.first_wrong.q.val()) << 1) | self.first_inverted.q.val();

        if self.valid.q.val() {
            self.entries.d.next = (self.entries.q.val() << 9) | bit_cast::<90>(self.entry.q.val());
            if self.entries.q.val().get_bit(self.uncounted.val().index()) {
                self.to_notice.d.next = 0.into();
            } else if self.entries.q.val().get_bits::<3>(self.uncounted.val().index() + 4).any() {
                self.to_notice.d.next = self.before_notice.val()
                    + (self.entries.q.val().get_bits::<8>(self.uncounted.val().index() + 4) & 7);
                self.notice_inverted.d.next =
                    self.entries.q.val().get_bit(self.uncounted.val().index() + 7);
            } else if self.to_notice.q.val().any() {
                self.to_notice.d.next = self.to_notice.q.val() - 1;
            }
            self.turns.d.next = (self.turns.q.val() << 1)
                | (self.entries.q.val().get_bits::<4>(self.uncounted.val().index() + 4) == 8);

            self.first_wrong.d.next = self.correlator.wrong.val();
            self.first_noticed.d.next = self.trusts_aligner.val() & (self.to_notice.q.val() == 1);
            if self.nrz_m.val() {
                self.first_inverted.d.next = false;
            } else if self.trusts_aligner.val() & (self.to_notice.q.val() == 1) {
                self.first_inverted.d.next = self.notice_inverted.q.val();
            } else {
                self.first_inverted.d.next = self.correlator.wrong.val() > self.half.val();
            }

            self.second_wrong.d.next = self.first_wrong.q.val();
            self.second_inverted.d.next = self.first_inverted.q.val();
            self.second_noticed.d.next = self.first_noticed.q.val();
            self.grade.d.next =
                self.grades.y.val() | (-bit_cast::<11>(self.first_noticed.q.val()) & 6);
            if self.entries.q.val().get_bit(self.uncounted.val().index() + 18) {
                self.grade.d.next = self.no_marker.val();
            }
        }

        self.step.next = self.valid.q.val();
        self.tag.next = self.entries.q.val().get_bits::<4>(self.uncounted.val().index() + 27);
        self.one.next = self.entries.q.val().get_bit(self.uncounted.val().index() + 35);
        self.wrong.next = self.second_wrong.q.val();
        self.inverted.next = self.second_inverted.q.val();
        self.noticed.next = self.second_noticed.q.val();
        self.certain.next = self.grade.q.val().get_bit(0);
        self.near.next = self.grade.q.val().get_bit(1);
        self.is_marker.next = self.grade.q.val().get_bit(2);
        self.turn.next = self.turns.q.val().get_bit(2);
        self.errors.next = self.grade.q.val().get_bits::<8>(3);
    }
}
