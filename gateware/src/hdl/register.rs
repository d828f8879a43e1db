//! The clock domain and the one register.

use super::*;
use crate::verilog::{literal, low_bits, padded};

/// A clock and its reset, which travel together so that one assignment connects both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Domain {
    /// Registers act on its rising edge.
    pub clk: bool,
    /// Synchronous and active high. It lasts four clocks or more at power-up.
    pub rst: bool,
}

/// What `#[hdl_gen]` asks of a struct for `clock.val().rst` and `clock.next.rst`.
#[doc(hidden)]
impl Domain {
    pub(crate) const NAME: &str = "Domain";

    pub fn get_my_width_rst(&self) -> usize {
        1
    }

    pub fn get_my_offset_rst(&self) -> usize {
        1
    }
}

impl Synth for Domain {
    const BITS: usize = 2;
    fn descriptor() -> TypeDescriptor {
        TypeDescriptor { name: Self::NAME.to_owned(), kind: TypeKind::Bits(2) }
    }
    fn vcd(self) -> VCDValue {
        self.clk.into()
    }
    fn verilog(self) -> VerilogLiteral {
        (2 * u8::from(self.rst) + u8::from(self.clk)).into()
    }
}

/// Finds the rising edges of a clock for a primitive's simulation.
#[derive(Debug, Default)]
pub(super) struct Edge(bool);

impl Edge {
    #[inline(always)]
    pub(super) fn rises(&mut self, clock: Domain) -> bool {
        !std::mem::replace(&mut self.0, clock.clk) && clock.clk
    }
}

/// A register, with a synchronous reset or with none.
///
/// It has no `initial` value, which flash and antifuse FPGAs and ASICs would ignore. Control state
/// has a reset. Data has none (`Reg::default()`) and must be written before it matters.
#[derive(LogicBlock)]
pub struct Reg<T: Synth> {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The value after the next edge.
    pub d: Signal<In, T>,
    /// The value now.
    pub q: Signal<Out, T>,
    _reset: Option<T>,
    _bits: usize,
    _cut: fn(T, usize) -> T,
    _edge: Edge,
}

impl<T: Synth> Default for Reg<T> {
    fn default() -> Self {
        Self {
            clock: Signal::default(),
            d: Signal::default(),
            q: Signal::default(),
            _reset: None,
            _bits: T::BITS,
            _cut: |value, _| value,
            _edge: Edge::default(),
        }
    }
}

impl<T: Synth> Reg<T> {
    /// A register that reset sets to `value`.
    pub fn reset_to(value: T) -> Self {
        Self { _reset: Some(value), ..Self::default() }
    }

    /// A register that reset clears, or puts in its first state.
    pub fn cleared() -> Self {
        Self::reset_to(T::default())
    }
}

impl<const N: usize> Reg<Word<N>> {
    /// Keeps only the low `bits` bits, at least one; the others read as 0.
    ///
    /// This is how a width follows the settings: synthesis removes the logic behind the rest.
    #[must_use]
    pub fn sized(self, bits: usize) -> Self {
        assert!(bits <= N, "a register of {N} bits cannot keep {bits}");
        let cut = |value: Word<N>, bits: usize| value & (u128::MAX >> (128 - bits));
        Self { _bits: bits.max(1), _cut: cut, ..self }
    }
}

impl<T: Synth> Logic for Reg<T> {
    #[inline]
    fn update(&mut self) {
        if self._edge.rises(self.clock.val()) {
            let value = self._reset.filter(|_| self.clock.val().rst).unwrap_or(self.d.val());
            self.q.next = (self._cut)(value, self._bits);
        }
    }

    fn hdl(&self) -> Verilog {
        let (bits, d) = (self._bits, low_bits("$d", T::BITS, self._bits));
        let q = if bits == T::BITS { "$q" } else { "$kept" };
        let action = match self._reset {
            Some(value) => {
                let value =
                    literal(bits, crate::verilog::number((self._cut)(value, bits).verilog()));
                format!("if ($rst) {q} <= {value}; else {q} <= {d};")
            }
            None => format!("{q} <= {d};"),
        };
        let always = format!("always @(posedge $clk) {action}");
        Verilog::Custom(if bits == T::BITS {
            always
        } else {
            format!(
                "$attributes reg [{}:0] {q};\n{always}\nassign $q = {};",
                bits - 1,
                padded(q, bits, T::BITS)
            )
        })
    }
}

/// Clocks registers and makes each keep its value unless a later line assigns it.
#[macro_export]
macro_rules! dff_setup {
    ($self:ident, $clock:ident, $($register:ident),+ $(,)?) => {
        $($self.$register.clock.next = $self.$clock.val();)+
        $($self.$register.d.next = $self.$register.q.val();)+
    };
}
