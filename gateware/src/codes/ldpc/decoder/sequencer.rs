//! Runs the program of one iteration.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::ParityChecks;

use super::layout::Layout;
use super::schedule::{self, Step};

/// A [`Step`] as the program holds it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Instruction {
    reads: bool,
    completes: bool,
    first: bool,
    turns: bool,
    ends: bool,
    /// Its circulant's column, and its shift in lanes and in words.
    column: Word<8>,
    lanes: Word<4>,
    words: Word<12>,
}

/// Says in each clock which place the lanes read.
#[derive(LogicBlock, Parts)]
pub struct LayerSequencer {
    pub clock: Signal<In, Domain>,
    /// Starts an iteration.
    pub begin: Signal<In, bool>,
    /// The iteration is over and its last write is done.
    pub finished: Signal<Out, bool>,
    /// Whether an iteration is being read.
    pub busy: Signal<Out, bool>,
    pub read: Signal<Out, bool>,
    pub completes: Signal<Out, bool>,
    pub place: Signal<Out, Word<20>>,
    wraps: Signal<Local, bool>,
    word: Signal<Local, Word<12>>,
    program: Table<10, { Instruction::BITS }>,
    running: Reg<bool>,
    /// The index of the step that is being looked up, of `step`, and of the loop's first step.
    next_index: DataReg<Word<10>>,
    index: DataReg<Word<10>>,
    loop_index: DataReg<Word<10>>,
    step: DataReg<Instruction>,
    /// Counts each lane's rows in the layer.
    rows: Counter,
    /// The step, a clock later: its five flags, and the rest with the row added to its shift.
    flags: Reg<Instruction>,
    column: DataReg<Word<8>>,
    lane: DataReg<Word<4>>,
    sum: DataReg<Word<12>>,
    /// What the words of a stretch lack to a power of two. The shifts in the program are raised
    /// by it, so that the sum's carry says when the row runs into the next lane's stretch.
    slack: Constant<Word<12>>,
    word_mask: Constant<Word<12>>,
    lane_mask: Constant<Word<4>>,
    word_bits: Constant<Int>,
    lane_bits: Constant<Int>,
}

impl LayerSequencer {
    pub fn new(checks: &ParityChecks, layout: Layout) -> Self {
        let steps = schedule::program(checks, layout);
        let slack = (1 << layout.word_bits()) - layout.words;
        let coded = |(index, step): (usize, &Step)| {
            let (column, lanes, words) = step.read.map_or((0, 0, 0), |read| {
                (read.column, read.shift / layout.words, read.shift % layout.words + slack)
            });
            let instruction = Instruction {
                reads: step.read.is_some(),
                completes: step.completes,
                first: step.first,
                turns: step.turns,
                ends: index + 1 == steps.len(),
                column: Word::new(column as u128),
                lanes: Word::new(lanes as u128),
                words: Word::new(words as u128),
            };
            instruction.to_number()
        };
        let index_bits = clog2(steps.len());
        parts!(LayerSequencer {
            program: Table::new(steps.iter().enumerate().map(coded)),
            next_index: DataReg::sized(index_bits),
            index: DataReg::sized(index_bits),
            loop_index: DataReg::sized(index_bits),
            rows: Counter::new(layout.words),
            flags: Reg::sized(5),
            sum: DataReg::sized(layout.word_bits() + 1),
            slack: constant(slack),
            word_mask: constant((1 << layout.word_bits()) - 1),
            lane_mask: constant((1 << layout.lane_bits()) - 1),
            word_bits: int(layout.word_bits()),
            lane_bits: int(layout.lane_bits()),
        })
    }
}

impl Logic for LayerSequencer {
    #[hdl_gen]
    fn update(&mut self) {
        self.rows.clock.next.rst = !self.running.q.val();
        self.busy.next = self.running.q.val();

        // Three clocks of reset reach `step`. The step behind the last is idle, as the first is.
        self.running.d.next = self.begin.val() | (self.running.q.val() & !self.step.q.val().ends);
        self.next_index.d.next = self.next_index.q.val() + 1;
        if self.step.q.val().turns & !self.rows.last.val() {
            self.next_index.d.next = self.loop_index.q.val();
        }
        if !self.running.q.val() | self.step.q.val().ends {
            self.next_index.d.next = 0.into();
        }
        self.program.x.next = self.next_index.q.val();
        self.step.d.next = self.program.y.val().into();
        self.index.d.next = self.next_index.q.val();
        if self.step.q.val().first {
            self.loop_index.d.next = self.index.q.val();
        }

        self.flags.d.next = self.step.q.val();
        self.column.d.next = self.step.q.val().column;
        self.lane.d.next = self.step.q.val().lanes;
        self.sum.d.next = self.step.q.val().words + bit_cast::<12>(self.rows.count.val());
        self.rows.step.next = self.flags.q.val().turns;

        self.read.next = self.flags.q.val().reads;
        self.completes.next = self.flags.q.val().completes;
        self.finished.next = self.flags.q.val().ends;
        self.wraps.next = self.sum.q.val().get_bit(self.word_bits.val().index());
        self.word.next = self.sum.q.val();
        if !self.wraps.val() {
            self.word.next = self.sum.q.val() - self.slack.val();
        }
        self.place.next = (((bit_cast::<20>(self.column.q.val()) << self.word_bits.val().index())
            | bit_cast::<20>(self.word.val() & self.word_mask.val()))
            << self.lane_bits.val().index())
            | bit_cast::<20>((self.lane.q.val() + self.wraps.val()) & self.lane_mask.val());
    }
}
