//! What a core with two clocks needs.

use spacefec_hdl::prelude::*;

/// Brings an event from `m_clock` to `clock`. Events during the handshake count as that one.
#[derive(LogicBlock, Parts, Core, Default)]
pub struct EventCrossing {
    /// The clock and reset where it arrives.
    pub clock: Signal<In, Domain>,
    /// Those where it happens.
    pub m_clock: Signal<In, Domain>,
    /// Whether it happens.
    pub hit: Signal<In, bool>,
    /// High for one clock.
    pub arrived: Signal<Out, bool>,
    /// On m_aclk: whether an event waits for its answer. It crosses to aclk.
    event_raised: Reg<bool>,
    event_caught: Reg<bool>,
    event_synced: Reg<bool>,
    /// On aclk: the answer, which crosses back.
    answer_raised: Reg<bool>,
    answer_caught: Reg<bool>,
    answer_synced: Reg<bool>,
}

impl Logic for EventCrossing {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, m_clock, event_raised, answer_caught, answer_synced);
        self.event_raised.d.next =
            (self.hit.val() | self.event_raised.q.val()) & !self.answer_synced.q.val();
        self.event_caught.d.next = self.event_raised.q.val();
        self.event_synced.d.next = self.event_caught.q.val();
        self.answer_raised.d.next = self.event_synced.q.val();
        self.answer_caught.d.next = self.answer_raised.q.val();
        self.answer_synced.d.next = self.answer_caught.q.val();
        self.arrived.next = self.event_synced.q.val() & !self.answer_raised.q.val();
    }
}

/// Brings a level from `m_clock` to `clock`.
#[derive(LogicBlock, Parts, Core, Default)]
pub struct LevelCrossing {
    /// The clock and reset where it arrives.
    pub clock: Signal<In, Domain>,
    /// Those where it comes from.
    pub m_clock: Signal<In, Domain>,
    /// The level.
    pub level: Signal<In, bool>,
    /// The same on `clock`.
    pub arrived: Signal<Out, bool>,
    /// On m_aclk: the level, which crosses to aclk.
    level_raised: Reg<bool>,
    level_caught: Reg<bool>,
    level_synced: Reg<bool>,
}

impl Logic for LevelCrossing {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, m_clock, level_raised);
        self.level_raised.d.next = self.level.val();
        self.level_caught.d.next = self.level_raised.q.val();
        self.level_synced.d.next = self.level_caught.q.val();
        self.arrived.next = self.level_synced.q.val();
    }
}

/// The control of a RAM with a code and two clocks, where each word is read once after its write.
///
/// Neither side could both read a word and write it back, so nothing is scrubbed.
#[derive(LogicBlock, Parts, Core, Default)]
pub struct CrossingChecker {
    /// The clock and reset of the write port.
    pub clock: Signal<In, Domain>,
    /// Those of the read port.
    pub m_clock: Signal<In, Domain>,
    /// Whether the core writes.
    pub writes: Signal<In, bool>,
    /// Whether the core reads.
    pub reads: Signal<In, bool>,
    /// For each codeword of the word last read, whether it has an error that is corrected.
    pub single: Signal<In, Word<4>>,
    /// Whether it has two errors.
    pub double: Signal<In, Word<4>>,
    /// Asks for one error (bit 0) or two (bit 1) in the next word that is written.
    pub inject: Signal<In, Word<2>>,
    /// The errors to add to the word that is written.
    pub flips: Signal<Out, Word<2>>,
    /// Whether the last clock's word was corrected.
    pub corrected: Signal<Out, bool>,
    /// Whether the core is given a word with two errors.
    pub uncorrectable_now: Signal<Out, bool>,
    /// The same a clock later.
    pub uncorrectable: Signal<Out, bool>,
    asked: Reg<Word<2>>,
    fresh: Reg<bool>,
    found_single: Reg<bool>,
    found_double: Reg<bool>,
}

impl Logic for CrossingChecker {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, m_clock, fresh, found_single, found_double);
        self.flips.next = self.asked.q.val();
        if self.inject.val().get_bit(1) {
            self.asked.d.next = 2.into();
        } else if self.inject.val().get_bit(0) {
            self.asked.d.next = 1.into();
        } else if self.writes.val() {
            self.asked.d.next = 0.into();
        }
        self.fresh.d.next = self.reads.val();
        self.uncorrectable_now.next = self.fresh.q.val() & self.double.val().any();
        self.found_single.d.next = self.fresh.q.val() & self.single.val().any();
        self.found_double.d.next = self.uncorrectable_now.val();
        self.corrected.next = self.found_single.q.val();
        self.uncorrectable.next = self.found_double.q.val();
    }
}
