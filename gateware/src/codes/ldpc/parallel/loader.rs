//! Takes blocks into the buffer.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::DecoderSettings;
use spacefec_model::codes::ldpc::quantization::{LARGEST_SYMBOL, belief};

use super::cursor::PairCursor;
use super::regrouper::{Grouping, Regrouper};
use super::shape::{SYMBOL_BITS, Shape};

#[derive(Clone, Copy, Debug, PartialEq, LogicState)]
enum Intake {
    Waiting,
    Filling,
    Taking,
    Draining,
}

/// Turns beats of symbols into pairs of words of beliefs, behind the code's fill.
///
/// It also tells a dead block, as the serial decoder's `DeadInput` does.
#[derive(LogicBlock, Parts)]
pub struct BlockLoader {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<128>,
    /// Whether the buffer has a free slot, two clocks after `loaded` at the latest, and which.
    pub room: Signal<In, bool>,
    pub slot: Signal<In, Word<4>>,
    /// A pair, its address, and the columns that are to store it.
    pub pair: Signal<Out, Word<70>>,
    pub address: Signal<Out, Word<12>>,
    pub columns: Signal<Out, Word<20>>,
    /// Strobes for a whole block, with whether it is dead, and for one that ended early.
    pub loaded: Signal<Out, bool>,
    pub dead: Signal<Out, bool>,
    pub cut_short: Signal<Out, bool>,
    block_clock: Signal<Local, Domain>,
    takes: Signal<Local, bool>,
    built: Signal<Local, Word<80>>,
    present: Signal<Local, Word<16>>,
    signs: Signal<Local, Word<16>>,
    quarter: Signal<Local, Word<3>>,
    sum: Signal<Local, Word<5>>,
    state: Reg<Intake>,
    waiting: Reg<bool>,
    taking: Reg<bool>,
    fill: Counter,
    beats: Counter,
    drain: Counter,
    whole: DataReg<bool>,
    /// The beat of the last clock, whether it was fill, and its lanes that count as received.
    raw: DataReg<Word<128>>,
    was_fill: DataReg<bool>,
    counted: Reg<Word<16>>,
    tables: Vec<Table<8, 5>>,
    beliefs: DataReg<Word<80>>,
    regrouper: Regrouper,
    given: Reg<Word<2>>,
    cursor: PairCursor,
    /// The lanes that were not erased, their signs, and their number in each four lanes and in all.
    received: Reg<Word<16>>,
    negative: DataReg<Word<16>>,
    quarters: Vec<Reg<Word<3>>>,
    number: Reg<Word<5>>,
    /// Its top bit is set by the k-th symbol that is not an erasure.
    total: Reg<Word<15>>,
    any_one: Reg<bool>,
    any_zero: Reg<bool>,
    is_dead: DataReg<bool>,
    has_fill: Constant<bool>,
    certain: Constant<Word<80>>,
    first_padded: Constant<Word<20>>,
    all_lanes: Constant<Word<16>>,
    unpadded: Constant<Word<16>>,
    derandomized: Constant<bool>,
}

impl BlockLoader {
    /// The clocks from a block's last beat until its last pair is stored and it is judged.
    fn drain(shape: &Shape) -> usize {
        shape.width / shape.pair() + 8
    }

    /// The most clocks that a block takes when its source does not stall.
    pub fn clocks(shape: &Shape) -> usize {
        let (code, beat) = (shape.code, shape.width.min(shape.pair()));
        (code.fill_bits() + code.codeword_symbols()).div_ceil(beat) + Self::drain(shape) + 4
    }

    pub fn new(settings: &DecoderSettings, shape: &Shape) -> Self {
        let (code, width, pair) = (shape.code, shape.width, shape.pair());
        let (fill, beats) = (code.fill_bits().div_ceil(width), code.codeword_symbols() / width);
        let dropped = fill * width - code.fill_bits();
        let beliefs = (0..=255_u8).map(|symbol| belief(settings, symbol as i8) as u128 % 32);
        let certain = (0..width).fold(0, |word, _| word << SYMBOL_BITS | LARGEST_SYMBOL as u128);
        parts!(BlockLoader {
            waiting: Reg::reset_to(true),
            fill: Counter::new(fill.max(1)),
            beats: Counter::new(beats),
            drain: Counter::new(Self::drain(shape)),
            raw: DataReg::sized(8 * width),
            counted: Reg::sized(width),
            tables: (0..width).map(|_| Table::new(beliefs.clone())).collect(),
            beliefs: DataReg::sized(SYMBOL_BITS * width),
            regrouper: Regrouper::new(
                Grouping { from: width, to: pair, planes: SYMBOL_BITS, dropped, latency: 2 },
                &|symbol, bit| SYMBOL_BITS * symbol + bit,
                &|symbol, bit| SYMBOL_BITS * (pair - 1 - symbol) + bit,
            ),
            cursor: PairCursor::new(shape, shape.sent_columns()),
            received: Reg::sized(width),
            negative: DataReg::sized(width),
            quarters: (0..4).map(|_| Reg::default()).collect(),
            total: Reg::reset_to(Word::new((1 << 14) - code.message_bits() as u128)),
            has_fill: Constant::new(fill > 0),
            certain: constant(certain),
            first_padded: constant(beats - code.padding_bits().div_ceil(width).max(1)),
            all_lanes: constant((1 << width) - 1),
            unpadded: constant((1 << width.saturating_sub(code.padding_bits())) - 1),
            derandomized: Constant::new(settings.is_derandomized()),
        })
    }
}

impl Logic for BlockLoader {
    #[hdl_gen]
    fn update(&mut self) {
        self.block_clock.next = self.clock.val();
        self.block_clock.next.rst = self.waiting.q.val();
        clock!(self, block_clock, fill, beats, drain, regrouper, given, cursor);
        clock!(self, block_clock, counted, received, number, total, any_one, any_zero);

        self.s_axis.tready.next = self.taking.q.val() & self.regrouper.ready.val();
        self.takes.next = self.s_axis.tready.val() & self.s_axis.tvalid.val();
        self.fill.step.next = (self.state.q.val() == Intake::Filling) & self.regrouper.ready.val();
        self.beats.step.next = self.takes.val();
        self.drain.step.next = self.state.q.val() == Intake::Draining;
        self.regrouper.take.next = self.takes.val() | self.fill.step.val();
        self.loaded.next = false;
        self.cut_short.next = false;
        self.waiting.d.next = false;
        self.taking.d.next = false;
        match self.state.q.val() {
            Intake::Waiting => {
                self.waiting.d.next = true;
                if self.room.val() & self.waiting.q.val() {
                    self.waiting.d.next = false;
                    self.state.d.next = Intake::Filling;
                    if !self.has_fill.val() {
                        self.state.d.next = Intake::Taking;
                        self.taking.d.next = true;
                    }
                }
            }
            Intake::Filling => {
                if self.fill.step.val() & self.fill.last.val() {
                    self.state.d.next = Intake::Taking;
                    self.taking.d.next = true;
                }
            }
            Intake::Taking => {
                self.whole.d.next = self.beats.last.val();
                self.taking.d.next = true;
                if self.takes.val() & (self.beats.last.val() | self.s_axis.tlast.val()) {
                    self.state.d.next = Intake::Draining;
                    self.taking.d.next = false;
                }
            }
            Intake::Draining => {
                if self.drain.last.val() {
                    self.state.d.next = Intake::Waiting;
                    self.loaded.next = self.whole.q.val();
                    self.cut_short.next = !self.whole.q.val();
                }
            }
        }

        self.raw.d.next = self.s_axis.tdata.val();
        self.was_fill.d.next = self.fill.step.val();
        self.counted.d.next = 0.into();
        if self.takes.val() {
            self.counted.d.next = self.all_lanes.val();
            if self.beats.last.val() | (self.beats.count.val() == self.first_padded.val()) {
                self.counted.d.next = self.unpadded.val();
            }
        }
        self.built.next = 0.into();
        self.present.next = 0.into();
        self.signs.next = 0.into();
        for i in 0..self.tables.len() {
            self.tables[i].x.next = self.raw.q.val().get_bits::<8>(8 * i);
            self.built.next =
                self.built.val() | (self.tables[i].y.val().get_bits::<80>(0) << (5 * i));
            self.present.next =
                self.present.val().replace_bit(i, self.raw.q.val().get_bits::<8>(8 * i).any());
            self.signs.next = self.signs.val().replace_bit(i, self.raw.q.val().get_bit(8 * i + 7));
        }
        self.beliefs.d.next = self.built.val();
        if self.was_fill.q.val() {
            self.beliefs.d.next = self.certain.val();
        }
        self.regrouper.x.next = bit_cast::<128>(self.beliefs.q.val());
        self.given.d.next = (self.given.q.val() << 1) | self.regrouper.gives.val();
        self.cursor.step.next = self.given.q.val().get_bit(1);
        self.cursor.page.next = self.slot.val();
        self.pair.next = self.regrouper.y.val().get_bits::<70>(0);
        self.address.next = self.cursor.address.val();
        self.columns.next = self.cursor.columns.val();

        self.received.d.next = self.present.val() & self.counted.q.val();
        self.negative.d.next = self.signs.val();
        self.sum.next = 0.into();
        for i in 0..self.quarters.len() {
            self.quarters[i].clock.next = self.block_clock.val();
            self.quarter.next = 0.into();
            for j in 0..4 {
                self.quarter.next = self.quarter.val() + self.received.q.val().get_bit(4 * i + j);
            }
            self.quarters[i].d.next = self.quarter.val();
            self.sum.next = self.sum.val() + self.quarters[i].q.val().get_bits::<5>(0);
        }
        self.number.d.next = self.sum.val();
        self.total.d.next = self.total.q.val() + bit_cast::<15>(self.number.q.val());
        self.any_one.d.next =
            self.any_one.q.val() | (self.received.q.val() & !self.negative.q.val()).any();
        self.any_zero.d.next =
            self.any_zero.q.val() | (self.received.q.val() & self.negative.q.val()).any();
        self.dead.next = self.is_dead.q.val();
        self.is_dead.d.next = !(self.total.q.val().get_bit(14)
            & (self.derandomized.val() | (self.any_one.q.val() & self.any_zero.q.val())));
    }
}
