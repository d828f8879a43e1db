//! A general multiplier of field elements.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::field;

/// Multiplies as polynomials, and reduces the product in the next clock.
///
/// **Latency:** two clocks.
#[derive(LogicBlock, Parts)]
pub(super) struct Multiplier {
    pub clock: Signal<In, Domain>,
    pub a: Signal<In, Word<8>>,
    pub b: Signal<In, Word<8>>,
    pub product: Signal<Out, Word<8>>,
    sum: Signal<Local, Word<15>>,
    unreduced: DataReg<Word<15>>,
    reduce: XorMatrix<15, 8>,
    reduced: DataReg<Word<8>>,
}

impl Multiplier {
    /// A multiplier whose product passes through the linear map `write`.
    pub fn new(write: impl Fn(u8) -> u8) -> Self {
        parts!(Multiplier {
            reduce: XorMatrix::new(|term| write(field::alpha(term.ilog2() as usize)).into()),
        })
    }
}

impl Logic for Multiplier {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next = 0.into();
        for bit in 0..8 {
            self.sum.next = self.sum.val()
                ^ ((self.a.val()
                    & self.b.val().get_bits::<1>(bit).to_signed_bits().get_bits::<8>(0))
                .get_bits::<15>(0)
                    << bit);
        }
        self.unreduced.d.next = self.sum.val();
        self.reduce.x.next = self.unreduced.q.val();
        self.reduced.d.next = self.reduce.y.val();
        self.product.next = self.reduced.q.val();
    }
}

/// The map that multiplies by beta to the power `exponent`.
pub(super) fn times_beta(exponent: isize) -> XorMatrix<8, 8> {
    XorMatrix::new(|element| field::multiply(element as u8, field::beta(exponent)).into())
}

/// A block ROM of the inverses, with 0 for 0.
pub(super) fn inverses() -> Rom<8, 8> {
    Rom::new((0..=255).map(|element| if element == 0 { 0 } else { field::inverse(element).into() }))
}
