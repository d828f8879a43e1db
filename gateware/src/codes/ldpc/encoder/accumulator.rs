//! The parity of a codeword, summed one message bit a clock.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::Generator;

/// The most bits in one register.
const PIECE: usize = 128;
/// The most block rows in a group, and so the logarithm of a group's number of patterns.
const GROUP: usize = 4;
/// The bit above the block rows that asks for a shift.
const SHIFT: usize = 32;

/// Holds each parity block in a ring that turns once for each message block, so that the
/// generator's first rows stand still and are wiring, not storage.
///
/// Over a group of four block rows a parity bit's column of the generator is one of 16
/// patterns. One register for each pattern says whether the message bit is to be added under it.
/// A parity bit takes two such signals, from the lower and the upper block rows, which are never
/// both set; setting both asks for a shift instead. For up to eight block rows a parity bit
/// therefore costs one four-input LUT.
///
/// **Latency:** a request acts at the second edge after it.
#[derive(LogicBlock, Parts)]
pub struct Accumulator {
    pub clock: Signal<In, Domain>,
    /// Whether to add a message bit, or with `shifting` to move on by a byte.
    pub step: Signal<In, bool>,
    /// For a message bit of 1 its block row, one-hot; else 0.
    pub row: Signal<In, Word<32>>,
    pub shifting: Signal<In, bool>,
    /// The next byte of parity. Zeros follow the last, ready for the next codeword.
    pub head: Signal<Out, Word<8>>,
    spread: XorMatrix<33, 128>,
    patterns: DataReg<Word<128>>,
    /// Every parity bit's enable and reset, each straight from a register.
    enable: Reg<bool>,
    clear: Reg<bool>,
    pieces: Vec<Piece>,
    /// The piece that follows each in its ring.
    around: Vec<Constant<Int>>,
    _joints: usize,
}

impl Accumulator {
    pub fn new(generator: &Generator, size: usize) -> Self {
        let groups = Groups::new(generator.rows());
        let per_ring = size.div_ceil(PIECE);
        let count = generator.columns() * per_ring;
        let piece = |index: usize| {
            let (column, first) = (index / per_ring, index % per_ring * PIECE);
            // The sum is formed before the ring turns, hence the next position's column.
            let tap =
                |row: usize, place: usize| generator.bit(row, column, (first + place + 1) % size);
            Piece::new(PIECE.min(size - first), groups, tap)
        };
        let around = |index: usize| int(index / per_ring * per_ring + (index + 1) % per_ring);
        parts!(Accumulator {
            spread: XorMatrix::new(|input| groups.patterns(input.trailing_zeros() as usize)),
            patterns: DataReg::sized(groups.count << groups.rows_each),
            enable: Reg::reset_to(true),
            clear: Reg::reset_to(true),
            pieces: (0..count).map(piece).collect(),
            around: (0..count).map(around).collect(),
            _joints: count - 1,
        })
    }
}

impl Logic for Accumulator {
    #[hdl_gen]
    fn update(&mut self) {
        self.spread.x.next = bit_cast::<33>(self.row.val()).replace_bit(32, self.shifting.val());
        self.patterns.d.next = self.spread.y.val();
        self.enable.d.next = self.step.val();
        self.clear.d.next = false;
        for i in 0..self.pieces.len() {
            self.pieces[i].clear.next = self.clear.q.val();
            self.pieces[i].enable.next = self.enable.q.val();
            self.pieces[i].patterns.next = self.patterns.q.val();
            self.pieces[i].next_bit.next =
                self.pieces[self.around[i].val().index()].head.val().get_bit(7);
            self.pieces[i].next_byte.next = 0.into();
        }
        for i in 0..self._joints {
            self.pieces[i].next_byte.next = self.pieces[i + 1].head.val();
        }
        self.head.next = self.pieces[0].head.val();
    }
}

/// How the block rows are grouped: into an even number of groups, the lower half and the upper.
#[derive(Clone, Copy)]
struct Groups {
    rows: usize,
    rows_each: usize,
    count: usize,
}

impl Groups {
    fn new(rows: usize) -> Self {
        let rows_each = GROUP.min(rows / 2);
        Self { rows, rows_each, count: rows.div_ceil(rows_each).next_multiple_of(2) }
    }

    /// The pattern signals that a block row sets, or that [`SHIFT`] does.
    fn patterns(self, input: usize) -> u128 {
        let is_set = |signal: &usize| {
            let (group, pattern) = (signal >> self.rows_each, signal % (1 << self.rows_each));
            match input {
                SHIFT => group % (self.count / 2) == 0,
                row => group == row / self.rows_each && pattern >> (row % self.rows_each) & 1 == 1,
            }
        };
        (0..self.count << self.rows_each).filter(is_set).map(|signal| 1 << signal).sum()
    }

    /// The signal of `group` for the column whose bit in each block row `tap` gives.
    fn signal(self, group: usize, tap: impl Fn(usize) -> bool) -> usize {
        let rows = group * self.rows_each..self.rows.min((group + 1) * self.rows_each);
        group << self.rows_each
            | rows.rev().fold(0, |pattern, row| pattern << 1 | usize::from(tap(row)))
    }
}

/// Part of a ring, its first bit highest.
#[derive(LogicBlock, Parts)]
struct Piece {
    pub clock: Signal<In, Domain>,
    pub enable: Signal<In, bool>,
    /// It acts only with `enable`.
    pub clear: Signal<In, bool>,
    pub patterns: Signal<In, Word<128>>,
    /// What follows this piece in its ring, and in the codeword.
    pub next_bit: Signal<In, bool>,
    pub next_byte: Signal<In, Word<8>>,
    pub head: Signal<Out, Word<8>>,
    shift: Signal<Local, Word<128>>,
    turned: Signal<Local, Word<128>>,
    shifted: Signal<Local, Word<128>>,
    lower: XorMatrix<128, 128>,
    upper: XorMatrix<128, 128>,
    bits: DataReg<Word<128>>,
    below_head: Constant<Int>,
}

impl Piece {
    /// `tap` gives the generator's bit for a block row and a place in the piece.
    fn new(width: usize, groups: Groups, tap: impl Fn(usize, usize) -> bool) -> Self {
        let wiring = |half: std::ops::Range<usize>| {
            let mut takers = [0_u128; 128];
            for (group, place) in half.flat_map(|group| (0..width).map(move |place| (group, place)))
            {
                takers[groups.signal(group, |row| tap(row, place))] |= 1 << (width - 1 - place);
            }
            XorMatrix::new(|signal| takers[signal.trailing_zeros() as usize])
        };
        parts!(Piece {
            lower: wiring(0..groups.count / 2),
            upper: wiring(groups.count / 2..groups.count),
            bits: DataReg::sized(width),
            below_head: int(width - 8),
        })
    }
}

impl Logic for Piece {
    #[hdl_gen]
    fn update(&mut self) {
        self.head.next = self.bits.q.val().get_bits::<8>(self.below_head.val().index());
        self.lower.x.next = self.patterns.val();
        self.upper.x.next = self.patterns.val();
        self.shift.next = self.lower.y.val() & self.upper.y.val();
        self.turned.next = ((self.bits.q.val() << 1) | self.next_bit.val())
            ^ self.lower.y.val()
            ^ self.upper.y.val();
        self.shifted.next = (self.bits.q.val() << 8) | bit_cast::<128>(self.next_byte.val());
        if self.enable.val() {
            self.bits.d.next =
                (self.shifted.val() & self.shift.val()) | (self.turned.val() & !self.shift.val());
            if self.clear.val() {
                self.bits.d.next = 0.into();
            }
        }
    }
}
