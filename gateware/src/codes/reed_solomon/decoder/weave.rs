//! Walks through codeblocks in their interleaved order (3.2(7)).

use spacefec_hdl::prelude::*;

/// A place in a memory that has a row for each codeword.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Address {
    pub column: Word<8>,
    pub row: Word<6>,
}

/// Gives the address of each byte.
#[derive(LogicBlock, Parts)]
pub(super) struct Weave {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    pub address: Signal<Out, Address>,
    /// Whether this is the last byte of a block.
    pub last: Signal<Out, bool>,
    lane: Counter,
    columns: Counter,
    row: Reg<Word<6>>,
    /// From a row and whether the column is the last, the next row.
    next_row: Table<7, 6>,
}

impl Weave {
    /// A walk through `columns` symbols of each codeword, round a ring of `blocks` codeblocks.
    pub fn new(depth: usize, columns: usize, blocks: usize) -> Self {
        let rows = depth * blocks;
        let next = |row: usize| {
            let within = row - row % depth + (row + 1) % depth;
            [within as u128, ((row + 1) % rows) as u128]
        };
        parts!(Weave {
            lane: Counter::new(depth),
            columns: Counter::new(columns),
            row: Reg::sized(clog2(rows)),
            next_row: Table::new((0..rows).flat_map(next)),
        })
    }
}

impl Logic for Weave {
    #[hdl_gen]
    fn update(&mut self) {
        self.lane.step.next = self.step.val();
        self.columns.step.next = self.step.val() & self.lane.last.val();
        self.next_row.x.next = (bit_cast::<7>(self.row.q.val()) << 1) | self.columns.last.val();
        if self.step.val() {
            self.row.d.next = self.next_row.y.val();
        }
        self.address.next.row = self.row.q.val();
        self.address.next.column = self.columns.count.val().get_bits::<8>(0);
        self.last.next = self.lane.last.val() & self.columns.last.val();
    }
}
