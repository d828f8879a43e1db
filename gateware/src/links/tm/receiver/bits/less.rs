//! A comparison of small counts without a carry chain.

use spacefec_hdl::prelude::*;

/// Says whether `a` is less than `b`. For counts of a few bits, two LUTs are faster than the way
/// into a carry chain and out again, and synthesis can merge them with the logic behind.
#[derive(LogicBlock, Parts, Default)]
pub(super) struct Less {
    pub a: Signal<In, Word<8>>,
    pub b: Signal<In, Word<8>>,
    pub holds: Signal<Out, bool>,
    so_far: Signal<Local, bool>,
}

impl Logic for Less {
    #[hdl_gen]
    fn update(&mut self) {
        self.so_far.next = false;
        for bit in 0..8 {
            if (self.a.val() ^ self.b.val()).get_bit(bit) {
                self.so_far.next = self.b.val().get_bit(bit);
            }
        }
        self.holds.next = self.so_far.val();
    }
}
