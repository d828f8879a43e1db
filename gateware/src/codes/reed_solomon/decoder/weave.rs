//! Walks through codeblocks in their interleaved order (3.2(7)).

use spacefec_hdl::prelude::*;

/// Gives the address of each byte in a memory with a row of 256 for each codeword.
#[derive(LogicBlock, Parts)]
pub(super) struct Weave {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    pub row: Signal<Out, Word<6>>,
    pub column: Signal<Out, Word<8>>,
    /// Whether this is the last byte of a block.
    pub last: Signal<Out, bool>,
    lane: Counter,
    columns: Counter,
    at: Reg<Word<6>>,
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
            at: Reg::sized(clog2(rows)),
            next_row: Table::new((0..rows).flat_map(next)),
        })
    }
}

impl Logic for Weave {
    #[hdl_gen]
    fn update(&mut self) {
        self.lane.step.next = self.step.val();
        self.columns.step.next = self.step.val() & self.lane.last.val();
        self.next_row.x.next = (bit_cast::<7>(self.at.q.val()) << 1) | self.columns.last.val();
        if self.step.val() {
            self.at.d.next = self.next_row.y.val();
        }
        self.row.next = self.at.q.val();
        self.column.next = self.columns.count.val().get_bits::<8>(0);
        self.last.next = self.lane.last.val() & self.columns.last.val();
    }
}
