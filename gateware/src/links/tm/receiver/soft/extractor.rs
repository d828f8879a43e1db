//! A codeblock's symbols, put in order, upright and derandomized, and the report of its marker.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::randomizer::{self, Sequence};
use spacefec_model::links::tm::Settings;
use spacefec_model::links::tm::block_receiver::rules::{MOST_DELAY, SyncRules};
use spacefec_model::symbols::Symbols;

use super::scorer::Mapping;
use super::tracker::Place;
use crate::codes::randomizer::Lfsr;
use crate::links::tm::receiver::report::{Found, Report};

/// A symbol, and the hard decision of a marker's length before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Tap {
    old_decision: bool,
    symbol: Word<8>,
}

/// Applies the tracker's choices to the symbols.
///
/// The marker's errors are counted one at a time: as a codeblock's first symbols come in, those of
/// its marker leave the scorer's history.
#[derive(LogicBlock, Parts)]
pub(super) struct Extractor {
    pub clock: Signal<In, Domain>,
    /// Whether to take a symbol from the scorer, as the tracker does.
    pub shift: Signal<In, bool>,
    pub symbol_in: Signal<In, Word<8>>,
    pub old_decision: Signal<In, bool>,
    /// Whether to take the tracker's word on the last symbol shifted in, and that word.
    pub step: Signal<In, bool>,
    pub place: Signal<In, Place>,
    /// The symbol of the last step.
    pub symbol: Signal<Out, Word<8>>,
    /// The report of its codeblock's marker.
    pub report: Signal<Out, Report>,
    /// Whether its codeword so far is erased, or constant where no data gives that.
    pub dead: Signal<Out, bool>,
    /// Whether its codeword is the first of a codeblock that was found by search.
    pub after_gap: Signal<Out, bool>,
    mapping: Signal<Local, Mapping>,
    tapped: Signal<Local, Tap>,
    inverted: Signal<Local, bool>,
    /// Whether the upright symbol is positive, in bit 1, or negative.
    sign: Signal<Local, Word<2>>,
    flipped: Signal<Local, bool>,
    wrong: Signal<Local, bool>,
    /// The latest, the newest first.
    history: Vec<DataReg<Tap>>,
    /// The position that a codeblock opening with the next step would have.
    count: Reg<Word<32>>,
    raw: DataReg<Word<8>>,
    negate: DataReg<bool>,
    signs: DataReg<Word<2>>,
    /// The codeblock's marker.
    position: DataReg<Word<32>>,
    errors: DataReg<Word<8>>,
    found: DataReg<Found>,
    polarity: DataReg<bool>,
    gap: DataReg<bool>,
    marker_index: DataReg<Word<8>>,
    /// The marker from its second symbol on.
    marker: Table<8, 1>,
    /// The sequence from its second bit on, if there is one.
    lfsr: Vec<Lfsr>,
    first_marker_bit: Constant<bool>,
    first_flip: Constant<bool>,
    /// For each order, the place in `history` at which its even and its odd symbols lie.
    taps: Vec<Constant<Int>>,
    cases: Vec<Constant<Word<4>>>,
    two_rails: Constant<bool>,
    may_be_constant: Constant<bool>,
}

impl Extractor {
    pub(super) fn new(link: &Settings, rules: SyncRules) -> Self {
        let marker = Symbols::from(link.marker());
        let before_first = (rules.marker_symbols as u128 + 1).wrapping_neg();
        let sequence = link.randomizer();
        parts!(Extractor {
            history: (0..=MOST_DELAY).map(|_| DataReg::default()).collect(),
            count: Reg::reset_to(Word::new(before_first)),
            marker_index: DataReg::sized(clog2(marker.len())),
            marker: Table::new(marker.iter().skip(1).map(u128::from)),
            lfsr: sequence
                .map(|sequence| Lfsr::new(after_first_bit(sequence), 1))
                .into_iter()
                .collect(),
            first_marker_bit: Constant::new(marker.get(0)),
            first_flip: Constant::new(
                sequence.is_some_and(|s| randomizer::Lfsr::new(s).next_bit()),
            ),
            taps: rules.delays.iter().flatten().map(|&delay| int(delay)).collect(),
            cases: (0..2 * rules.delays.len()).map(constant).collect(),
            two_rails: Constant::new(rules.two_rails),
            may_be_constant: Constant::new(rules.may_be_constant),
        })
    }
}

fn after_first_bit(sequence: Sequence) -> Sequence {
    let mut lfsr = randomizer::Lfsr::new(sequence);
    let bits = (0..=sequence.degree()).fold(0, |bits, _| bits << 1 | u32::from(lfsr.next_bit()));
    Sequence { start: bits % (1 << sequence.degree()), ..sequence }
}

impl Logic for Extractor {
    #[hdl_gen]
    fn update(&mut self) {
        if self.shift.val() {
            // -128 has no negative.
            self.history[0].d.next.symbol = self.symbol_in.val() | (self.symbol_in.val() == 128);
            self.history[0].d.next.old_decision = self.old_decision.val();
            for i in 1..self.history.len() {
                self.history[i].d.next = self.history[i - 1].q.val();
            }
        }
        self.mapping.next = self.place.val().mapping;
        self.tapped.next = self.history[self.taps[0].val().index()].q.val();
        // A mapping that the link lacks, which an upset can leave, must mean what it does to the
        // scorer. Else its markers would keep the lock while every codeword fails.
        if self.place.val().odd {
            self.tapped.next = self.history[self.taps[1].val().index()].q.val();
        }
        for i in 2..self.taps.len() {
            if ((bit_cast::<4>(self.mapping.val().order) << 1) | self.place.val().odd)
                == self.cases[i].val()
            {
                self.tapped.next = self.history[self.taps[i].val().index()].q.val();
            }
        }
        self.inverted.next = self.mapping.val().even_inverted;
        if self.place.val().odd & self.two_rails.val() {
            self.inverted.next = self.mapping.val().odd_inverted;
        }
        self.sign.next = 0.into();
        if self.tapped.val().symbol.any() {
            self.sign.next = 2.into();
            if self.tapped.val().symbol.get_bit(7) ^ self.inverted.val() {
                self.sign.next = 1.into();
            }
        }
        self.flipped.next = self.first_flip.val();
        for i in 0..self.lfsr.len() {
            self.lfsr[i].step.next = self.step.val();
            self.lfsr[i].restart.next = self.step.val() & self.place.val().opens_block;
            if !self.place.val().opens_block {
                self.flipped.next = self.lfsr[i].bits.val().get_bit(0);
            }
        }
        self.marker.x.next = self.marker_index.q.val();
        self.wrong.next = self.tapped.val().old_decision ^ self.inverted.val();

        if self.step.val() {
            self.count.d.next = self.count.q.val() + 1;
            self.raw.d.next = self.tapped.val().symbol;
            self.negate.d.next = self.inverted.val() ^ self.flipped.val();
            if self.place.val().inside {
                self.signs.d.next = self.signs.q.val() | self.sign.val();
            }
            if self.place.val().inside & self.place.val().opens {
                self.signs.d.next = self.sign.val();
                self.gap.d.next =
                    self.place.val().opens_block & (self.place.val().found == Found::Search);
            }
            self.marker_index.d.next = self.marker_index.q.val() + 1;
            if self.place.val().opens_block {
                self.position.d.next = self.count.q.val();
                self.found.d.next = self.place.val().found;
                self.polarity.d.next = self.inverted.val();
                self.errors.d.next = bit_cast::<8>(self.wrong.val() ^ self.first_marker_bit.val());
                self.marker_index.d.next = 0.into();
            } else if self.place.val().early & (self.wrong.val() ^ self.marker.y.val().get_bit(0)) {
                self.errors.d.next = self.errors.q.val() + 1;
            }
        }

        self.symbol.next = self.raw.q.val();
        if self.negate.q.val() {
            self.symbol.next = -self.raw.q.val();
        }
        self.report.next = 0.into();
        self.report.next.inverted = self.polarity.q.val();
        self.report.next.found = self.found.q.val();
        self.report.next.marker_errors = self.errors.q.val();
        self.report.next.position = self.position.q.val();
        self.dead.next =
            !(self.signs.q.val().all() | (self.may_be_constant.val() & self.signs.q.val().any()));
        self.after_gap.next = self.gap.q.val();
    }
}
