//! Decodes the last three bytes as a Golay word in every clock, whether or not they are one.
//!
//! A parser then finds each word decoded beside its last byte, and never has to wait for one.

use spacefec_hdl::prelude::*;

use crate::codes::golay::Corrector;

/// A byte, and the Golay word that ends with it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub struct Decoded {
    /// Bit `k` says that the word's low 11 bits are `k`.
    pub small: Word<3>,
    /// The word cannot be corrected.
    pub bad: bool,
    pub word: Word<12>,
    pub byte: Word<8>,
}

/// Delays bytes and their marks by five clocks.
#[derive(LogicBlock, Parts, Default)]
pub struct Window {
    pub clock: Signal<In, Domain>,
    pub valid_in: Signal<In, bool>,
    pub byte_in: Signal<In, Word<8>>,
    /// They travel with or without a byte.
    pub marks_in: Signal<In, Word<6>>,
    pub valid: Signal<Out, bool>,
    pub decoded: Signal<Out, Decoded>,
    pub marks: Signal<Out, Word<6>>,
    /// What the byte will be in the next clock.
    pub next_byte: Signal<Out, Word<8>>,
    low: Signal<Local, Word<11>>,
    bytes: Reg<Word<24>>,
    /// The bytes on their way, the youngest lowest; and likewise their marks, each above a `valid`.
    delayed: DataReg<Word<24>>,
    flags: Reg<Word<35>>,
    corrector: Corrector,
    result: DataReg<Decoded>,
}

impl Window {
    pub const LATENCY: usize = Corrector::LATENCY + 2;
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        if self.valid_in.val() {
            self.bytes.d.next = (self.bytes.q.val() << 8) | bit_cast::<24>(self.byte_in.val());
        }
        self.corrector.advance.next = true;
        self.corrector.codeword.next = self.bytes.q.val();
        self.delayed.d.next = (self.delayed.q.val() << 8) | (self.bytes.q.val() & 0xFF);
        self.flags.d.next = (self.flags.q.val() << 7)
            | (bit_cast::<35>(self.marks_in.val()) << 1)
            | self.valid_in.val();
        self.low.next = self.corrector.word.val().get_bits::<11>(0);
        self.result.d.next.small = (bit_cast::<3>(self.low.val() == 2) << 2)
            | (bit_cast::<3>(self.low.val() == 1) << 1)
            | (self.low.val() == 0);
        self.result.d.next.bad = self.corrector.bad.val();
        self.result.d.next.word = self.corrector.word.val();
        self.next_byte.next = self.delayed.q.val().get_bits::<8>(16);
        self.result.d.next.byte = self.next_byte.val();

        self.valid.next = self.flags.q.val().get_bit(28);
        self.marks.next = self.flags.q.val().get_bits::<6>(29);
        self.decoded.next = self.result.q.val();
    }
}
