//! Constant functions in logic: a linear map and a small table.

use rust_hdl_core::prelude::{In, Logic, LogicBlock, Out, Signal, block, clog2, probe};

use crate::scope::{Part, Primitive, Scope};
use crate::word::Word;

/// A linear map over GF(2) from `I` bits to `O` bits: each output is the XOR of some inputs.
#[derive(LogicBlock)]
pub struct XorMatrix<const I: usize, const O: usize> {
    /// The argument.
    pub x: Signal<In, Word<I>>,
    /// The result, in the same clock.
    pub y: Signal<Out, Word<O>>,
    /// The result for each input bit alone.
    _columns: Vec<u128>,
    _argument: u128,
}

impl<const I: usize, const O: usize> XorMatrix<I, O> {
    /// The matrix of the linear function `map`, which is asked about each input bit alone.
    pub fn new(map: impl Fn(u128) -> u128) -> Self {
        let columns = (0..I).map(|bit| Word::<O>::new(map(1 << bit)).value()).collect();
        Self { x: Signal::default(), y: Signal::default(), _columns: columns, _argument: 0 }
    }
}

impl<const I: usize, const O: usize> Logic for XorMatrix<I, O> {
    #[inline]
    fn update(&mut self) {
        // The map is linear, so only the inputs that changed need to be looked at.
        let argument = self.x.val().value();
        let mut changed = argument ^ std::mem::replace(&mut self._argument, argument);
        while changed != 0 {
            self.y.next = self.y.next ^ self._columns[changed.trailing_zeros() as usize];
            changed &= changed - 1;
        }
    }
}

impl<const I: usize, const O: usize> Part for XorMatrix<I, O> {
    fn describe(&self) -> Vec<Scope> {
        Scope::primitive(Primitive::XorMatrix(self._columns.clone()), self)
    }
}

/// A table in logic, from `A` bits to `D` bits. For a large one use `Rom`.
#[derive(LogicBlock)]
pub struct Table<const A: usize, const D: usize> {
    /// The index. Bits that the table's length does not need are ignored.
    pub x: Signal<In, Word<A>>,
    /// The entry, in the same clock.
    pub y: Signal<Out, Word<D>>,
    _entries: Vec<u128>,
}

impl<const A: usize, const D: usize> Table<A, D> {
    /// A table of these entries, followed by zeros up to a power of two.
    pub fn new(values: impl IntoIterator<Item = u128>) -> Self {
        Self { x: Signal::default(), y: Signal::default(), _entries: entries::<A, D>(values) }
    }
}

impl<const A: usize, const D: usize> Logic for Table<A, D> {
    #[inline]
    fn update(&mut self) {
        self.y.next = Word::new(self._entries[self.x.val().index() & (self._entries.len() - 1)]);
    }
}

impl<const A: usize, const D: usize> Part for Table<A, D> {
    fn describe(&self) -> Vec<Scope> {
        Scope::primitive(Primitive::Table(self._entries.clone()), self)
    }
}

/// Checks a table's values against its widths and pads it to a power of two.
pub(super) fn entries<const A: usize, const D: usize>(
    values: impl IntoIterator<Item = u128>,
) -> Vec<u128> {
    let mut entries: Vec<u128> = values.into_iter().collect();
    assert!(clog2(entries.len()) <= A, "{} entries need more than {A} bits", entries.len());
    assert!(
        entries.iter().all(|&entry| Word::<D>::new(entry) == entry),
        "an entry exceeds {D} bits"
    );
    entries.resize(entries.len().next_power_of_two().max(2), 0);
    entries
}
