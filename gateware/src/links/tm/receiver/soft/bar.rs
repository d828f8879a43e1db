//! The score that a marker must pass to displace the codeblock's.

use spacefec_hdl::prelude::*;

use super::scorer::Scores;

/// Holds that score, and compares the next symbol's scores with each value that it may have by then.
/// A comparison behind the choice would set the clock rate.
#[derive(LogicBlock, Parts)]
pub(super) struct Bar {
    pub clock: Signal<In, Domain>,
    /// Whether `coming` takes the place of the present scores at the next edge.
    pub moving: Signal<In, bool>,
    pub coming: Signal<In, Scores>,
    /// Whether a codeblock starts; whether `score` is its bar, or any marker passes.
    pub starts: Signal<In, bool>,
    pub has_score: Signal<In, bool>,
    pub score: Signal<In, Word<12>>,
    /// Adds the handicap, two clocks after the start at the earliest.
    pub rises: Signal<In, bool>,
    /// Whether the present scores of search and of lock pass it, and whether it is below zero.
    pub search_passes: Signal<Out, bool>,
    pub lock_passes: Signal<Out, bool>,
    pub is_low: Signal<Out, bool>,
    kept: Signal<Local, Word<12>>,
    rival: Signal<Local, Word<12>>,
    bar: DataReg<Word<12>>,
    raised: DataReg<Word<12>>,
    /// For search and for lock: whether it passes the old bar, and that of a codeblock just started.
    passed: Vec<DataReg<bool>>,
    passed_new: Vec<DataReg<bool>>,
    started: DataReg<bool>,
    handicap: Constant<Word<12>>,
}

impl Bar {
    pub(super) fn new(handicap: Constant<Word<12>>) -> Self {
        let pair = || vec![DataReg::default(), DataReg::default()];
        parts!(Bar { passed: pair(), passed_new: pair(), handicap })
    }
}

impl Logic for Bar {
    #[hdl_gen]
    fn update(&mut self) {
        self.raised.d.next = self.bar.q.val() + self.handicap.val();
        self.kept.next = self.bar.q.val();
        if self.rises.val() {
            self.kept.next = self.raised.q.val();
        }
        self.bar.d.next = self.kept.val();
        if self.starts.val() & self.has_score.val() {
            self.bar.d.next = self.score.val();
        } else if self.starts.val() {
            self.bar.d.next = 4095.into();
        }

        // With the signs turned, a comparison is the carry itself.
        self.rival.next = self.coming.val().search ^ 2048;
        for i in 0..self.passed.len() {
            if self.moving.val() {
                self.started.d.next = self.starts.val();
                self.passed[i].d.next = (self.kept.val() ^ 2048) < self.rival.val();
                self.passed_new[i].d.next = self.rival.val().get_bit(11);
                if self.has_score.val() {
                    self.passed_new[i].d.next = (self.score.val() ^ 2048) < self.rival.val();
                }
            }
            self.rival.next = self.coming.val().lock ^ 2048;
        }
        self.search_passes.next = self.passed[0].q.val();
        self.lock_passes.next = self.passed[1].q.val();
        if self.started.q.val() {
            self.search_passes.next = self.passed_new[0].q.val();
            self.lock_passes.next = self.passed_new[1].q.val();
        }
        self.is_low.next = self.bar.q.val().get_bit(11);
    }
}
