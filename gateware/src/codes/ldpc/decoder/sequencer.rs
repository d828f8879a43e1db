//! Runs the program of one iteration.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::ParityChecks;

use super::layout::Layout;
use super::schedule::{self, Step};

/// Says in each clock which place the lanes read.
///
/// A step is, from bit 0 up: the flags `reads`, `completes`, `first`, `turns` and `ends`, and at
/// bits 8, 16 and 24 its circulant's column, shift in lanes and shift in words.
#[derive(LogicBlock, Parts)]
pub struct Sequencer {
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
    program: Table<10, 35>,
    running: Reg<bool>,
    /// The index of the step that is being looked up, of `step`, and of the loop's first step.
    next_index: DataReg<Word<10>>,
    index: DataReg<Word<10>>,
    loop_index: DataReg<Word<10>>,
    step: DataReg<Word<35>>,
    /// Counts each lane's rows in the layer.
    rows: Counter,
    /// The step, a clock later, with the row added to its shift.
    flags: Reg<Word<5>>,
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

impl Sequencer {
    pub fn new(checks: &ParityChecks, layout: Layout) -> Self {
        let steps = schedule::program(checks, layout);
        let slack = (1 << layout.word_bits()) - layout.words;
        let coded = |(index, step): (usize, &Step)| {
            let flags = [
                step.read.is_some(),
                step.completes,
                step.first,
                step.turns,
                index + 1 == steps.len(),
            ];
            let fields = step.read.map_or(0, |circulant| {
                let (lanes, words) =
                    (circulant.shift / layout.words, circulant.shift % layout.words);
                (circulant.column | lanes << 8 | (words + slack) << 16) as u128
            });
            fields << 8 | flags.iter().rfold(0, |word, &flag| word << 1 | u128::from(flag))
        };
        let index_bits = clog2(steps.len());
        parts!(Sequencer {
            program: Table::new(steps.iter().enumerate().map(coded)),
            next_index: DataReg::sized(index_bits),
            index: DataReg::sized(index_bits),
            loop_index: DataReg::sized(index_bits),
            rows: Counter::new(layout.words),
            sum: DataReg::sized(layout.word_bits() + 1),
            slack: constant(slack),
            word_mask: constant((1 << layout.word_bits()) - 1),
            lane_mask: constant((1 << layout.lane_bits()) - 1),
            word_bits: int(layout.word_bits()),
            lane_bits: int(layout.lane_bits()),
        })
    }
}

impl Logic for Sequencer {
    #[hdl_gen]
    fn update(&mut self) {
        self.rows.clock.next.rst = !self.running.q.val();
        self.busy.next = self.running.q.val();

        // Three clocks of reset reach `step`. The step behind the last is idle, as the first is.
        self.running.d.next =
            self.begin.val() | (self.running.q.val() & !self.step.q.val().get_bit(4));
        self.next_index.d.next = self.next_index.q.val() + 1;
        if self.step.q.val().get_bit(3) & !self.rows.last.val() {
            self.next_index.d.next = self.loop_index.q.val();
        }
        if !self.running.q.val() | self.step.q.val().get_bit(4) {
            self.next_index.d.next = 0.into();
        }
        self.program.x.next = self.next_index.q.val();
        self.step.d.next = self.program.y.val();
        self.index.d.next = self.next_index.q.val();
        if self.step.q.val().get_bit(2) {
            self.loop_index.d.next = self.index.q.val();
        }

        self.flags.d.next = self.step.q.val().get_bits::<5>(0);
        self.column.d.next = self.step.q.val().get_bits::<8>(8);
        self.lane.d.next = self.step.q.val().get_bits::<4>(16);
        self.sum.d.next =
            self.step.q.val().get_bits::<12>(24) + bit_cast::<12>(self.rows.count.val());
        self.rows.step.next = self.flags.q.val().get_bit(3);

        self.read.next = self.flags.q.val().get_bit(0);
        self.completes.next = self.flags.q.val().get_bit(1);
        self.finished.next = self.flags.q.val().get_bit(4);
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
