//! The parity checks, which travel past the edges that read and update them.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::wiring::{Edge, Format, LEAST_LAG};

/// The stages from one gate to the next. At a gate the checks are watched, and cleared.
pub const GATE_SPACING: usize = 16;

/// What a parity check knows of its bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Check {
    /// The parity of their decisions.
    pub violated: bool,
    /// The parity of the signs of their messages, and the sum of their doubts.
    pub negative: bool,
    pub doubt: Word<10>,
}

/// What a bit changes in a check.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Update {
    /// Whether its decision changed, and whether the sign of its message did.
    pub flipped: bool,
    pub turned: bool,
    /// The new class of its message above the old.
    pub classes: Word<6>,
}

/// Applies an edge's updates to the checks that pass it.
#[derive(LogicBlock, Parts)]
struct Tap {
    pub clock: Signal<In, Domain>,
    pub update: Signal<In, Update>,
    pub arriving: Signal<In, Check>,
    pub leaving: Signal<Out, Check>,
    due: Signal<Local, Update>,
    /// Lets the update wait for a stage that no other edge has.
    waiting: Vec<DataReg<Update>>,
    change: Table<6, 10>,
}

impl Tap {
    fn new(format: Format, edge: &Edge) -> Self {
        let change = |new: u16| format.doubts.iter().map(move |&old| new.wrapping_sub(old));
        let changes = format.doubts.iter().copied().flat_map(change);
        let register = |_| DataReg::sized(2 + 2 * format.class_bits());
        parts!(Tap {
            waiting: (LEAST_LAG..edge.lag).map(register).collect(),
            change: Table::new(changes.map(|change| u128::from(change) % (1 << format.sum_bits))),
        })
    }
}

impl Logic for Tap {
    #[hdl_gen]
    fn update(&mut self) {
        self.due.next = self.update.val();
        for i in 0..self.waiting.len() {
            self.waiting[i].d.next = self.due.val();
            self.due.next = self.waiting[i].q.val();
        }
        self.change.x.next = self.due.val().classes;
        self.leaving.next.violated = self.arriving.val().violated ^ self.due.val().flipped;
        self.leaving.next.negative = self.arriving.val().negative ^ self.due.val().turned;
        self.leaving.next.doubt = self.arriving.val().doubt + self.change.y.val();
    }
}

/// One lane of a block row: checks that move on by a stage in every clock.
#[derive(LogicBlock, Parts)]
pub struct CheckRing {
    pub clock: Signal<In, Domain>,
    /// From the next clock on, empties the ring within [`GATE_SPACING`] clocks if no update comes.
    pub clear: Signal<In, bool>,
    /// The check that each edge reads, and what it made of the one that it read five clocks ago.
    pub checks: Vec<Signal<Out, Check>>,
    pub updates: Vec<Signal<In, Update>>,
    /// Whether a check that was at a gate in the last clock did not hold.
    pub violated: Signal<Out, bool>,
    watched: Signal<Local, Check>,
    any: Signal<Local, bool>,
    stages: Vec<DataReg<Check>>,
    taps: Vec<Tap>,
    /// `clear` a clock later. The second reads itself, so that synthesis leaves each ring its own.
    cleared: DataReg<bool>,
    clearing: DataReg<bool>,
    seen: DataReg<bool>,
    last: Constant<Int>,
    /// For each edge the stage that it reads, and those between which its tap lies.
    read: Vec<Constant<Int>>,
    before: Vec<Constant<Int>>,
    behind: Vec<Constant<Int>>,
    _gates: usize,
    spacing: Constant<Int>,
}

impl CheckRing {
    pub fn new(format: Format, stages: usize, edges: &[Edge]) -> Self {
        let each = |stage: fn(&Edge) -> usize| edges.iter().map(move |e| int(stage(e) % stages));
        parts!(CheckRing {
            checks: edges.iter().map(|_| Signal::default()).collect(),
            updates: edges.iter().map(|_| Signal::default()).collect(),
            stages: (0..stages).map(|_| DataReg::sized(2 + format.sum_bits)).collect(),
            taps: edges.iter().map(|edge| Tap::new(format, edge)).collect(),
            last: int(stages - 1),
            read: each(|edge| edge.stage).collect(),
            before: each(|edge| edge.stage + edge.lag - 1).collect(),
            behind: each(|edge| edge.stage + edge.lag).collect(),
            _gates: stages.div_ceil(GATE_SPACING),
            spacing: int(GATE_SPACING),
        })
    }
}

impl Logic for CheckRing {
    #[hdl_gen]
    fn update(&mut self) {
        self.stages[0].d.next = self.stages[self.last.val().index()].q.val();
        for i in 1..self.stages.len() {
            self.stages[i].d.next = self.stages[i - 1].q.val();
        }
        for i in 0..self.taps.len() {
            self.checks[i].next = self.stages[self.read[i].val().index()].q.val();
            self.taps[i].update.next = self.updates[i].val();
            self.taps[i].arriving.next = self.stages[self.before[i].val().index()].q.val();
            self.stages[self.behind[i].val().index()].d.next = self.taps[i].leaving.val();
        }
        self.cleared.d.next = self.clear.val();
        self.clearing.d.next = self.clear.val() & (self.clearing.q.val() | !self.cleared.q.val());
        self.any.next = false;
        for i in 0..self._gates {
            self.watched.next = self.stages[i * self.spacing.val().index()].q.val();
            self.any.next = self.any.val() | self.watched.val().violated;
            if self.clearing.q.val() {
                self.stages[i * self.spacing.val().index()].d.next = 0.into();
            }
        }
        self.seen.d.next = self.any.val();
        self.violated.next = self.seen.q.val();
    }
}
