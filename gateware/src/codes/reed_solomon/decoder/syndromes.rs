//! The syndromes of a codeword.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;

use super::multiplier::times_beta;

/// Evaluates a codeword at each root of the generator, by Horner's rule.
///
/// It takes a symbol in every clock, so the values are right only in the second clock after a
/// codeword's last symbol.
#[derive(LogicBlock, Parts)]
pub(super) struct Syndromes {
    pub clock: Signal<In, Domain>,
    /// A symbol as it was sent, and whether it starts a codeword.
    pub symbol: Signal<In, Word<8>>,
    pub first: Signal<In, bool>,
    pub values: Vec<Signal<Out, Word<8>>>,
    to_element: XorMatrix<8, 8>,
    element: DataReg<Word<8>>,
    restarts: DataReg<bool>,
    sums: Vec<DataReg<Word<8>>>,
    roots: Vec<XorMatrix<8, 8>>,
}

impl Syndromes {
    pub fn new(code: ReedSolomonCode) -> Self {
        let exponents = || (code.first_root()..).take(code.check_symbols());
        parts!(Syndromes {
            values: exponents().map(|_| Signal::default()).collect(),
            to_element: XorMatrix::new(|symbol| code.basis().element(symbol as u8).into()),
            sums: exponents().map(|_| DataReg::default()).collect(),
            roots: exponents().map(times_beta).collect(),
        })
    }
}

impl Logic for Syndromes {
    #[hdl_gen]
    fn update(&mut self) {
        self.to_element.x.next = self.symbol.val();
        self.element.d.next = self.to_element.y.val();
        self.restarts.d.next = self.first.val();
        for j in 0..self.sums.len() {
            self.roots[j].x.next = self.sums[j].q.val();
            self.sums[j].d.next = self.roots[j].y.val() ^ self.element.q.val();
            if self.restarts.q.val() {
                self.sums[j].d.next = self.element.q.val();
            }
            self.values[j].next = self.sums[j].q.val();
        }
    }
}
