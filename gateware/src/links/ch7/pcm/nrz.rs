//! NRZ-M and NRZ-S on the chunks of a minor frame.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::nrz_m::Nrz;

/// Turns up to eight bits into levels, from level 0 at reset.
#[derive(LogicBlock, Parts)]
pub struct LevelCoder {
    pub clock: Signal<In, Domain>,
    /// Whether the chunk is taken, its bits from bit 7 down, and a one for each of them.
    pub step: Signal<In, bool>,
    pub chunk: Signal<In, Word<8>>,
    pub mask: Signal<In, Word<8>>,
    pub levels: Signal<Out, Word<8>>,
    /// For each bit, the sum of its change and those before it.
    sums: XorMatrix<8, 8>,
    level: Reg<bool>,
    /// Ones if it is a 0 that changes the level.
    spaces: Constant<Word<8>>,
}

impl LevelCoder {
    pub fn new(code: Nrz) -> Self {
        parts!(LevelCoder { sums: XorMatrix::new(|bit| 2 * bit - 1), spaces: spaces(code) })
    }
}

fn spaces(code: Nrz) -> Constant<Word<8>> {
    constant(if code == Nrz::Space { 0xFF_usize } else { 0 })
}

impl Logic for LevelCoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.sums.x.next = (self.chunk.val() ^ self.spaces.val()) & self.mask.val();
        self.levels.next = self.sums.y.val() & self.mask.val();
        if self.level.q.val() {
            self.levels.next = !self.sums.y.val() & self.mask.val();
        }
        if self.step.val() {
            self.level.d.next = self.level.q.val() ^ self.sums.y.val().get_bit(0);
        }
    }
}

/// Turns eight levels into bits, taking the level before the first as 0.
#[derive(LogicBlock, Parts)]
pub struct LevelDecoder {
    pub clock: Signal<In, Domain>,
    /// Whether the levels are taken.
    pub step: Signal<In, bool>,
    pub levels: Signal<In, Word<8>>,
    pub byte: Signal<Out, Word<8>>,
    level: Reg<bool>,
    spaces: Constant<Word<8>>,
}

impl LevelDecoder {
    pub fn new(code: Nrz) -> Self {
        parts!(LevelDecoder { spaces: spaces(code) })
    }
}

impl Logic for LevelDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.byte.next = self.levels.val()
            ^ (self.levels.val() >> 1).replace_bit(7, self.level.q.val())
            ^ self.spaces.val();
        if self.step.val() {
            self.level.d.next = self.levels.val().get_bit(0);
        }
    }
}
