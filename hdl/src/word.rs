//! The values that signals carry.
//!
//! [`Word`] stands in for rust-hdl's `Bits`, with the methods that `#[hdl_gen]` knows. `Bits`
//! allocates on every shift and slice and keeps a byte for each bit beyond 32; a `Word` is one
//! machine integer.

use std::cmp::Ordering;
use std::ops::{Add, BitAnd, BitOr, BitXor, Mul, Neg, Not, Shl, Shr, Sub};

use rust_hdl_core::prelude::{
    Constant, Synth, TypeDescriptor, TypeField, TypeKind, VCDValue, VerilogLiteral,
};

/// An unsigned number of `N` bits, 1 to 128. Arithmetic wraps at `N` bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Word<const N: usize>(u128);

impl<const N: usize> Word<N> {
    const MASK: u128 = u128::MAX.unbounded_shr(128 - N as u32);

    /// The low `N` bits of `value`.
    #[inline(always)]
    pub const fn new(value: u128) -> Self {
        Self(value & Self::MASK)
    }

    /// The number, for use outside `#[hdl_gen]`.
    #[inline(always)]
    pub const fn value(self) -> u128 {
        self.0
    }

    /// The number as a bit position or a shift.
    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// One bit; those above the word are 0.
    #[inline(always)]
    pub fn get_bit(self, index: usize) -> bool {
        (self >> index).0 & 1 == 1
    }

    /// `M` bits from `offset` up; those above the word are 0, so this also widens.
    #[inline(always)]
    pub fn get_bits<const M: usize>(self, offset: usize) -> Word<M> {
        Word::new((self >> offset).0)
    }

    /// The word with one bit replaced.
    #[inline(always)]
    #[must_use]
    pub fn replace_bit(self, index: usize, bit: bool) -> Self {
        self & !(Self(1) << index) | Self(bit.into()) << index
    }

    /// Whether any bit is set.
    #[inline(always)]
    pub fn any(self) -> bool {
        self.0 != 0
    }

    /// Whether every bit is set.
    #[inline(always)]
    pub fn all(self) -> bool {
        self.0 == Self::MASK
    }

    /// The sum of the bits, modulo 2.
    #[inline(always)]
    pub fn xor(self) -> bool {
        self.0.count_ones() & 1 == 1
    }

    /// The same bits read as two's complement, to compare them or to extend their sign.
    #[inline(always)]
    pub fn to_signed_bits(self) -> Signed<N> {
        Signed((self.0 << (128 - N)) as i128 >> (128 - N))
    }
}

/// A [`Word`] read as two's complement. Signals never hold one: sums need no sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signed<const N: usize>(i128);

impl<const N: usize> Signed<N> {
    /// `M` bits from `offset` up; those above the word repeat its sign.
    #[inline(always)]
    pub fn get_bits<const M: usize>(self, offset: usize) -> Word<M> {
        Word::new((self.0 >> offset.min(127)) as u128)
    }
}

/// Widens a word or a `bool` with zeros, or cuts it, to `M` bits.
///
/// `#[hdl_gen]` cannot compile this call on a loop's index; use [`Word::get_bits`] there.
#[inline(always)]
pub fn bit_cast<const M: usize>(value: impl Pin) -> Word<M> {
    Word::new(value.to_number())
}

/// A constant word.
///
/// # Panics
/// If `value` does not fit `N` bits.
pub fn constant<const N: usize>(value: impl TryInto<u128>) -> Constant<Word<N>> {
    let value = value.try_into().ok().filter(|&value| value <= Word::<N>::MASK);
    Constant::new(Word(value.expect("a constant fits its width")))
}

/// A number that is known when the core is built, for bit positions and `Vec` indices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Int(usize);

impl Int {
    /// The name by which the netlist knows the type.
    pub(crate) const NAME: &str = "Int";

    /// The number.
    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0
    }
}

/// A constant [`Int`].
pub fn int(value: usize) -> Constant<Int> {
    Constant::new(Int(value))
}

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

/// The value of a literal, which rust-hdl gives out only as text.
pub(crate) fn number(literal: VerilogLiteral) -> u128 {
    let text = format!("{literal:x}");
    let digits = text.split_once("'h").map_or("", |(_, digits)| digits);
    u128::from_str_radix(digits, 16).expect("a literal is an unsigned number of up to 128 bits")
}

/// The type of a struct that derives `Packed`.
#[doc(hidden)]
pub fn composite(name: &str, fields: Vec<(&str, TypeDescriptor)>) -> TypeDescriptor {
    let field = |(name, kind): (&str, _)| Box::new(TypeField { fieldname: name.to_owned(), kind });
    let kind = TypeKind::Composite(fields.into_iter().map(field).collect());
    TypeDescriptor { name: name.to_owned(), kind }
}

/// A value that is a plain number to the outside: `bool`, [`Word`] or a type that derives `Packed`.
pub trait Pin: Synth {
    /// The value with these low bits.
    fn from_number(number: u128) -> Self;
    /// The value as a number.
    fn to_number(self) -> u128;
}

impl Pin for bool {
    #[inline(always)]
    fn from_number(number: u128) -> Self {
        number & 1 == 1
    }
    #[inline(always)]
    fn to_number(self) -> u128 {
        self.into()
    }
}

impl<const N: usize> Pin for Word<N> {
    #[inline(always)]
    fn from_number(number: u128) -> Self {
        Self::new(number)
    }
    #[inline(always)]
    fn to_number(self) -> u128 {
        self.0
    }
}

impl<const N: usize> Synth for Word<N> {
    const BITS: usize = N;
    fn descriptor() -> TypeDescriptor {
        TypeDescriptor { name: format!("Word<{N}>"), kind: TypeKind::Bits(N) }
    }
    fn vcd(self) -> VCDValue {
        VCDValue::String(format!("{:x}", self.0))
    }
    fn verilog(self) -> VerilogLiteral {
        self.0.into()
    }
}

impl Synth for Int {
    const BITS: usize = usize::BITS as usize;
    fn descriptor() -> TypeDescriptor {
        TypeDescriptor { name: Self::NAME.to_owned(), kind: TypeKind::Bits(Self::BITS) }
    }
    fn vcd(self) -> VCDValue {
        VCDValue::String(self.0.to_string())
    }
    fn verilog(self) -> VerilogLiteral {
        self.0.into()
    }
}

impl<const N: usize> From<u128> for Word<N> {
    #[inline(always)]
    fn from(value: u128) -> Self {
        Self::new(value)
    }
}

impl<const N: usize> From<bool> for Word<N> {
    #[inline(always)]
    fn from(bit: bool) -> Self {
        Self(bit.into())
    }
}

/// Implements an operator between a word and a word, a literal or a `bool`.
macro_rules! operator {
    ($($name:ident $method:ident $on_numbers:ident;)+) => {$(
        impl<const N: usize> $name for Word<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(self.0.$on_numbers(other.0))
            }
        }
        impl<const N: usize> $name<u128> for Word<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: u128) -> Self {
                Self::new(self.0.$on_numbers(other))
            }
        }
        impl<const N: usize> $name<bool> for Word<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: bool) -> Self {
                Self::new(self.0.$on_numbers(u128::from(other)))
            }
        }
    )+};
}

operator! {
    Add add wrapping_add;
    Sub sub wrapping_sub;
    Mul mul wrapping_mul;
    BitAnd bitand bitand;
    BitOr bitor bitor;
    BitXor bitxor bitxor;
}

/// Implements a shift by a position or by a word; bits that leave are lost, however far they go.
macro_rules! shift {
    ($($name:ident $method:ident $on_numbers:ident;)+) => {$(
        impl<const N: usize> $name<usize> for Word<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, places: usize) -> Self {
                Self::new(self.0.$on_numbers(places.min(128) as u32))
            }
        }
        impl<const N: usize, const M: usize> $name<Word<M>> for Word<N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, places: Word<M>) -> Self {
                self.$method(places.0.min(128) as usize)
            }
        }
    )+};
}

shift! {
    Shl shl unbounded_shl;
    Shr shr unbounded_shr;
}

impl<const N: usize> Not for Word<N> {
    type Output = Self;
    #[inline(always)]
    fn not(self) -> Self {
        Self::new(!self.0)
    }
}

impl<const N: usize> Neg for Word<N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(self.0.wrapping_neg())
    }
}

impl<const N: usize> PartialEq<u128> for Word<N> {
    #[inline(always)]
    fn eq(&self, other: &u128) -> bool {
        self.0 == *other
    }
}

impl<const N: usize> PartialOrd<u128> for Word<N> {
    #[inline(always)]
    fn partial_cmp(&self, other: &u128) -> Option<Ordering> {
        self.0.partial_cmp(other)
    }
}
