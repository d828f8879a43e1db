//! Starts the passes over a block, and stops them.

use spacefec_hdl::prelude::*;

use super::check_ring::GATE_SPACING;
use super::shape::Shape;

/// What a block column does in a clock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Step {
    /// Whether it has no block, and whether it has none or is in the first pass. Each clears many
    /// flip-flops, and Yosys would give each of those an inverter of its own for the other polarity.
    pub rests: bool,
    pub is_deaf: bool,
    /// Whether the word is the last of a pass, and whether the pass is an odd one.
    pub last: bool,
    pub odd: bool,
    /// The block's place in the buffer.
    pub slot: Word<3>,
    pub word: Word<9>,
}

/// Runs pass after pass without a gap. An iteration is judged when the last column has finished
/// it, and the pass that has begun by then is abandoned. Between blocks the rings are cleared.
#[derive(LogicBlock, Parts)]
pub struct Pacer {
    pub clock: Signal<In, Domain>,
    /// Whether the block in `slot` may start.
    pub may_start: Signal<In, bool>,
    pub slot: Signal<In, Word<3>>,
    /// The step of the first column.
    pub step: Signal<Out, Step>,
    /// The step that the last column has done, and whether it changed a decision in any.
    pub done: Signal<In, Step>,
    pub changed: Signal<In, bool>,
    /// Whether any ring shows a check that does not hold.
    pub violated: Signal<In, bool>,
    pub clear: Signal<Out, bool>,
    /// A strobe for the end of a block, with its outcome.
    pub finished: Signal<Out, bool>,
    pub failed: Signal<Out, bool>,
    pub iterations: Signal<Out, Word<7>>,
    running: Reg<bool>,
    iterating: Reg<bool>,
    /// Whether a block has started and has not been judged.
    open: Reg<bool>,
    words: Counter,
    /// The iterations that the first column has finished; all ones in the pass before them.
    count: DataReg<Word<7>>,
    at_limit: DataReg<bool>,
    /// Whether the rings show all decisions of the last pass.
    watching: DataReg<bool>,
    seen: DataReg<bool>,
    /// Whether a check was violated in this pass, and in the last.
    violations: DataReg<bool>,
    was_violated: DataReg<bool>,
    unsettled: DataReg<bool>,
    judging: Reg<bool>,
    verdict: DataReg<bool>,
    finishing: Reg<bool>,
    /// The clocks since the last step, and whether the last column has read its last checks.
    rest: Reg<Word<7>>,
    quiet: Reg<Word<4>>,
    rested: Reg<bool>,
    before_limit: Constant<Word<7>>,
    before_watch: Constant<Word<20>>,
    columns: Constant<Word<7>>,
    before_rested: Constant<Word<7>>,
}

impl Pacer {
    /// The clocks from a block's last step to the next block's first: the last update lands, and
    /// the rings are cleared until just before the next one does.
    pub fn rest(shape: &Shape) -> usize {
        shape.wiring.longest_lag() + GATE_SPACING - 2
    }

    pub fn new(shape: &Shape, limit: u8) -> Self {
        // An update takes three clocks to the checks, and a violation two clocks back.
        let before_watch = shape.wiring.longest_lag() + 3;
        assert!(before_watch + GATE_SPACING + 1 < shape.wiring.steps, "every check passes a gate");
        parts!(Pacer {
            words: Counter::new(shape.wiring.steps),
            before_limit: constant(limit - 1),
            before_watch: constant(before_watch),
            columns: constant(shape.wiring.columns.len()),
            before_rested: constant(Self::rest(shape) - 2),
        })
    }
}

impl Logic for Pacer {
    #[hdl_gen]
    fn update(&mut self) {
        self.step.next.rests = !self.running.q.val();
        self.step.next.is_deaf = !self.iterating.q.val();
        self.step.next.last = self.words.last.val() | !self.running.q.val();
        self.step.next.odd = !self.count.q.val().get_bit(0);
        self.step.next.slot = self.slot.val();
        self.step.next.word = self.words.count.val().get_bits::<9>(0);
        self.words.clock.next.rst = !self.running.q.val();
        self.words.step.next = true;

        self.at_limit.d.next = self.count.q.val() == self.before_limit.val();
        self.seen.d.next = self.violated.val();
        self.watching.d.next =
            self.watching.q.val() | (self.words.count.val() == self.before_watch.val());
        self.violations.d.next =
            self.watching.q.val() & (self.violations.q.val() | self.seen.q.val());
        if self.running.q.val() & self.words.last.val() {
            self.count.d.next = self.count.q.val() + 1;
            self.running.d.next = !self.at_limit.q.val();
            self.iterating.d.next = !self.at_limit.q.val();
            self.was_violated.d.next = self.violations.q.val();
            self.watching.d.next = false;
        }

        self.unsettled.d.next =
            !self.done.val().last & (self.unsettled.q.val() | self.changed.val());
        self.verdict.d.next =
            self.unsettled.q.val() | self.changed.val() | self.was_violated.q.val();
        self.judging.d.next = self.open.q.val() & !self.done.val().is_deaf & self.done.val().last;
        self.finishing.d.next = false;
        if self.judging.q.val() & !(self.verdict.q.val() & self.running.q.val()) {
            self.finishing.d.next = true;
            self.was_violated.d.next = self.verdict.q.val();
            self.running.d.next = false;
            self.iterating.d.next = false;
            self.open.d.next = false;
        }
        self.finished.next = self.finishing.q.val();
        self.failed.next = self.was_violated.q.val();
        self.iterations.next = self.count.q.val();

        self.rest.d.next = self.rest.q.val() + 1;
        self.quiet.d.next = (self.quiet.q.val() << 1)
            | (!self.running.q.val()
                & (self.quiet.q.val().get_bit(0) | (self.rest.q.val() == self.columns.val())));
        self.clear.next = self.quiet.q.val().get_bit(3);
        self.rested.d.next = self.rested.q.val() | (self.rest.q.val() == self.before_rested.val());
        if self.running.q.val() {
            self.rest.d.next = 0.into();
            self.rested.d.next = false;
        } else if self.rested.q.val() & self.may_start.val() {
            self.running.d.next = true;
            self.iterating.d.next = false;
            self.open.d.next = true;
            self.count.d.next = 127.into();
            self.watching.d.next = false;
        }
    }
}
