//! Follows a survivor back through the stored decisions.

use spacefec_hdl::prelude::*;

/// Picks the survivor's decisions of two steps with each step.
///
/// Each step yields two bits of the state, and the other four are older results: so the choice of
/// one decision in 64 is spread over three stages, all steered by the latest two bits.
#[derive(LogicBlock, Parts, Default)]
pub(super) struct Survivor {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    /// The decisions of an odd step, and of the even step before it.
    pub odd: Signal<In, Word<64>>,
    pub even: Signal<In, Word<64>>,
    /// Bit k is set k steps after the decisions went back to the start of a block.
    pub began: Signal<In, Word<3>>,
    /// The decision of the odd step in bit 0, and of the even step in bit 1.
    pub latest: Signal<Out, Word<2>>,
    /// The two latest decisions, as the first, second and third stage see them: the state's low,
    /// middle and high bits. Each is held at 0 until its stage has left the start of a block.
    low: DataReg<Word<2>>,
    middle: DataReg<Word<2>>,
    high: DataReg<Word<2>>,
    odd_of_16: DataReg<Word<16>>,
    even_of_32: DataReg<Word<32>>,
    odd_of_4: DataReg<Word<4>>,
    even_of_8: DataReg<Word<8>>,
    /// The decisions that one is picked from, and those picked so far.
    group: Signal<Local, Word<4>>,
    picked: Signal<Local, Word<32>>,
}

impl Logic for Survivor {
    #[hdl_gen]
    fn update(&mut self) {
        self.latest.next = bit_cast::<2>(self.odd_of_4.q.val().get_bit(self.high.q.val().index()));
        self.group.next = self.even_of_8.q.val().get_bits::<4>(0);
        if self.latest.val().get_bit(0) {
            self.group.next = self.even_of_8.q.val().get_bits::<4>(4);
        }
        self.latest.next =
            self.latest.val().replace_bit(1, self.group.val().get_bit(self.high.q.val().index()));

        self.picked.next = 0.into();
        if self.step.val() {
            for j in 0..16 {
                self.group.next = self.odd.val().get_bits::<4>(4 * j) >> self.low.q.val();
                self.picked.next = self.picked.val().replace_bit(j, self.group.val().get_bit(0));
            }
            self.odd_of_16.d.next = self.picked.val().get_bits::<16>(0);
            for j in 0..32 {
                self.group.next = self.even.val().get_bits::<4>(2 * j) >> (self.low.q.val() >> 1);
                self.picked.next = self.picked.val().replace_bit(j, self.group.val().get_bit(0));
            }
            self.even_of_32.d.next = self.picked.val();
            for j in 0..4 {
                self.group.next =
                    self.odd_of_16.q.val().get_bits::<4>(4 * j) >> self.middle.q.val();
                self.picked.next = self.picked.val().replace_bit(j, self.group.val().get_bit(0));
            }
            self.odd_of_4.d.next = self.picked.val().get_bits::<4>(0);
            for j in 0..8 {
                self.group.next =
                    self.even_of_32.q.val().get_bits::<4>(4 * j) >> self.middle.q.val();
                self.picked.next = self.picked.val().replace_bit(j, self.group.val().get_bit(0));
            }
            self.even_of_8.d.next = self.picked.val().get_bits::<8>(0);

            self.low.d.next = self.latest.val();
            self.middle.d.next = self.latest.val();
            self.high.d.next = self.latest.val();
            if self.began.val().any() {
                self.low.d.next = 0.into();
            }
            if self.began.val().get_bits::<2>(1).any() {
                self.middle.d.next = 0.into();
            }
            if self.began.val().get_bit(2) {
                self.high.d.next = 0.into();
            }
        }
    }
}
