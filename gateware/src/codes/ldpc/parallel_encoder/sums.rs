//! The parity of a codeword, summed a bit of every block row a clock.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::Generator;

/// The most bits in one register.
const PIECE: usize = 128;
/// The most block rows in a group.
const GROUP: usize = 7;

/// Holds each parity block in a ring that turns past the generator's first rows, as the serial
/// encoder does. Every sum of the message bits of a group of block rows is made once, so a parity bit
/// adds one signal from each group. A copy of the finished parity leaves while the next is summed.
///
/// **Latency:** a request acts at the second edge after it.
#[derive(LogicBlock, Parts)]
pub struct ParitySums {
    pub clock: Signal<In, Domain>,
    /// Adds a bit of each block row.
    pub add: Signal<In, bool>,
    pub rows: Signal<In, Word<32>>,
    /// Copies the parity and clears it.
    pub copy: Signal<In, bool>,
    /// Moves the copy on by a word. Zeros follow the last.
    pub shift: Signal<In, bool>,
    pub head: Signal<Out, Word<16>>,
    combinations: Vec<XorMatrix<7, 128>>,
    sums: Vec<DataReg<Word<128>>>,
    /// The enables and the reset of the many flip-flops, each straight from a register.
    turning: Reg<bool>,
    clear: Reg<bool>,
    moving: DataReg<bool>,
    copying: DataReg<bool>,
    pieces: Vec<SumPiece>,
    /// The piece that follows each in its ring.
    around: Vec<Constant<Int>>,
    _joints: usize,
    rows_each: Constant<Int>,
}

impl ParitySums {
    pub fn new(generator: &Generator, size: usize) -> Self {
        let groups = generator.rows().div_ceil(GROUP);
        let (each, per_ring) = (generator.rows().div_ceil(groups), size.div_ceil(PIECE));
        let count = generator.columns() * per_ring;
        let piece = |index: usize| {
            let (column, first) = (index / per_ring, index % per_ring * PIECE);
            let width = PIECE.min(size - first);
            let taps = |group: usize| {
                let mut takers = [0_u128; 128];
                for place in 0..width {
                    // The sum is formed before the ring turns, hence the next position's column.
                    let tap = |row| generator.bit(row, column, (first + place + 1) % size);
                    let rows = group * each..generator.rows().min((group + 1) * each);
                    let sum = rows.rev().fold(0, |sum, row| sum << 1 | usize::from(tap(row)));
                    takers[sum] |= 1 << (width - 1 - place);
                }
                XorMatrix::new(|sum| takers[sum.trailing_zeros() as usize])
            };
            SumPiece::new(width, (0..groups).map(taps).collect())
        };
        let in_sums =
            |row: u128| (0..1 << each).filter(|sum| sum & row > 0).map(|sum| 1 << sum).sum();
        let around = |index: usize| int(index / per_ring * per_ring + (index + 1) % per_ring);
        parts!(ParitySums {
            combinations: (0..groups).map(|_| XorMatrix::new(in_sums)).collect(),
            sums: (0..groups).map(|_| DataReg::sized(1 << each)).collect(),
            turning: Reg::reset_to(true),
            clear: Reg::reset_to(true),
            pieces: (0..count).map(piece).collect(),
            around: (0..count).map(around).collect(),
            _joints: count - 1,
            rows_each: int(each),
        })
    }
}

impl Logic for ParitySums {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.sums.len() {
            self.combinations[i].x.next =
                self.rows.val().get_bits::<7>(i * self.rows_each.val().index());
            self.sums[i].d.next = self.combinations[i].y.val();
        }
        self.turning.d.next = self.add.val() | self.copy.val();
        self.clear.d.next = self.copy.val();
        self.moving.d.next = self.shift.val() | self.copy.val();
        self.copying.d.next = self.copy.val();
        for i in 0..self.pieces.len() {
            self.pieces[i].turning.next = self.turning.q.val();
            self.pieces[i].clear.next = self.clear.q.val();
            self.pieces[i].moving.next = self.moving.q.val();
            self.pieces[i].copying.next = self.copying.q.val();
            for j in 0..self.sums.len() {
                self.pieces[i].sums[j].next = self.sums[j].q.val();
            }
            self.pieces[i].next_bit.next = self.pieces[self.around[i].val().index()].first.val();
            self.pieces[i].next_word.next = 0.into();
        }
        for i in 0..self._joints {
            self.pieces[i].next_word.next = self.pieces[i + 1].head.val();
        }
        self.head.next = self.pieces[0].head.val();
    }
}

/// Part of a ring and of its copy, the first bit highest.
#[derive(LogicBlock, Parts)]
struct SumPiece {
    pub clock: Signal<In, Domain>,
    /// Two enables, each with what acts only while it is high.
    pub turning: Signal<In, bool>,
    pub clear: Signal<In, bool>,
    pub moving: Signal<In, bool>,
    pub copying: Signal<In, bool>,
    pub sums: Vec<Signal<In, Word<128>>>,
    /// The start of this piece, and what follows it, in the ring and in the copy.
    pub first: Signal<Out, bool>,
    pub next_bit: Signal<In, bool>,
    pub head: Signal<Out, Word<16>>,
    pub next_word: Signal<In, Word<16>>,
    turned: Signal<Local, Word<128>>,
    taps: Vec<XorMatrix<128, 128>>,
    bits: DataReg<Word<128>>,
    copy: DataReg<Word<128>>,
    below_head: Constant<Int>,
}

impl SumPiece {
    fn new(width: usize, taps: Vec<XorMatrix<128, 128>>) -> Self {
        parts!(SumPiece {
            sums: taps.iter().map(|_| Signal::default()).collect(),
            taps,
            bits: DataReg::sized(width),
            copy: DataReg::sized(width),
            below_head: int(width - 16),
        })
    }
}

impl Logic for SumPiece {
    #[hdl_gen]
    fn update(&mut self) {
        self.first.next = self.bits.q.val().get_bit(self.below_head.val().index() + 15);
        self.head.next = self.copy.q.val().get_bits::<16>(self.below_head.val().index());
        self.turned.next = (self.bits.q.val() << 1) | self.next_bit.val();
        for i in 0..self.taps.len() {
            self.taps[i].x.next = self.sums[i].val();
            self.turned.next = self.turned.val() ^ self.taps[i].y.val();
        }
        if self.turning.val() {
            self.bits.d.next = self.turned.val();
            if self.clear.val() {
                self.bits.d.next = 0.into();
            }
        }
        if self.moving.val() {
            self.copy.d.next = (self.copy.q.val() << 16) | bit_cast::<128>(self.next_word.val());
            if self.copying.val() {
                self.copy.d.next = self.bits.q.val();
            }
        }
    }
}
