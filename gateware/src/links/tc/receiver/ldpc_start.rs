//! Marks the start sequences of LDPC CLTUs in the stream of symbols (CCSDS 231.0-B-4).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tc::cltu::LDPC_START;

/// The bits of a marked symbol, above the soft symbol's eight.
pub mod mark {
    /// The symbol's hard decision.
    pub const ONE: usize = 8;
    /// There is a symbol. Otherwise the entry is only the end of the stream.
    pub const SYMBOL: usize = 9;
    /// The stream ends here.
    pub const END: usize = 10;
    /// A start sequence ends with the symbol.
    pub const START: usize = 11;
    /// That start sequence is inverted.
    pub const INVERTED: usize = 12;
}

/// The sums of a binary tree over 16 groups of four symbols. Node `i` adds nodes `2i + 1` and `2i + 2`.
const GROUPS: usize = 16;
/// The window, the groups and the four levels of the tree.
const STAGES: usize = 6;

/// Counts the hard decisions, among the latest 64, that differ from the start sequence.
///
/// **Latency:** [`Self::LATENCY`] clocks. It never stalls.
#[derive(LogicBlock, Parts)]
pub struct StartMarker {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Whether there is a symbol in this clock.
    pub valid: Signal<In, bool>,
    /// The soft symbol.
    pub symbol: Signal<In, Word<8>>,
    /// Its hard decision.
    pub one: Signal<In, bool>,
    /// The stream ends, after the symbol if there is one.
    pub end: Signal<In, bool>,
    /// Whether `marked` is an entry: a symbol, or the first end since one.
    pub write: Signal<Out, bool>,
    /// The symbol, with -128 raised to -127 so that it has a negative, and the bits of [`mark`].
    pub marked: Signal<Out, Word<13>>,
    entry: Signal<Local, Word<11>>,
    /// No symbol has come since the last end, so the window is to start from zeros.
    ended: Reg<bool>,
    window: DataReg<Word<64>>,
    differences: Vec<Table<4, 3>>,
    sums: Vec<DataReg<Word<7>>>,
    entries: Vec<DataReg<Word<11>>>,
    writes: Reg<Word<7>>,
    out: DataReg<Word<13>>,
    most: Constant<Word<7>>,
    least_inverted: Constant<Word<7>>,
}

impl StartMarker {
    /// The clocks from a symbol to its entry.
    pub const LATENCY: usize = STAGES + 1;

    /// A marker that accepts up to `errors` wrong symbols.
    pub fn new(errors: usize) -> Self {
        let differences =
            |group: usize| {
                Table::new((0..16).map(|bits: u64| {
                    (bits ^ (LDPC_START >> (4 * group) & 0xF)).count_ones().into()
                }))
            };
        let sum = |node: usize| DataReg::sized(7 - (node + 1).ilog2() as usize);
        parts!(StartMarker {
            ended: Reg::reset_to(true),
            differences: (0..GROUPS).map(differences).collect(),
            sums: (0..2 * GROUPS - 1).map(sum).collect(),
            entries: (0..STAGES).map(|_| DataReg::default()).collect(),
            most: constant(errors),
            least_inverted: constant(64 - errors),
        })
    }
}

impl Logic for StartMarker {
    #[hdl_gen]
    fn update(&mut self) {
        self.ended.d.next = self.end.val() | (self.ended.q.val() & !self.valid.val());
        if self.valid.val() {
            self.window.d.next = (self.window.q.val() << 1) | self.one.val();
            if self.ended.q.val() {
                self.window.d.next = bit_cast::<64>(self.one.val());
            }
        }
        for i in 0..16 {
            self.differences[i].x.next = self.window.q.val().get_bits::<4>(4 * i);
            self.sums[15 + i].d.next = self.differences[i].y.val().get_bits::<7>(0);
        }
        for i in 0..15 {
            self.sums[i].d.next = self.sums[2 * i + 1].q.val() + self.sums[2 * i + 2].q.val();
        }

        self.entry.next = bit_cast::<11>(self.end.val()) << 10;
        if self.valid.val() {
            self.entry.next = self.entry.val()
                | 0x200
                | (bit_cast::<11>(self.one.val()) << 8)
                | bit_cast::<11>(self.symbol.val())
                | (self.symbol.val() == 0x80);
        }
        self.entries[0].d.next = self.entry.val();
        for i in 1..6 {
            self.entries[i].d.next = self.entries[i - 1].q.val();
        }
        self.writes.d.next = (self.writes.q.val() << 1)
            | (self.valid.val() | (self.end.val() & !self.ended.q.val()));
        self.out.d.next = (bit_cast::<13>(self.sums[0].q.val() >= self.least_inverted.val())
            * 0x1800)
            | (bit_cast::<13>(self.sums[0].q.val() <= self.most.val()) << 11)
            | bit_cast::<13>(self.entries[5].q.val());
        self.write.next = self.writes.q.val().get_bit(6);
        self.marked.next = self.out.q.val();
    }
}
