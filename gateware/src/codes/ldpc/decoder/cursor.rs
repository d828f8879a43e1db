//! Walks through the bits of a codeword in the order in which they are sent.

use spacefec_hdl::prelude::*;

use super::layout::Layout;

/// The place of a bit: its block column, its word and its lane.
#[derive(LogicBlock, Parts)]
pub struct BeliefCursor {
    pub clock: Signal<In, Domain>,
    /// Goes to the first bit.
    pub restart: Signal<In, bool>,
    pub step: Signal<In, bool>,
    /// Whether a step covers the word in all lanes. It may change between two columns.
    pub all_lanes: Signal<In, bool>,
    pub place: Signal<Out, Word<20>>,
    pub column: Signal<Out, Word<6>>,
    /// Whether the next step leaves the column.
    pub ends_column: Signal<Out, bool>,
    word: DataReg<Word<11>>,
    lane: DataReg<Word<4>>,
    columns: DataReg<Word<6>>,
    last_word: DataReg<bool>,
    /// It lags by a clock, which is soon enough: a stretch has two words or more.
    last_lane: DataReg<bool>,
    first_word: Constant<Word<11>>,
    before_last_word: Constant<Word<11>>,
    top_lane: Constant<Word<4>>,
    word_bits: Constant<Int>,
    lane_bits: Constant<Int>,
    lane_mask: Constant<Word<4>>,
}

impl BeliefCursor {
    /// A cursor that starts at bit `first`, which lies early in the first stretch.
    pub fn new(layout: Layout, first: usize) -> Self {
        assert!(first + 2 <= layout.words);
        parts!(BeliefCursor {
            word: DataReg::sized(layout.word_bits()),
            lane: DataReg::sized(layout.lane_bits()),
            columns: DataReg::sized(layout.column_bits()),
            first_word: constant(first),
            before_last_word: constant(layout.words - 2),
            top_lane: constant(layout.lanes - 1),
            word_bits: int(layout.word_bits()),
            lane_bits: int(layout.lane_bits()),
            lane_mask: constant((1 << layout.lane_bits()) - 1),
        })
    }
}

impl Logic for BeliefCursor {
    #[hdl_gen]
    fn update(&mut self) {
        self.column.next = self.columns.q.val();
        self.ends_column.next = self.last_word.q.val() & self.last_lane.q.val();
        self.place.next = (((bit_cast::<20>(self.columns.q.val())
            << self.word_bits.val().index())
            | bit_cast::<20>(self.word.q.val()))
            << self.lane_bits.val().index())
            | bit_cast::<20>(self.lane.q.val() & self.lane_mask.val());

        self.last_lane.d.next = self.all_lanes.val() | (self.lane.q.val() == self.top_lane.val());
        if self.step.val() {
            self.word.d.next = self.word.q.val() + 1;
            self.last_word.d.next = self.word.q.val() == self.before_last_word.val();
            if self.last_word.q.val() {
                self.word.d.next = 0.into();
                self.lane.d.next = self.lane.q.val() + 1;
            }
            if self.ends_column.val() {
                self.lane.d.next = 0.into();
                self.columns.d.next = self.columns.q.val() + 1;
            }
        }
        if self.restart.val() {
            self.word.d.next = self.first_word.val();
            self.lane.d.next = 0.into();
            self.columns.d.next = 0.into();
            self.last_word.d.next = false;
        }
    }
}
