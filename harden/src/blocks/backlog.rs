//! What a buffer held when a word could not be corrected.

use spacefec_hdl::prelude::*;

/// Says of a buffer's next reads that they are suspect, however late they come.
///
/// The bad word may have been copied there, or have left a wrong length behind. Either can wait
/// while idle frames or other channels pass.
#[derive(LogicBlock, Parts, Core)]
pub struct Backlog {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether such a word was read, here or from a memory that feeds this one.
    pub hit: Signal<In, bool>,
    /// Whether the core gets a new word.
    pub reads: Signal<In, bool>,
    /// Whether that word is suspect.
    pub suspect: Signal<Out, bool>,
    counting: Reg<bool>,
    /// It counts up to its top bit.
    count: DataReg<Word<32>>,
    top_bit: Constant<Int>,
}

impl Backlog {
    /// For a buffer of so many words. Each may be read twice, as a header that is looked at first is.
    pub fn new(words: usize) -> Self {
        let top_bit = clog2(2 * words);
        parts!(Backlog { count: DataReg::sized(top_bit + 1), top_bit: int(top_bit) })
    }
}

impl Logic for Backlog {
    #[hdl_gen]
    fn update(&mut self) {
        self.suspect.next = self.reads.val() & self.counting.q.val();
        self.counting.d.next = self.hit.val()
            | (self.counting.q.val() & !self.count.q.val().get_bit(self.top_bit.val().index()));
        if self.hit.val() {
            self.count.d.next = 0.into();
        } else if self.suspect.val() {
            self.count.d.next = self.count.q.val() + 1;
        }
    }
}
