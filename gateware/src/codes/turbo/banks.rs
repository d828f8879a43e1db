//! The bookkeeping of a memory with two banks: one block comes in while another is worked on.

use spacefec_hdl::prelude::*;

/// Says which bank to write and which to read.
///
/// A block ends by count. One whose `tlast` comes early is dropped, so a block of the wrong length
/// never shifts those after it. `ready` falls for a clock after each block.
#[derive(LogicBlock, Parts)]
pub(super) struct Banks {
    pub clock: Signal<In, Domain>,
    /// The input stream's `tvalid` and `tlast`.
    pub valid: Signal<In, bool>,
    pub last: Signal<In, bool>,
    /// Whether the beat on offer would complete a block.
    pub completes: Signal<In, bool>,
    /// Frees the bank being read.
    pub release: Signal<In, bool>,
    /// The input stream's `tready`.
    pub ready: Signal<Out, bool>,
    /// Whether a beat moves in this clock.
    pub taken: Signal<Out, bool>,
    /// The clock, with a reset for the counters of the beats: it also acts between blocks.
    pub block_clock: Signal<Out, Domain>,
    pub write_bank: Signal<Out, bool>,
    pub read_bank: Signal<Out, bool>,
    /// Whether the bank to read holds a block.
    pub filled: Signal<Out, bool>,
    open: Reg<bool>,
    between: Reg<bool>,
    /// Blocks modulo 4.
    written: Reg<Word<2>>,
    read: Reg<Word<2>>,
}

impl Default for Banks {
    fn default() -> Self {
        parts!(Banks { between: Reg::reset_to(true) })
    }
}

impl Logic for Banks {
    #[hdl_gen]
    fn update(&mut self) {
        self.ready.next = self.open.q.val();
        self.block_clock.next = self.clock.val();
        self.block_clock.next.rst = self.between.q.val();
        self.write_bank.next = self.written.q.val().get_bit(0);
        self.read_bank.next = self.read.q.val().get_bit(0);
        self.filled.next = self.written.q.val() != self.read.q.val();

        self.taken.next = self.valid.val() & self.open.q.val();
        self.between.d.next = self.taken.val() & (self.last.val() | self.completes.val());
        self.open.d.next = !(self.taken.val() & (self.last.val() | self.completes.val()))
            & ((self.written.q.val() ^ self.read.q.val()) != 2);
        if self.taken.val() & self.completes.val() {
            self.written.d.next = self.written.q.val() + 1;
        }
        if self.release.val() {
            self.read.d.next = self.read.q.val() + 1;
        }
    }
}
