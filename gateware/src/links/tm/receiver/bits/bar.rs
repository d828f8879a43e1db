//! How good a marker must be to start a codeblock where none is due.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::SyncRules;

use super::less::Less;
use super::marker_finder::MarkedBit;

/// Keeps the bar at the search threshold, or while a codeblock is collected at its marker's errors.
#[derive(LogicBlock, Parts)]
pub(super) struct Bar {
    pub clock: Signal<In, Domain>,
    pub bit: Signal<In, MarkedBit>,
    /// Whether a codeblock starts behind the bit, whether in lock, and whether none goes on.
    pub starts: Signal<In, bool>,
    pub locks: Signal<In, bool>,
    pub rests: Signal<In, bool>,
    /// Whether a marker that passes the bar ends with the bit.
    pub passed: Signal<Out, bool>,
    better: Less,
    /// A marker needs fewer errors than this. Any that the aligner finds passes if the bar is open.
    errors: Reg<Word<8>>,
    open: Reg<bool>,
    /// Whether the codeblock's marker is beyond the search threshold.
    poor: Reg<bool>,
    when_open: Constant<Word<8>>,
    handicap: Constant<Word<8>>,
}

impl Bar {
    pub fn new(rules: SyncRules) -> Self {
        let when_open = rules.search + 1;
        parts!(Bar {
            errors: Reg::reset_to(Word::new(when_open as u128)).cut_to(clog2(when_open + 1)),
            open: Reg::reset_to(true),
            when_open: constant(when_open),
            handicap: constant(rules.handicap),
        })
    }
}

impl Logic for Bar {
    #[hdl_gen]
    fn update(&mut self) {
        self.better.a.next = self.bit.val().errors;
        self.better.b.next = self.errors.q.val();
        self.passed.next = self.better.holds.val() | (self.bit.val().noticed & self.open.q.val());
        if self.bit.val().valid & self.starts.val() {
            self.poor.d.next = !self.bit.val().is_clear;
            self.errors.d.next = self.bit.val().errors;
            self.open.d.next = !self.bit.val().is_clear;
            if self.locks.val() {
                // Two poor markers in a row may be a likeness that comes with every idle frame.
                self.errors.d.next = bit_cast::<8>(self.poor.q.val() & !self.bit.val().is_clear);
                self.open.d.next =
                    self.poor.q.val() & !self.bit.val().is_clear & (self.when_open.val() == 1);
            } else if self.bit.val().errors.any() & self.bit.val().is_clear {
                self.errors.d.next = self.bit.val().errors - self.handicap.val();
            }
        } else if self.bit.val().valid & self.rests.val() {
            self.errors.d.next = self.when_open.val();
            self.open.d.next = true;
        }
    }
}
