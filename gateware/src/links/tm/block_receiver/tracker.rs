//! Search, lock and flywheel: which marker starts a codeblock, and where each symbol belongs.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::block_receiver::rules::{PROBATION, SyncRules};
use spacefec_model::links::tm::rivals::LONGEST_GAP;

use super::scorer::Mapping;
use crate::links::tm::rivals::Rivals;

/// Decides at each symbol as the model's synchronizer does. The outputs come a step later.
#[derive(LogicBlock, Parts)]
pub(super) struct Tracker {
    pub clock: Signal<In, Domain>,
    /// Whether to take a symbol at the next edge, and what the scorer says of it.
    pub step: Signal<In, bool>,
    pub ends: Signal<In, bool>,
    pub filled: Signal<In, bool>,
    pub best: Signal<In, Mapping>,
    pub search_score: Signal<In, Word<12>>,
    pub lock_score: Signal<In, Word<12>>,
    pub lock_wins: Signal<In, bool>,
    /// The mapping of the last whole codeblock.
    pub expected: Signal<Out, Mapping>,
    /// 0 in search, 1 in check, 2 in lock and 3 on the flywheel.
    pub state: Signal<Out, Word<2>>,
    /// Whether the symbol belongs to a codeblock, and that codeblock's mapping and how it was found:
    /// 0 by search, 1 in lock, 2 by the flywheel.
    pub inside: Signal<Out, bool>,
    pub mapping: Signal<Out, Mapping>,
    pub found: Signal<Out, Word<2>>,
    /// Whether it is the codeblock's first symbol, an odd one, or within a marker's length of the start.
    pub opens_block: Signal<Out, bool>,
    pub odd: Signal<Out, bool>,
    pub early: Signal<Out, bool>,
    /// Whether it is a codeword's first, its last, or the last that it will get.
    pub opens: Signal<Out, bool>,
    pub completes: Signal<Out, bool>,
    pub closes: Signal<Out, bool>,
    /// Whether it came with lock lost, whether it is a codeblock's last, and whether a marker is due.
    pub idle: Signal<Out, bool>,
    pub completes_block: Signal<Out, bool>,
    pub is_due: Signal<Out, bool>,
    /// Whether a marker starts a codeblock behind it, and whether that would be in lock.
    pub sights: Signal<Out, bool>,
    pub holds: Signal<Out, bool>,
    whole: Signal<Local, bool>,
    due: Signal<Local, bool>,
    held: Signal<Local, bool>,
    is_marker: Signal<Local, bool>,
    sighted: Signal<Local, bool>,
    coasts: Signal<Local, bool>,
    collecting: Reg<bool>,
    block_mapping: Reg<Mapping>,
    block_found: Reg<Word<2>>,
    /// The score that a marker must pass to displace the codeblock's.
    bar: DataReg<Word<12>>,
    missed: Reg<Word<4>>,
    /// Whether its marker is beyond the search threshold.
    poor: Reg<bool>,
    /// The codeblock's symbols within its codeword, and its whole codewords.
    symbols: DataReg<Word<16>>,
    codewords: DataReg<Word<3>>,
    at_first: DataReg<bool>,
    at_last: DataReg<bool>,
    young: DataReg<bool>,
    protected: Reg<bool>,
    /// From the last whole codeblock until the next marker is due.
    waiting: Reg<bool>,
    gap: Counter,
    last_mapping: Reg<Mapping>,
    rivals: Vec<Rivals>,
    shown: Reg<Word<2>>,
    /// The outputs for the symbol, in their order from the top.
    place: Reg<Word<14>>,
    events: Reg<Word<5>>,
    before_last: Constant<Word<16>>,
    last_codeword: Constant<Word<3>>,
    last_early: Constant<Word<8>>,
    last_on_probation: Constant<Word<8>>,
    handicap: Constant<Word<12>>,
    flywheel: Constant<Word<4>>,
}

impl Tracker {
    pub(super) fn new(rules: SyncRules) -> Self {
        parts!(Tracker {
            symbols: DataReg::sized(clog2(rules.codeword_symbols)),
            gap: Counter::new(rules.marker_symbols),
            rivals: Vec::from_iter(
                rules.shows_data.then(|| Rivals::new(rules.period(), LONGEST_GAP)),
            ),
            before_last: constant(rules.codeword_symbols - 2),
            last_codeword: constant(rules.codewords - 1),
            last_early: constant(rules.marker_symbols - 1),
            last_on_probation: constant(PROBATION - 2),
            handicap: constant(rules.handicap()),
            flywheel: constant(rules.flywheel),
        })
    }
}

impl Logic for Tracker {
    #[hdl_gen]
    fn update(&mut self) {
        self.whole.next = self.collecting.q.val()
            & self.at_last.q.val()
            & ((self.codewords.q.val() & self.last_codeword.val()) == self.last_codeword.val());
        self.gap.step.next = self.step.val() & self.waiting.q.val();
        self.due.next = self.gap.last.val();
        self.held.next = self.due.val() & self.lock_wins.val();

        self.is_marker.next = self.filled.val() & !self.search_score.val().get_bit(11);
        if self.held.val() {
            self.is_marker.next = !self.lock_score.val().get_bit(11);
        }
        self.sighted.next = self.is_marker.val();
        if self.collecting.q.val() & !self.whole.val() {
            self.sighted.next =
                self.bar.q.val().to_signed_bits() < self.search_score.val().to_signed_bits();
            if self.held.val() {
                self.sighted.next =
                    self.bar.q.val().to_signed_bits() < self.lock_score.val().to_signed_bits();
            }
            self.sighted.next = self.sighted.val() & !self.protected.q.val();
            for k in 0..self.rivals.len() {
                self.sighted.next = (self.sighted.val() & !self.rivals[k].yields.val())
                    | (self.is_marker.val() & self.rivals[k].prevails.val());
            }
        }
        self.coasts.next = self.due.val()
            & !self.collecting.q.val()
            & (self.missed.q.val() != self.flywheel.val());
        for k in 0..self.rivals.len() {
            self.rivals[k].step.next = self.step.val();
            self.rivals[k].is_marker.next = self.is_marker.val();
            self.rivals[k].starts.next = self.sighted.val();
            self.rivals[k].locks.next = self.sighted.val() & self.held.val();
            self.rivals[k].coasts.next = self.coasts.val();
        }

        if self.step.val() {
            self.events.d.next = (bit_cast::<5>(!(self.collecting.q.val() | self.waiting.q.val()))
                << 4)
                | (bit_cast::<5>(self.whole.val()) << 3)
                | (bit_cast::<5>(self.due.val()) << 2)
                | (bit_cast::<5>(self.sighted.val()) << 1)
                | self.held.val();
            self.place.d.next = (bit_cast::<14>(self.collecting.q.val()) << 13)
                | (bit_cast::<14>(self.block_mapping.q.val()) << 8)
                | (bit_cast::<14>(self.block_found.q.val()) << 6)
                | (bit_cast::<14>(self.at_first.q.val() & self.young.q.val()) << 5)
                | (bit_cast::<14>(self.symbols.q.val().get_bit(0)) << 4)
                | (bit_cast::<14>(self.young.q.val()) << 3)
                | (bit_cast::<14>(self.at_first.q.val()) << 2)
                | (bit_cast::<14>(self.at_last.q.val()) << 1)
                | (self.at_last.q.val() | self.sighted.val() | self.ends.val());

            self.symbols.d.next = self.symbols.q.val() + 1;
            self.at_first.d.next = self.at_last.q.val();
            self.at_last.d.next = self.symbols.q.val() == self.before_last.val();
            if self.at_last.q.val() {
                self.symbols.d.next = 0.into();
                self.codewords.d.next = self.codewords.q.val() + 1;
            }
            if self.symbols.q.val().get_bits::<8>(0) == self.last_early.val() {
                self.young.d.next = false;
            }
            if self.symbols.q.val().get_bits::<8>(0) == self.last_on_probation.val() {
                self.protected.d.next =
                    (self.block_found.q.val() == 1) & !self.bar.q.val().get_bit(11);
                if self.young.q.val() & (self.block_found.q.val() == 0) {
                    self.bar.d.next = self.bar.q.val() + self.handicap.val();
                }
            }
            if self.due.val() {
                self.waiting.d.next = false;
            }
            if self.whole.val() {
                self.collecting.d.next = false;
                self.waiting.d.next = true;
                self.last_mapping.d.next = self.block_mapping.q.val();
            }

            if self.sighted.val() | self.coasts.val() {
                self.collecting.d.next = true;
                self.symbols.d.next = 0.into();
                self.codewords.d.next = 0.into();
                self.at_first.d.next = true;
                self.at_last.d.next = false;
                self.young.d.next = true;
                self.protected.d.next = false;
                self.block_mapping.d.next = self.last_mapping.q.val();
                self.missed.d.next = 0.into();
                self.poor.d.next = self.search_score.val().get_bit(11);
                if !self.sighted.val() {
                    self.block_found.d.next = 2.into();
                    self.bar.d.next = 4095.into();
                    self.missed.d.next = self.missed.q.val() + 1;
                } else if self.held.val() {
                    self.block_found.d.next = 1.into();
                    self.bar.d.next = self.lock_score.val();
                    // Two poor markers in a row may be a likeness that comes with every idle frame.
                    if self.poor.q.val() & self.search_score.val().get_bit(11) {
                        self.bar.d.next = 4095.into();
                    }
                } else {
                    self.block_found.d.next = 0.into();
                    self.bar.d.next = self.search_score.val();
                    self.block_mapping.d.next = self.best.val();
                }
            }
        }

        self.expected.next = self.last_mapping.q.val();
        // Until a marker is due, one that came early does not show.
        if !self.waiting.q.val() {
            self.shown.d.next = 0.into();
            if self.collecting.q.val() {
                self.shown.d.next = self.block_found.q.val() + 1;
            }
        }
        self.state.next = self.shown.q.val();
        self.inside.next = self.place.q.val().get_bit(13);
        self.mapping.next = self.place.q.val().get_bits::<5>(8);
        self.found.next = self.place.q.val().get_bits::<2>(6);
        self.opens_block.next = self.place.q.val().get_bit(5);
        self.odd.next = self.place.q.val().get_bit(4);
        self.early.next = self.place.q.val().get_bit(3);
        self.opens.next = self.place.q.val().get_bit(2);
        self.completes.next = self.place.q.val().get_bit(1);
        self.closes.next = self.place.q.val().get_bit(0);
        self.idle.next = self.events.q.val().get_bit(4);
        self.completes_block.next = self.events.q.val().get_bit(3);
        self.is_due.next = self.events.q.val().get_bit(2);
        self.sights.next = self.events.q.val().get_bit(1);
        self.holds.next = self.events.q.val().get_bit(0);
    }
}
