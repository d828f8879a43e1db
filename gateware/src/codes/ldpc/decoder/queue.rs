//! Values that wait in block RAM for a later stage.

use spacefec_hdl::prelude::*;

/// A FIFO without flags: the schedule sees to it that it neither overflows nor runs dry.
#[derive(LogicBlock, Parts)]
pub struct StageQueue {
    /// Reset empties it and goes back to the first word.
    pub clock: Signal<In, Domain>,
    pub push: Signal<In, bool>,
    pub pushed: Signal<In, Word<128>>,
    pub pop: Signal<In, bool>,
    /// The word that was asked for in the last clock.
    pub popped: Signal<Out, Word<128>>,
    ram: Ram<17, 128>,
    written: Reg<Word<17>>,
    read: Reg<Word<17>>,
}

impl StageQueue {
    pub fn new(words: usize, bits: usize) -> Self {
        parts!(StageQueue {
            ram: Ram::new(words).sized(bits),
            written: Reg::sized(clog2(words)),
            read: Reg::sized(clog2(words)),
        })
    }
}

impl Logic for StageQueue {
    #[hdl_gen]
    fn update(&mut self) {
        self.ram.write_enable.next = self.push.val();
        self.ram.write_address.next = self.written.q.val();
        self.ram.write_data.next = self.pushed.val();
        self.ram.read_enable.next = self.pop.val();
        self.ram.read_address.next = self.read.q.val();
        self.popped.next = self.ram.read_data.val();
        self.written.d.next = self.written.q.val() + self.push.val();
        self.read.d.next = self.read.q.val() + self.pop.val();
    }
}
