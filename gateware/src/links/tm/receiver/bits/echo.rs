//! Recognises a frame that is only the randomizer's own sequence.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::randomizer::Sequence;

use crate::codes::randomizer::advanced;

/// Watches decoded frames for the 255-bit sequence, at any shift and plus any constant.
///
/// That is what a constant frame decodes to after a slip by any number of bits. The last byte is
/// left out, since it is taken only after the verdict.
#[derive(LogicBlock, Parts)]
pub(super) struct Echo {
    pub clock: Signal<In, Domain>,
    /// A frame's byte, whether it is taken in this clock, and whether it is the last.
    pub data: Signal<In, Word<8>>,
    pub taken: Signal<In, bool>,
    pub last: Signal<In, bool>,
    /// Whether the frame so far is the sequence, from two clocks after its latest byte.
    pub found: Signal<Out, bool>,
    residue: Signal<Local, Word<8>>,
    newer: DataReg<Word<8>>,
    older: DataReg<Word<8>>,
    begun: Reg<bool>,
    /// Whether the two registers hold a pair of bytes that has not been looked at.
    paired: Reg<bool>,
    follows: Reg<bool>,
    /// What the last pair left, and whether there was one in this frame.
    last_residue: DataReg<Word<8>>,
    compares: Reg<bool>,
    successor: XorMatrix<8, 8>,
}

impl Echo {
    pub fn new() -> Self {
        let successor = |byte: u128| advanced(Sequence::TM_255, byte, 8) % 256;
        parts!(Echo { follows: Reg::reset_to(true), successor: XorMatrix::new(successor) })
    }
}

impl Logic for Echo {
    #[hdl_gen]
    fn update(&mut self) {
        self.paired.d.next = self.taken.val() & self.begun.q.val() & !self.last.val();
        if self.taken.val() {
            self.newer.d.next = self.data.val();
            self.older.d.next = self.newer.q.val();
            self.begun.d.next = !self.last.val();
        }
        self.successor.x.next = self.older.q.val();
        self.residue.next = self.newer.q.val() ^ self.successor.y.val();
        if self.paired.q.val() {
            self.follows.d.next = self.follows.q.val()
                & (self.newer.q.val() != self.older.q.val())
                & (!self.compares.q.val() | (self.residue.val() == self.last_residue.q.val()));
            self.last_residue.d.next = self.residue.val();
            self.compares.d.next = true;
        } else if !self.begun.q.val() {
            self.follows.d.next = true;
            self.compares.d.next = false;
        }
        self.found.next = self.follows.q.val();
    }
}
