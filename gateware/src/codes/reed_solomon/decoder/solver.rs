//! The key equation solver.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::reed_solomon::{ReedSolomonCode, field};

use super::multiplier::{Multiplier, inverses};

/// The clocks from a discrepancy to the first product of its quotient.
const LEAST_PHASES: usize = 5;

/// How the solver's 3E + 1 coefficients are shared among multipliers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Folding {
    lanes: usize,
    /// The coefficients of a lane, and so the clocks of an iteration.
    phases: usize,
    iterations: usize,
}

impl Folding {
    /// The fewest lanes that solve a codeword in that many clocks, or else the fastest.
    pub fn within(code: ReedSolomonCode, clocks: usize) -> Self {
        let (coefficients, iterations) = (3 * code.correctable() + 1, code.check_symbols() + 1);
        let lanes =
            coefficients.div_ceil((clocks.saturating_sub(1) / iterations).max(LEAST_PHASES));
        Self { lanes, phases: coefficients.div_ceil(lanes).max(LEAST_PHASES), iterations }
    }

    /// The clocks from `load` to `done`, which may be the next `load`.
    pub fn clocks(&self) -> usize {
        self.iterations * self.phases + 1
    }
}

/// The Berlekamp-Massey algorithm in the form of Sarwate and Shanbhag, folded.
///
/// One register `delta` holds the locator times the syndromes, with the locator above them, and
/// moves down a place each iteration: its lowest coefficient is the next discrepancy. Dividing that
/// by the discrepancy of the last growth leaves one product for each coefficient, and all of them
/// share that factor. A lane works through its coefficients from the lowest up, so the next
/// quotient is ready before the iteration ends.
///
/// A first iteration with a quotient of zero copies the syndromes into the correction `theta`.
#[derive(LogicBlock, Parts)]
pub(super) struct Solver {
    pub clock: Signal<In, Domain>,
    pub load: Signal<In, bool>,
    pub syndromes: Vec<Signal<In, Word<8>>>,
    /// High for the one clock in which the results are there.
    pub done: Signal<Out, bool>,
    /// The E coefficients of the evaluator's upper part, then the E + 1 of the locator.
    pub coefficients: Vec<Signal<Out, Word<8>>>,
    /// The errors that the locator stands for.
    pub errors: Signal<Out, Word<6>>,
    /// In each lane the first is held through an iteration and the others shift.
    delta: Vec<DataReg<Word<8>>>,
    theta: Vec<DataReg<Word<8>>>,
    /// Each lane's quotient times `theta`.
    products: Vec<DataReg<Word<8>>>,
    sum: Signal<Local, Word<8>>,
    /// One bit for each clock of an iteration.
    phase: Reg<Word<49>>,
    iteration: Counter,
    loaded: DataReg<bool>,
    finished: Reg<bool>,
    inverses: Rom<8, 8>,
    /// The inverse of the discrepancy at the last growth.
    scale: DataReg<Word<8>>,
    quotient: Multiplier,
    /// The quotient times each power of alpha below 8, a byte each.
    to_multiples: XorMatrix<8, 64>,
    multiples: Reg<Word<64>>,
    /// The iterations less twice the locator's length, in two's complement.
    slack: DataReg<Word<7>>,
    will_grow: DataReg<bool>,
    grows: DataReg<bool>,
    phases: Constant<Int>,
    /// The register in which the locator's constant term starts, unless that is just above the last.
    top: Vec<Constant<Int>>,
    top_is_outside: Constant<bool>,
    correctable: Constant<Word<6>>,
}

impl Solver {
    pub fn new(code: ReedSolomonCode, folding: Folding) -> Self {
        let (cells, top) = (folding.lanes * folding.phases, 3 * code.correctable() + 1);
        let registers = |count: usize| (0..count).map(|_| DataReg::default()).collect();
        let multiples = |q: u128| {
            (0..8)
                .rfold(0, |all, power| all << 8 | u128::from(field::multiply(q as u8, 1 << power)))
        };
        parts!(Solver {
            syndromes: (0..code.check_symbols()).map(|_| Signal::default()).collect(),
            coefficients: (0..=code.check_symbols()).map(|_| Signal::default()).collect(),
            delta: registers(cells),
            theta: registers(cells),
            products: registers(folding.lanes),
            phase: Reg::sized(folding.phases),
            iteration: Counter::new(folding.iterations),
            inverses: inverses(),
            quotient: Multiplier::new(|element| element),
            to_multiples: XorMatrix::new(multiples),
            phases: int(folding.phases),
            top: (top < cells).then(|| int(top)).into_iter().collect(),
            top_is_outside: Constant::new(top == cells),
            correctable: constant(code.correctable()),
        })
    }
}

impl Logic for Solver {
    #[hdl_gen]
    fn update(&mut self) {
        self.iteration.step.next = self.phase.q.val().get_bit(self.phases.val().index() - 1);
        self.phase.d.next = (self.phase.q.val() << 1)
            | (self.load.val() | (self.iteration.step.val() & !self.iteration.last.val()));
        self.loaded.d.next = self.load.val();
        self.finished.d.next = self.iteration.step.val() & self.iteration.last.val();

        self.inverses.read_enable.next = true;
        self.inverses.read_address.next = self.delta[0].q.val();
        self.quotient.a.next = self.delta[0].q.val();
        self.quotient.b.next = self.scale.q.val();
        self.to_multiples.x.next = self.quotient.product.val();
        if self.phase.q.val().get_bit(self.phases.val().index() - 2) {
            self.multiples.d.next = self.to_multiples.y.val();
            if self.iteration.last.val() {
                self.multiples.d.next = 0.into();
            }
        }
        self.will_grow.d.next = self.delta[0].q.val().any() & !self.slack.q.val().get_bit(6);
        if self.load.val() {
            self.scale.d.next = 1.into();
            self.slack.d.next = 0.into();
            self.grows.d.next = true;
        } else if self.iteration.step.val() & !self.iteration.last.val() {
            self.grows.d.next = self.will_grow.q.val();
            self.slack.d.next = self.slack.q.val() + 1;
            if self.will_grow.q.val() {
                self.scale.d.next = self.inverses.read_data.val();
                self.slack.d.next = !self.slack.q.val();
            }
        }

        for i in 1..self.delta.len() {
            self.delta[i - 1].d.next = self.delta[i].q.val();
            self.theta[i - 1].d.next = self.theta[i].q.val();
        }
        for lane in 0..self.products.len() {
            // The product is formed a clock ahead, from the coefficient that is next in line.
            self.sum.next = 0.into();
            for bit in 0..8 {
                self.sum.next = self.sum.val()
                    ^ (self.multiples.q.val().get_bits::<8>(8 * bit)
                        & self.theta[lane * self.phases.val().index() + 1]
                            .q
                            .val()
                            .get_bits::<1>(bit)
                            .to_signed_bits()
                            .get_bits::<8>(0));
            }
            self.products[lane].d.next = self.sum.val();

            self.sum.next = self.delta[lane * self.phases.val().index() + 1].q.val()
                ^ self.products[lane].q.val();
            self.delta[lane * self.phases.val().index()].d.next =
                self.delta[lane * self.phases.val().index()].q.val();
            self.delta[(lane + 1) * self.phases.val().index() - 1].d.next = self.sum.val();
            if self.phase.q.val().get_bit(0) {
                self.delta[lane * self.phases.val().index()].d.next = self.sum.val();
                self.delta[(lane + 1) * self.phases.val().index() - 1].d.next =
                    bit_cast::<8>(self.top_is_outside.val() & self.loaded.q.val());
            }
            self.theta[(lane + 1) * self.phases.val().index() - 1].d.next =
                self.theta[lane * self.phases.val().index()].q.val();
            if self.grows.q.val() {
                self.theta[(lane + 1) * self.phases.val().index() - 1].d.next =
                    self.delta[lane * self.phases.val().index() + 1].q.val();
            }
        }
        for lane in 1..self.products.len() {
            if self.phase.q.val().get_bit(0) {
                self.delta[lane * self.phases.val().index() - 1].d.next =
                    self.delta[lane * self.phases.val().index()].q.val();
            }
        }
        if self.load.val() {
            for i in 0..self.delta.len() {
                self.delta[i].d.next = 0.into();
            }
            for j in 0..self.syndromes.len() {
                self.delta[j + 1].d.next = self.syndromes[j].val();
            }
            for k in 0..self.top.len() {
                self.delta[self.top[k].val().index()].d.next = 1.into();
            }
        }

        self.done.next = self.finished.q.val();
        self.errors.next = self.correctable.val() - self.slack.q.val().get_bits::<6>(1);
        for i in 0..self.coefficients.len() {
            self.coefficients[i].next = self.delta[i].q.val();
        }
    }
}
