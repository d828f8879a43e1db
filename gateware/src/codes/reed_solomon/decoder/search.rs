//! The Chien search and Forney's formula.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;

use super::multiplier::{Multiplier, inverses, times_beta};

/// The clocks from `load` to the error of a codeword's last symbol.
pub(super) const SEARCH_LATENCY: usize = 7;

/// The sums of the evaluator's terms, and of the locator's even and odd terms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Sums {
    evaluator: Word<8>,
    even: Word<8>,
    odd: Word<8>,
}

/// Gives the error of each symbol that was sent, a clock each, from the last to the first.
///
/// The virtual fill is not searched, so a root there leaves the count short and the codeword fails.
#[derive(LogicBlock, Parts)]
pub(super) struct ChienSearch {
    pub clock: Signal<In, Domain>,
    /// Takes the solver's results.
    pub load: Signal<In, bool>,
    pub coefficients: Vec<Signal<In, Word<8>>>,
    pub errors: Signal<In, Word<6>>,
    /// Whether there is an error value, the symbol that it belongs to, and the value as it is sent.
    pub valid: Signal<Out, bool>,
    pub column: Signal<Out, Word<8>>,
    pub error: Signal<Out, Word<8>>,
    /// High with the value of the codeword's first symbol.
    pub last: Signal<Out, bool>,
    /// In the clock after that: whether the codeword failed, and otherwise its errors.
    pub failed: Signal<Out, bool>,
    pub roots: Signal<Out, Word<5>>,
    /// The terms of the evaluator and of the locator, whose constant term is 1.
    evaluator: Vec<DataReg<Word<8>>>,
    evaluator_steps: Vec<XorMatrix<8, 8>>,
    locator: Vec<DataReg<Word<8>>>,
    locator_steps: Vec<XorMatrix<8, 8>>,
    sum: Signal<Local, Sums>,
    sums: DataReg<Sums>,
    inverses: Rom<8, 8>,
    inverse: DataReg<Word<8>>,
    numerators: DataReg<Word<16>>,
    forney: Multiplier,
    value: DataReg<Word<8>>,
    /// `load`, and whether the point is a root, on their way beside the value.
    loads: Reg<Word<7>>,
    is_root: DataReg<Word<5>>,
    searching: Reg<bool>,
    place: DataReg<Word<8>>,
    at_first: Reg<bool>,
    next_errors: DataReg<Word<6>>,
    expected: DataReg<Word<6>>,
    found: DataReg<Word<5>>,
    last_column: Constant<Word<8>>,
    locator_start: Constant<Int>,
}

impl ChienSearch {
    pub fn new(code: ReedSolomonCode) -> Self {
        let count = code.correctable() as isize;
        let terms = || (0..count).map(|_| DataReg::default()).collect();
        // The solver's evaluator is the part above the 2E syndromes, which Forney's factor follows.
        let lowest = code.first_root() + 2 * count;
        parts!(ChienSearch {
            coefficients: (0..=2 * count).map(|_| Signal::default()).collect(),
            evaluator: terms(),
            evaluator_steps: (0..count).map(|i| times_beta(-(lowest + i))).collect(),
            locator: terms(),
            locator_steps: (1..=count).map(|i| times_beta(-i)).collect(),
            inverses: inverses(),
            forney: Multiplier::new(|element| code.basis().symbol(element)),
            last_column: constant(code.codeword_symbols() - 1),
            locator_start: int(code.correctable() + 1),
        })
    }
}

impl Logic for ChienSearch {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum.next.evaluator = 0.into();
        self.sum.next.even = 1.into();
        self.sum.next.odd = 0.into();
        for i in 0..self.locator.len() {
            self.evaluator_steps[i].x.next = self.evaluator[i].q.val();
            self.locator_steps[i].x.next = self.locator[i].q.val();
            self.evaluator[i].d.next = self.evaluator_steps[i].y.val();
            self.locator[i].d.next = self.locator_steps[i].y.val();
            if self.load.val() {
                self.evaluator[i].d.next = self.coefficients[i].val();
                self.locator[i].d.next =
                    self.coefficients[self.locator_start.val().index() + i].val();
            }
            self.sum.next.evaluator = self.sum.val().evaluator ^ self.evaluator[i].q.val();
            if (i & 1) == 0 {
                self.sum.next.odd = self.sum.val().odd ^ self.locator[i].q.val();
            } else {
                self.sum.next.even = self.sum.val().even ^ self.locator[i].q.val();
            }
        }
        self.sums.d.next = self.sum.val();

        // The odd terms are x times the locator's derivative.
        self.is_root.d.next =
            (self.is_root.q.val() << 1) | (self.sums.q.val().even == self.sums.q.val().odd);
        self.inverses.read_enable.next = true;
        self.inverses.read_address.next = self.sums.q.val().odd;
        self.inverse.d.next = self.inverses.read_data.val();
        self.numerators.d.next =
            (self.numerators.q.val() << 8) | bit_cast::<16>(self.sums.q.val().evaluator);
        self.forney.a.next = self.numerators.q.val().get_bits::<8>(8);
        self.forney.b.next = self.inverse.q.val();
        self.value.d.next = 0.into();
        if self.is_root.q.val().get_bit(3) {
            self.value.d.next = self.forney.product.val();
        }

        self.loads.d.next = (self.loads.q.val() << 1) | self.load.val();
        if self.load.val() {
            self.next_errors.d.next = self.errors.val();
        }
        self.place.d.next = self.place.q.val() - 1;
        self.at_first.d.next = self.searching.q.val() & (self.place.q.val() == 1);
        self.searching.d.next = self.searching.q.val() & !self.at_first.q.val();
        if self.loads.q.val().get_bit(5) {
            self.place.d.next = self.last_column.val();
            self.searching.d.next = true;
        }
        self.found.d.next = self.found.q.val() + self.is_root.q.val().get_bit(4);
        if self.loads.q.val().get_bit(6) {
            self.found.d.next = self.is_root.q.val().get_bits::<5>(4);
            self.expected.d.next = self.next_errors.q.val();
        }

        self.valid.next = self.searching.q.val();
        self.column.next = self.place.q.val();
        self.error.next = self.value.q.val();
        self.last.next = self.at_first.q.val();
        self.failed.next = bit_cast::<6>(self.found.q.val()) != self.expected.q.val();
        self.roots.next = self.found.q.val();
    }
}
