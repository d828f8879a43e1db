//! The control of a RAM that has a code.

use spacefec_hdl::prelude::*;

/// Looks at each word of a RAM in turn, in clocks that the core leaves free, and repairs it.
///
/// The core does not need the read port while it reads nothing, or the same unchanged word again:
/// a shadow register then gives it that word. A look takes three clocks.
///
/// A RAM powers up with words that are no codewords. So the first lap after a reset clears each word
/// that a repair does not mend, and only words behind it are reported on. It keeps up with a core
/// that fills the RAM in order, since the core's write counts as a visit.
#[derive(LogicBlock, Parts, Core)]
pub struct Scrubber {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether the core writes.
    pub writes: Signal<In, bool>,
    /// Where.
    pub writes_at: Signal<In, Word<24>>,
    /// Whether the core reads.
    pub reads: Signal<In, bool>,
    /// Where.
    pub reads_at: Signal<In, Word<24>>,
    /// For each codeword of the word last read from the RAM, whether it has an error that is corrected.
    pub single: Signal<In, Word<4>>,
    /// Whether it has two errors.
    pub double: Signal<In, Word<4>>,
    /// Asks for one error (bit 0) or two (bit 1) in a word that is checked after the first lap.
    pub inject: Signal<In, Word<2>>,
    /// Whether to write the RAM: the core's word if it has one, else the word last read.
    pub write_enable: Signal<Out, bool>,
    /// Where.
    pub write_address: Signal<Out, Word<24>>,
    /// Whether to write zeros instead of the word last read.
    pub clears: Signal<Out, bool>,
    /// Whether to read the RAM.
    pub read_enable: Signal<Out, bool>,
    /// Where.
    pub read_address: Signal<Out, Word<24>>,
    /// Whether the core's word is the one last read from the RAM, and not the shadow.
    pub is_fresh: Signal<Out, bool>,
    /// The errors to add to the word last read.
    pub flips: Signal<Out, Word<2>>,
    /// Whether the last clock's word was corrected.
    pub corrected: Signal<Out, bool>,
    /// Whether a word with two errors is passed on.
    pub uncorrectable_now: Signal<Out, bool>,
    /// The same a clock later.
    pub uncorrectable: Signal<Out, bool>,
    /// Whether the core's word has two errors.
    pub mark: Signal<Out, bool>,
    /// Whether it had in the last clock, and the core has now read on.
    pub moved_on: Signal<Out, bool>,
    needed: Signal<Local, bool>,
    /// Whether the core writes the word that is being visited.
    renews: Signal<Local, bool>,
    writes_back: Signal<Local, bool>,
    is_done: Signal<Local, bool>,
    /// Whether the core's word, or the one visited, should be a codeword and is at the decoder.
    checks_read: Signal<Local, bool>,
    checks_visit: Signal<Local, bool>,
    /// The address of the core's last read, and whether that word has been written since.
    last: Reg<Word<24>>,
    stale: Reg<bool>,
    fresh: DataReg<bool>,
    /// The address that is being visited, and whether all have been.
    at: Reg<Word<24>>,
    lapped: Reg<bool>,
    /// Whether its word is at the decoder, and whether it was in the last clock.
    looking: Reg<bool>,
    looked: Reg<bool>,
    /// Whether that word has an error, and must be written back.
    repairing: Reg<bool>,
    /// In the first lap, whether a repair has been tried.
    retried: Reg<bool>,
    /// `single` and `double` a clock later. They come too late in theirs for any more logic.
    singles: DataReg<Word<4>>,
    doubles: DataReg<Word<4>>,
    /// The injection that waits for a word.
    asked: Reg<Word<2>>,
    /// Whether those two are to be reported.
    counts_single: Reg<bool>,
    counts_double: Reg<bool>,
    was_marked: Reg<bool>,
    highest: Constant<Word<24>>,
    /// Whether some addresses have no word.
    has_gap: Constant<bool>,
}

impl Scrubber {
    /// A scrubber for so many words.
    pub fn new(words: usize) -> Self {
        parts!(Scrubber {
            last: Reg::sized(clog2(words)),
            stale: Reg::reset_to(true),
            at: Reg::sized(clog2(words)),
            highest: constant(words - 1),
            has_gap: Constant::new(!words.is_power_of_two()),
        })
    }
}

impl Logic for Scrubber {
    #[hdl_gen]
    fn update(&mut self) {
        self.singles.d.next = self.single.val();
        self.doubles.d.next = self.double.val();
        self.corrected.next = self.counts_single.q.val() & self.singles.q.val().any();
        self.uncorrectable.next = self.counts_double.q.val() & self.doubles.q.val().any();

        self.needed.next =
            self.reads.val() & (self.stale.q.val() | (self.reads_at.val() != self.last.q.val()));
        self.fresh.d.next = self.needed.val();
        self.is_fresh.next = self.fresh.q.val();
        if self.reads.val() {
            self.last.d.next = self.reads_at.val();
            self.stale.d.next = self.writes.val() & (self.writes_at.val() == self.reads_at.val());
        } else if self.writes.val() & (self.writes_at.val() == self.last.q.val()) {
            self.stale.d.next = true;
        }
        self.read_enable.next = self.needed.val() | !(self.looking.q.val() | self.looked.q.val());
        self.read_address.next = self.at.q.val();
        if self.needed.val() {
            self.read_address.next = self.reads_at.val();
        }

        self.renews.next = self.writes.val() & (self.writes_at.val() == self.at.q.val());
        // A word must not be written while it is read.
        self.writes_back.next = self.looking.q.val()
            & self.repairing.q.val()
            & !self.writes.val()
            & !(self.needed.val() & (self.reads_at.val() == self.at.q.val()));
        self.write_enable.next = self.writes.val() | self.writes_back.val();
        self.clears.next = self.retried.q.val();
        self.write_address.next = self.at.q.val();
        if self.writes.val() {
            self.write_address.next = self.writes_at.val();
        }
        self.looking.d.next =
            !(self.needed.val() | self.looking.q.val() | self.looked.q.val() | self.renews.val());
        self.looked.d.next = self.writes_back.val()
            | (self.looking.q.val() & !self.repairing.q.val() & !self.renews.val());
        self.is_done.next =
            !(self.singles.q.val().any() | (self.doubles.q.val().any() & !self.lapped.q.val()));
        if self.repairing.q.val() {
            self.is_done.next = self.lapped.q.val() | self.retried.q.val();
        }
        if self.renews.val() | (self.looked.q.val() & self.is_done.val()) {
            self.repairing.d.next = false;
            self.retried.d.next = false;
            self.at.d.next = self.at.q.val() + 1;
            if self.at.q.val() == self.highest.val() {
                self.at.d.next = 0.into();
                self.lapped.d.next = true;
            }
        } else if self.looked.q.val() {
            self.repairing.d.next = !self.repairing.q.val();
            self.retried.d.next = self.retried.q.val() | self.repairing.q.val();
        }

        // A stale word was written while it was read, and may be anything.
        self.checks_read.next = self.fresh.q.val()
            & !self.stale.q.val()
            & (self.lapped.q.val() | (self.last.q.val() < self.at.q.val()))
            & !(self.has_gap.val() & (self.highest.val() < self.last.q.val()));
        self.checks_visit.next = self.looking.q.val() & self.lapped.q.val();
        self.counts_single.d.next =
            self.checks_read.val() | (self.checks_visit.val() & !self.repairing.q.val());
        self.flips.next = 0.into();
        if self.lapped.q.val()
            & !(self.repairing.q.val() | self.corrected.val() | self.uncorrectable.val())
        {
            self.flips.next = self.asked.q.val();
        }
        // A word with two errors is left for the core to find, since it may never be read. But a
        // repair that a second error has overtaken could make it a codeword.
        self.counts_double.d.next = self.checks_read.val()
            | (self.checks_visit.val() & (self.flips.val().get_bit(1) | self.repairing.q.val()));
        self.uncorrectable_now.next = self.counts_double.d.val() & self.double.val().any();
        self.mark.next = self.was_marked.q.val();
        if self.fresh.q.val() {
            self.mark.next = self.checks_read.val() & self.double.val().any();
        }
        self.moved_on.next = self.was_marked.q.val() & self.fresh.q.val();
        self.was_marked.d.next = self.mark.val();

        // Both at once would be three errors, which the code cannot tell from one.
        if self.inject.val().get_bit(1) {
            self.asked.d.next = 2.into();
        } else if self.inject.val().get_bit(0) {
            self.asked.d.next = 1.into();
        } else if self.corrected.val() | self.uncorrectable.val() {
            self.asked.d.next = 0.into();
        }
    }
}
