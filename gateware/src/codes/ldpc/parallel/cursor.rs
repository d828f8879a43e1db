//! Finds the block columns in which each pair of words lies.

use spacefec_hdl::prelude::*;

use super::shape::Shape;

/// Counts through the pairs of a block. Reset puts it before the first.
#[derive(LogicBlock, Parts)]
pub struct PairCursor {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    /// The bits of the address above the pair's.
    pub page: Signal<In, Word<4>>,
    /// In the clock after a step: the pair's address, and a bit for each column that has it.
    pub address: Signal<Out, Word<12>>,
    pub columns: Signal<Out, Word<20>>,
    within: Signal<Local, Word<20>>,
    pair: Reg<Word<13>>,
    inside: Reg<Word<20>>,
    hit: DataReg<Word<20>>,
    place: DataReg<Word<12>>,
    /// Each column's first pair, and the one behind its last.
    firsts: Vec<Constant<Word<13>>>,
    ends: Vec<Constant<Word<13>>>,
    pair_bits: Constant<Int>,
    pair_mask: Constant<Word<12>>,
}

impl PairCursor {
    /// A cursor through the first `columns` block columns.
    pub fn new(shape: &Shape, columns: usize) -> Self {
        let steps = shape.wiring.steps;
        parts!(PairCursor {
            pair: Reg::sized(clog2(columns * steps / 2 + 16)),
            inside: Reg::sized(columns),
            hit: DataReg::sized(columns),
            firsts: (0..columns).map(|column| constant(column * steps / 2)).collect(),
            ends: (1..=columns).map(|next| constant((next * steps).div_ceil(2))).collect(),
            pair_bits: int(shape.pair_bits()),
            pair_mask: constant((1 << shape.pair_bits()) - 1),
        })
    }
}

impl Logic for PairCursor {
    #[hdl_gen]
    fn update(&mut self) {
        self.within.next = 0.into();
        for i in 0..self.firsts.len() {
            self.within.next = self.within.val().replace_bit(
                i,
                (self.pair.q.val() == self.firsts[i].val())
                    | (self.inside.q.val().get_bit(i) & (self.pair.q.val() != self.ends[i].val())),
            );
        }
        self.hit.d.next = 0.into();
        if self.step.val() {
            self.pair.d.next = self.pair.q.val() + 1;
            self.inside.d.next = self.within.val();
            self.hit.d.next = self.within.val();
        }
        self.place.d.next = (self.pair.q.val().get_bits::<12>(0) & self.pair_mask.val())
            | (bit_cast::<12>(self.page.val()) << self.pair_bits.val().index());
        self.address.next = self.place.q.val();
        self.columns.next = self.hit.q.val();
    }
}
