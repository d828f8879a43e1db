//! A delay line in block RAM, of any length, that knows when it has filled.

use spacefec_hdl::prelude::*;

/// Gives each word back a fixed number of steps later.
#[derive(LogicBlock, Parts)]
pub struct LongDelay {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether to take a word at the next edge.
    pub step: Signal<In, bool>,
    /// The word.
    pub word: Signal<In, Word<20>>,
    /// An earlier word, straight from the RAM.
    pub delayed: Signal<Out, Word<20>>,
    /// Whether the first word since reset has come through. Until then `delayed` is unknown.
    pub primed: Signal<Out, bool>,
    ram: Ram<20, 20>,
    ahead: Counter,
    behind: Reg<Word<20>>,
    wrapped: Reg<bool>,
}

impl LongDelay {
    /// A line for words of `bits` bits, each of which is out `latency` steps after its own.
    pub fn new(latency: usize, bits: usize) -> Self {
        parts!(LongDelay {
            ram: Ram::new(latency + 1).sized(bits),
            ahead: Counter::new(latency + 1),
            behind: Reg::reset_to(Word::new(latency as u128)).cut_to(clog2(latency + 1)),
        })
    }
}

impl Logic for LongDelay {
    #[hdl_gen]
    fn update(&mut self) {
        self.ahead.step.next = self.step.val();
        self.ram.write_enable.next = self.step.val();
        self.ram.write_address.next = self.behind.q.val();
        self.ram.write_data.next = self.word.val();
        self.ram.read_enable.next = self.step.val();
        self.ram.read_address.next = self.ahead.count.val();
        if self.step.val() {
            self.behind.d.next = self.ahead.count.val();
            self.wrapped.d.next = self.wrapped.q.val() | self.ahead.last.val();
        }
        self.delayed.next = self.ram.read_data.val();
        self.primed.next = self.wrapped.q.val();
    }
}
