//! Finds the start sequence of a BCH CLTU (CCSDS 230.1-G-1, 6.4).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::cltu::BCH_START;

/// Compares the latest 16 bits with the start sequence and its inverse, in every clock.
///
/// No errors are counted: two parts together have at most one if one part has none and the other
/// at most one. That is one LUT a stage. Each word has the true polarity in bit 0 and the inverse
/// in bit 1.
///
/// **Latency:** four clocks.
#[derive(LogicBlock, Parts)]
pub struct StartFinder {
    /// The clock; there is nothing to reset.
    pub clock: Signal<In, Domain>,
    /// Whether there is a bit in this clock.
    pub step: Signal<In, bool>,
    /// The bit.
    pub bit: Signal<In, bool>,
    /// The polarity in which a start sequence ends with `delayed`. Unknown before the 16th bit.
    pub found: Signal<Out, Word<2>>,
    /// The bit, as late as `found`.
    pub delayed: Signal<Out, bool>,
    window: DataReg<Word<16>>,
    /// For each four bits: matched exactly in the low half, and within the allowance in the high.
    compare: Vec<Table<4, 4>>,
    quarters: Vec<DataReg<Word<4>>>,
    exact_halves: Vec<DataReg<Word<2>>>,
    near_halves: Vec<DataReg<Word<2>>>,
    whole: DataReg<Word<2>>,
    bits: DataReg<Word<3>>,
}

impl StartFinder {
    /// The clocks from a bit to `found`.
    pub const LATENCY: usize = 4;

    /// A finder that accepts one wrong bit, or none.
    pub fn new(one_error: bool) -> Self {
        let compare = |quarter: usize| {
            Table::new((0..16).map(|bits: u16| {
                let errors = (bits ^ (BCH_START >> (4 * quarter) & 0xF)).count_ones();
                let within =
                    |most: u32| u128::from(errors <= most) | u128::from(4 - errors <= most) << 1;
                within(0) | within(one_error.into()) << 2
            }))
        };
        parts!(StartFinder {
            compare: (0..4).map(compare).collect(),
            quarters: (0..4).map(|_| DataReg::default()).collect(),
            exact_halves: (0..2).map(|_| DataReg::default()).collect(),
            near_halves: (0..2).map(|_| DataReg::default()).collect(),
        })
    }
}

impl Logic for StartFinder {
    #[hdl_gen]
    fn update(&mut self) {
        if self.step.val() {
            self.window.d.next = (self.window.q.val() << 1) | self.bit.val();
        }
        for i in 0..4 {
            self.compare[i].x.next = self.window.q.val().get_bits::<4>(4 * i);
            self.quarters[i].d.next = self.compare[i].y.val();
        }
        for i in 0..2 {
            self.exact_halves[i].d.next =
                (self.quarters[2 * i].q.val() & self.quarters[2 * i + 1].q.val()).get_bits::<2>(0);
            self.near_halves[i].d.next = ((self.quarters[2 * i].q.val()
                & (self.quarters[2 * i + 1].q.val() >> 2))
                | ((self.quarters[2 * i].q.val() >> 2) & self.quarters[2 * i + 1].q.val()))
            .get_bits::<2>(0);
        }
        self.whole.d.next = (self.exact_halves[0].q.val() & self.near_halves[1].q.val())
            | (self.near_halves[0].q.val() & self.exact_halves[1].q.val());
        self.bits.d.next = (self.bits.q.val() << 1) | self.window.q.val().get_bit(0);
        self.found.next = self.whole.q.val();
        self.delayed.next = self.bits.q.val().get_bit(2);
    }
}
