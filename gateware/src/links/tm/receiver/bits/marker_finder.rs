//! Says of each bit how well the marker ends there (CCSDS 101.0-B-6, 5.1).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::nrz_m::Nrz;
use spacefec_model::links::tm::receiver::ReceiverSettings;
use spacefec_model::symbols::Symbols;

use super::marker_fit::Notice;
use crate::codes::convolutional::viterbi::Decoded;
use crate::links::correlator::Correlator;

/// A bit, and how well the marker ends with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct MarkedBit {
    pub valid: bool,
    pub one: bool,
    /// From its tag. After the end of the stream no marker is found.
    pub after_end: bool,
    pub lively: bool,
    pub symbols: Word<2>,
    /// The bits that differ from the upright marker.
    pub wrong: Word<8>,
    pub inverted: bool,
    /// The errors in that polarity, no more than one above the search threshold.
    pub errors: Word<8>,
    /// Whether those are within the certain threshold, and within the search threshold.
    pub certain: bool,
    pub is_clear: bool,
    /// Whether the aligner found a marker that ends here, and has just changed the alignment.
    pub noticed: bool,
    pub turn: bool,
    /// Whether it is noticed or within the lock threshold, and noticed or clear.
    pub near: bool,
    pub is_marker: bool,
}

/// The bits of a [`Decoded`] without its `valid`.
const ENTRY_BITS: usize = Decoded::BITS - 1;

/// Undoes NRZ-M and compares the latest bits with the marker, in the nearer polarity or in that of
/// the aligner's notice.
///
/// **Latency:** [`Self::latency`] bits. **Throughput:** a bit a clock.
#[derive(LogicBlock, Parts)]
pub(super) struct MarkerFinder {
    pub clock: Signal<In, Domain>,
    pub bits: Signal<In, Decoded>,
    pub bit: Signal<Out, MarkedBit>,
    /// The entries that the correlator is about to count, that is being graded, and that leaves.
    counted: Signal<Local, Decoded>,
    graded: Signal<Local, Decoded>,
    leaving: Signal<Local, Decoded>,
    notice: Signal<Local, Notice>,
    valid: Reg<bool>,
    /// The NRZ-M level of the last bit.
    level: Reg<bool>,
    entry: DataReg<Decoded>,
    /// The entries that travel beside the correlator, the newest first.
    entries: Vec<Reg<Decoded>>,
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
    grades: Table<9, { MarkedBit::BITS }>,
    second: Reg<MarkedBit>,
    no_marker: Constant<MarkedBit>,
    /// Where `entries` holds the bit that the correlator is about to count.
    uncounted: Constant<Int>,
    half: Constant<Word<8>>,
    before_notice: Constant<Word<8>>,
    nrz_m: Constant<bool>,
    is_nrz_s: Constant<bool>,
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
        let grade = |errors: usize| MarkedBit {
            certain: errors <= rules.certain,
            near: errors <= rules.lock,
            is_marker: errors <= rules.search,
            is_clear: errors <= rules.search,
            errors: Word::new(errors.min(rules.search + 1) as u128),
            ..MarkedBit::default()
        };
        let grades = (0..=length).flat_map(|wrong| [grade(wrong), grade(length - wrong)]);
        let entry = || Reg::reset_to(Decoded { after_end: true, ..Decoded::default() });
        parts!(MarkerFinder {
            entry: DataReg::sized(ENTRY_BITS),
            entries: (0..Self::latency(length)).map(|_| entry().cut_to(ENTRY_BITS)).collect(),
            correlator: Correlator::new(&marker),
            to_notice: Reg::sized(clog2(length + 7)),
            first_wrong: Reg::sized(clog2(length + 1)),
            grades: Table::new(grades.map(Pin::to_number)),
            second: Reg::reset_to(grade(length)),
            no_marker: Constant::new(grade(length)),
            uncounted: int(Correlator::latency(length) - 1),
            half: constant(length / 2),
            before_notice: constant(length - 1),
            nrz_m: Constant::new(link.nrz().is_some()),
            is_nrz_s: Constant::new(link.nrz() == Some(Nrz::Space)),
            trusts_aligner: Constant::new(rules.trusts_aligner),
        })
    }
}

impl Logic for MarkerFinder {
    #[hdl_gen]
    fn update(&mut self) {
        // Bits after the end are zeros, which clear the window for the next stream.
        self.valid.d.next = self.bits.val().valid;
        self.entry.d.next = self.bits.val();
        self.entry.d.next.one = (self.bits.val().one ^ (self.nrz_m.val() & self.level.q.val()))
            & !self.bits.val().after_end;
        if self.is_nrz_s.val() {
            self.entry.d.next.one =
                !(self.bits.val().one ^ self.level.q.val()) & !self.bits.val().after_end;
        }
        if self.bits.val().valid {
            self.level.d.next = self.bits.val().one & !self.bits.val().after_end;
        }
        self.correlator.takes.next = self.valid.q.val();
        self.correlator.one.next = self.entry.q.val().one;
        self.correlator.forgets.next = false;
        self.correlator.step.next = self.valid.q.val();
        self.grades.x.next =
            (bit_cast::<9>(self.first_wrong.q.val()) << 1) | self.first_inverted.q.val();
        self.counted.next = self.entries[self.uncounted.val().index()].q.val();
        self.graded.next = self.entries[self.uncounted.val().index() + 2].q.val();
        self.leaving.next = self.entries[self.uncounted.val().index() + 3].q.val();
        self.notice.next = self.counted.val().notice.into();

        if self.valid.q.val() {
            self.entries[0].d.next = self.entry.q.val();
            for k in 1..self.entries.len() {
                self.entries[k].d.next = self.entries[k - 1].q.val();
            }
            if self.counted.val().after_end {
                self.to_notice.d.next = 0.into();
            } else if self.notice.val().lead.any() {
                self.to_notice.d.next =
                    self.before_notice.val() + bit_cast::<8>(self.notice.val().lead);
                self.notice_inverted.d.next = self.notice.val().inverted;
            } else if self.to_notice.q.val().any() {
                self.to_notice.d.next = self.to_notice.q.val() - 1;
            }
            self.turns.d.next = (self.turns.q.val() << 1)
                | (self.notice.val().inverted & !self.notice.val().lead.any());

            self.first_wrong.d.next = self.correlator.wrong.val();
            self.first_noticed.d.next = self.trusts_aligner.val() & (self.to_notice.q.val() == 1);
            if self.nrz_m.val() {
                self.first_inverted.d.next = false;
            } else if self.trusts_aligner.val() & (self.to_notice.q.val() == 1) {
                self.first_inverted.d.next = self.notice_inverted.q.val();
            } else {
                self.first_inverted.d.next = self.correlator.wrong.val() > self.half.val();
            }

            self.second.d.next = self.grades.y.val().into();
            if self.graded.val().after_end {
                self.second.d.next = self.no_marker.val();
            } else if self.first_noticed.q.val() {
                self.second.d.next.near = true;
                self.second.d.next.is_marker = true;
            }
            self.second.d.next.wrong = self.first_wrong.q.val();
            self.second.d.next.inverted = self.first_inverted.q.val();
            self.second.d.next.noticed = self.first_noticed.q.val();
        }

        self.bit.next = self.second.q.val();
        self.bit.next.valid = self.valid.q.val();
        self.bit.next.one = self.leaving.val().one;
        self.bit.next.after_end = self.leaving.val().after_end;
        self.bit.next.lively = self.leaving.val().lively;
        self.bit.next.symbols = self.leaving.val().symbols;
        self.bit.next.turn = self.turns.q.val().get_bit(2);
    }
}
