//! The one register.

use rust_hdl_core::prelude::{In, Logic, LogicBlock, Out, Signal, Synth, block, probe};

use crate::scope::{Part, Primitive, Scope};
use crate::word::{Domain, Pin, number};

/// Finds the rising edges of a clock for a primitive's simulation.
#[derive(Debug, Default)]
pub(super) struct Edge(bool);

impl Edge {
    #[inline(always)]
    pub(super) fn rises(&mut self, clock: Domain) -> bool {
        !std::mem::replace(&mut self.0, clock.clk) && clock.clk
    }
}

/// A register for control state. Reset clears it, or puts it in its first state, unless it was
/// built by [`Reg::reset_to`].
pub type Reg<T> = Register<T, true>;
/// A register for data. It has no reset, and must be written before it matters.
pub type DataReg<T> = Register<T, false>;

/// A register, with a synchronous reset or with none.
///
/// It has no `initial` value, which flash and antifuse FPGAs and ASICs would ignore.
#[derive(LogicBlock)]
pub struct Register<T: Synth, const RESET: bool> {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The value after the next edge.
    pub d: Signal<In, T>,
    /// The value now.
    pub q: Signal<Out, T>,
    _reset: T,
    _starts_at_zero: bool,
    _bits: usize,
    _cut: fn(T, usize) -> T,
    _edge: Edge,
}

impl<T: Synth, const RESET: bool> Default for Register<T, RESET> {
    fn default() -> Self {
        let (clock, d, q, _reset, _starts_at_zero, _edge) = Default::default();
        let _cut = |value, _| value;
        Self { clock, d, q, _reset, _starts_at_zero, _bits: T::BITS, _cut, _edge }
    }
}

impl<T: Synth> Reg<T> {
    /// A register that reset sets to `value`.
    pub fn reset_to(value: T) -> Self {
        Self { _reset: value, ..Self::default() }
    }
}

impl<T: Synth> DataReg<T> {
    /// A register that is 0 at power-up, as in an SRAM FPGA. It is for a board, never for a core.
    pub fn zero_at_power_up() -> Self {
        Self { _starts_at_zero: true, ..Self::default() }
    }
}

impl<T: Pin, const RESET: bool> Register<T, RESET> {
    /// A register that keeps only the low `bits` bits, at least one; the others read as 0.
    ///
    /// This is how a width follows the settings: synthesis removes the logic behind the rest.
    pub fn sized(bits: usize) -> Self {
        Self::default().cut_to(bits)
    }

    /// The same register with only `bits` bits, as in [`Self::sized`].
    #[must_use]
    pub fn cut_to(self, bits: usize) -> Self {
        assert!(bits <= T::BITS, "a register of {} bits cannot keep {bits}", T::BITS);
        let cut = |value: T, bits| T::from_number(value.to_number() & u128::MAX >> (128 - bits));
        Self { _bits: bits.max(1), _cut: cut, ..self }
    }
}

impl<T: Synth, const RESET: bool> Logic for Register<T, RESET> {
    #[inline(always)]
    fn update(&mut self) {
        if self._edge.rises(self.clock.val()) {
            let value = if RESET && self.clock.val().rst { self._reset } else { self.d.val() };
            self.q.next = (self._cut)(value, self._bits);
        }
    }
}

impl<T: Synth, const RESET: bool> Part for Register<T, RESET> {
    #[inline(always)]
    fn follow(&mut self, clock: Domain) {
        self.clock.next = clock;
        self.d.next = self.q.val();
    }

    fn describe(&self) -> Vec<Scope> {
        let (bits, starts_at_zero) = (self._bits, self._starts_at_zero);
        let reset = RESET.then(|| number((self._cut)(self._reset, bits).verilog()));
        Scope::primitive(Primitive::Register { bits, reset, starts_at_zero }, self)
    }
}
