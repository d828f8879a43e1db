//! The trace of a slip or a flip at the ends of an LDPC codeword.

use spacefec_model::links::tm::block_receiver::rules::CORRECTED_BITS;
use spacefec_model::links::tm::verdict::{EDGE_BYTES, RUN_BYTES};

use crate::hdl::*;

/// From the bits of a byte that the decoder changed, whether it counts as corrected.
pub(super) fn are_many() -> Table<8, 1> {
    Table::new((0..=u8::MAX).map(|errors| u128::from(errors.count_ones() >= CORRECTED_BITS)))
}

/// Keeps what a codeword's ends were before decoding.
#[derive(LogicBlock, Default)]
pub(super) struct Edges {
    pub clock: Signal<In, Domain>,
    /// Whether a symbol is taken, whether it is a codeword's first, and the symbol.
    pub takes: Signal<In, bool>,
    pub opens: Signal<In, bool>,
    pub symbol: Signal<In, Word<8>>,
    /// The hard decisions on its first symbols, the first highest.
    pub head: Signal<Out, Word<32>>,
    /// Whether the last two symbols, one being taken included, are no likelier zeros than ones.
    pub ends_with_ones: Signal<Out, bool>,
    is_one: Signal<Local, bool>,
    /// A one that marks how far it has come, above the decisions.
    decisions: Reg<Word<33>>,
    previous: Reg<Word<8>>,
    ones: Reg<bool>,
}

impl Logic for Edges {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, decisions, previous, ones);
        self.is_one.next = self.symbol.val().any() & !self.symbol.val().get_bit(7);
        if self.takes.val() {
            if self.opens.val() {
                self.decisions.d.next = bit_cast::<33>(self.is_one.val()) | 2;
            } else if !self.decisions.q.val().get_bit(32) {
                self.decisions.d.next = (self.decisions.q.val() << 1) | self.is_one.val();
            }
            self.previous.d.next = self.symbol.val();
            self.ones.d.next = !(self.symbol.val().to_signed_bits().get_bits::<9>(0)
                + self.previous.q.val().to_signed_bits().get_bits::<9>(0))
            .get_bit(8);
        }
        self.head.next = self.decisions.q.val().get_bits::<32>(0);
        self.ends_with_ones.next = self.ones.d.val();
    }
}

/// Says whether two of a message's first four bytes were corrected, each in half of its bits.
///
/// **Latency:** three clocks.
#[derive(LogicBlock)]
pub(super) struct HeadRun {
    pub clock: Signal<In, Domain>,
    /// What [`Edges`] kept of the message's codeword.
    pub head: Signal<In, Word<32>>,
    /// Whether a byte of the message is taken, the byte, and whether it is the last.
    pub takes: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    pub last: Signal<In, bool>,
    pub found: Signal<Out, bool>,
    /// One bit for each of the first bytes, the first highest.
    place: Reg<Word<EDGE_BYTES>>,
    errors: Reg<Word<8>>,
    are_many: Table<8, 1>,
    corrected: Reg<bool>,
    /// A one for each corrected byte.
    count: Reg<Word<RUN_BYTES>>,
}

impl HeadRun {
    pub(super) fn new() -> Self {
        const { assert!(EDGE_BYTES == 4) };
        Self {
            clock: Signal::default(),
            head: Signal::default(),
            takes: Signal::default(),
            byte: Signal::default(),
            last: Signal::default(),
            found: Signal::default(),
            place: Reg::reset_to(8.into()),
            errors: Reg::cleared(),
            are_many: are_many(),
            corrected: Reg::cleared(),
            count: Reg::cleared(),
        }
    }
}

impl Logic for HeadRun {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, place, errors, corrected, count);
        self.errors.d.next = 0.into();
        self.are_many.x.next = self.errors.q.val();
        self.corrected.d.next = self.are_many.y.val().any();
        if self.corrected.q.val() {
            self.count.d.next = (self.count.q.val() << 1) | 1;
        }
        if self.takes.val() {
            for i in 0..4 {
                if self.place.q.val().get_bit(i) {
                    self.errors.d.next = self.byte.val() ^ self.head.val().get_bits::<8>(8 * i);
                }
            }
            self.place.d.next = self.place.q.val() >> 1;
            if self.last.val() {
                self.place.d.next = 8.into();
                self.count.d.next = 0.into();
            }
        }
        self.found.next = self.count.q.val().all();
    }
}
