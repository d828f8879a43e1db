//! Decodes the last three bytes as a Golay word in every clock, whether or not they are one.
//!
//! A parser then finds each word decoded beside its last byte, and never has to wait for one.

use spacefec_hdl::prelude::*;

use crate::codes::golay::Corrector;

/// Delays bytes and their marks by [`Self::LATENCY`] clocks.
#[derive(LogicBlock, Parts)]
pub struct Window {
    pub clock: Signal<In, Domain>,
    pub valid_in: Signal<In, bool>,
    pub byte_in: Signal<In, Word<8>>,
    /// They travel with or without a byte.
    pub marks_in: Signal<In, Word<6>>,
    pub valid: Signal<Out, bool>,
    pub byte: Signal<Out, Word<8>>,
    pub marks: Signal<Out, Word<6>>,
    /// What `byte` will be in the next clock.
    pub next_byte: Signal<Out, Word<8>>,
    /// The word that ends with `byte`, and whether it cannot be corrected.
    pub word: Signal<Out, Word<12>>,
    pub bad: Signal<Out, bool>,
    /// Bit `k` says that the word's low 11 bits are `k`.
    pub small: Signal<Out, Word<3>>,
    low: Signal<Local, Word<11>>,
    bytes: Reg<Word<24>>,
    /// One stage after another, the youngest lowest.
    delayed: DataReg<Word<32>>,
    flags: Reg<Word<35>>,
    corrector: Corrector,
    decoded: DataReg<Word<16>>,
}

impl Window {
    pub const LATENCY: usize = Corrector::LATENCY + 2;

    pub fn new() -> Self {
        parts!(Window { corrector: Corrector::default() })
    }
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        if self.valid_in.val() {
            self.bytes.d.next = (self.bytes.q.val() << 8) | bit_cast::<24>(self.byte_in.val());
        }
        self.corrector.advance.next = true;
        self.corrector.codeword.next = self.bytes.q.val();
        self.delayed.d.next =
            (self.delayed.q.val() << 8) | bit_cast::<32>(self.bytes.q.val().get_bits::<8>(0));
        self.flags.d.next = (self.flags.q.val() << 7)
            | (bit_cast::<35>(self.marks_in.val()) << 1)
            | self.valid_in.val();
        self.low.next = self.corrector.word.val().get_bits::<11>(0);
        self.decoded.d.next = (bit_cast::<16>(self.corrector.word.val()) << 4)
            | (bit_cast::<16>(self.corrector.bad.val()) << 3)
            | (bit_cast::<16>(self.low.val() == 2) << 2)
            | (bit_cast::<16>(self.low.val() == 1) << 1)
            | (self.low.val() == 0);

        self.valid.next = self.flags.q.val().get_bit(28);
        self.marks.next = self.flags.q.val().get_bits::<6>(29);
        self.byte.next = self.delayed.q.val().get_bits::<8>(24);
        self.next_byte.next = self.delayed.q.val().get_bits::<8>(16);
        self.word.next = self.decoded.q.val().get_bits::<12>(4);
        self.bad.next = self.decoded.q.val().get_bit(3);
        self.small.next = self.decoded.q.val().get_bits::<3>(0);
    }
}
