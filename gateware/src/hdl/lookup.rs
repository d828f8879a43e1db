//! Constant functions in logic: a linear map and a small table.

use super::*;
use crate::verilog::low_bits;

/// A linear map over GF(2) from `I` bits to `O` bits: each output is the XOR of some inputs.
#[derive(LogicBlock, Default)]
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
        Self { _columns: columns, ..Self::default() }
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

    fn hdl(&self) -> Verilog {
        let select = |name: &str, width: usize, bit: usize| {
            if width == 1 { name.to_owned() } else { format!("{name}[{bit}]") }
        };
        // Rows of zeros at the top are the unused part of a word whose width follows the settings.
        let used =
            self._columns.iter().map(|c| 128 - c.leading_zeros() as usize).max().unwrap_or(0);
        let rows = if O - used > 1 { used } else { O };
        let row = |row: usize| {
            let taps = (0..I).filter(|&bit| self._columns[bit] >> row & 1 == 1);
            let terms: Vec<String> = taps.map(|bit| select("$x", I, bit)).collect();
            let sum = if terms.is_empty() { "1'b0".to_owned() } else { terms.join(" ^ ") };
            format!("assign {} = {sum};", select("$y", O, row))
        };
        let zeros = (rows < O).then(|| format!("assign $y[{}:{rows}] = {}'h0;", O - 1, O - rows));
        Verilog::Custom((0..rows).map(row).chain(zeros).collect::<Vec<String>>().join("\n"))
    }
}

/// A table in logic, from `A` bits to `D` bits. For a large one use [`Rom`].
#[derive(LogicBlock, Default)]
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
        Self { _entries: entries::<A, D>(values), ..Self::default() }
    }
}

impl<const A: usize, const D: usize> Logic for Table<A, D> {
    #[inline]
    fn update(&mut self) {
        self.y.next = Word::new(self._entries[self.x.val().index() & (self._entries.len() - 1)]);
    }

    fn hdl(&self) -> Verilog {
        let length = self._entries.len();
        let index = low_bits("$x", A, clog2(length));
        let column = |bit: usize| {
            let y = if D == 1 { "$y".to_owned() } else { format!("$y[{bit}]") };
            let digit =
                |four: &[u128]| four.iter().rfold(0, |sum, entry| sum << 1 | entry >> bit & 1);
            let digits: String =
                self._entries.chunks(4).rev().map(|c| format!("{:x}", digit(c))).collect();
            if digits.bytes().all(|digit| digit == b'0') {
                return format!("assign {y} = 1'b0;");
            }
            format!(
                "localparam [{}:0] $BIT{bit} = {length}'h{digits};\nassign {y} = $BIT{bit}[{index}];",
                length - 1
            )
        };
        Verilog::Custom((0..D).map(column).collect::<Vec<String>>().join("\n"))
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
