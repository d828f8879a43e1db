//! What a slip, a flip or a fade leaves among the corrections of an LDPC codeword.

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::LdpcCode;
use spacefec_model::links::tm::block_receiver::rules::{
    CORRECTED_BITS, ERASED_GROUPS, GROUP_SYMBOLS, faded_bytes,
};
use spacefec_model::links::tm::verdict::{EDGE_BYTES, RUN_BYTES};

/// Keeps the hard decisions on a codeword, and counts the bytes of its message that differ from
/// them in half of their bits.
///
/// A decoder completes a codeword only once the last message has left, so two banks are enough.
///
/// **Latency:** three clocks. **Throughput:** a symbol a clock in, and a byte in three clocks out.
#[derive(LogicBlock, Parts)]
pub(super) struct Traces {
    pub clock: Signal<In, Domain>,
    /// Whether the decoder takes a symbol, the symbol, and whether it ends a codeword or cuts it short.
    pub loads: Signal<In, bool>,
    pub symbol: Signal<In, Word<8>>,
    pub closes: Signal<In, bool>,
    /// Whether a byte of the message is taken, the byte, and whether it is the last.
    pub takes: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    pub last: Signal<In, bool>,
    /// Whether the bytes so far start with a run of corrections, and whether they or the codeword's
    /// erasures show a fade.
    pub run: Signal<Out, bool>,
    pub faded: Signal<Out, bool>,
    /// Whether the codeword's padding came inverted.
    pub inverted: Signal<Out, bool>,
    is_one: Signal<Local, bool>,
    decisions: DataReg<Word<7>>,
    previous: DataReg<Word<8>>,
    ends_with_ones: Reg<bool>,
    /// Whether the group so far has a symbol that is no erasure, the groups that had none, and whether
    /// the last whole codeword had too many.
    is_heard: Signal<Local, bool>,
    heard: Reg<bool>,
    groups: Signal<Local, Word<5>>,
    erased_groups: Reg<Word<5>>,
    was_erased: Reg<bool>,
    written: Reg<Word<15>>,
    bank: Reg<bool>,
    memory: Ram<13, 8>,
    read: Reg<Word<12>>,
    /// The bits that the decoder changed in a byte, whether that makes it a corrected one, and
    /// whether each of those two bytes is among the first.
    errors: Reg<Word<8>>,
    are_many: Table<8, 1>,
    corrected: Reg<bool>,
    at_start: Reg<Word<2>>,
    /// A one for each corrected byte at the start, and the count of all until they show a fade.
    at_edge: Reg<Word<RUN_BYTES>>,
    count: Reg<Word<10>>,
    fade_bit: Constant<Int>,
    last_symbol: Constant<Word<15>>,
    padded: Constant<bool>,
}

impl Traces {
    pub(super) fn new(code: LdpcCode) -> Self {
        const { assert!(EDGE_BYTES == 4 && GROUP_SYMBOLS == 16 && ERASED_GROUPS == 16) };
        let (symbols, fade_bit) = (code.codeword_symbols(), clog2(faded_bytes(code)));
        let are_many = |errors: u8| u128::from(errors.count_ones() >= CORRECTED_BITS);
        parts!(Traces {
            written: Reg::sized(clog2(symbols)),
            memory: Ram::new(2 * (symbols / 8).next_power_of_two()),
            read: Reg::sized(clog2(code.message_bytes())),
            are_many: Table::new((0..=u8::MAX).map(are_many)),
            count: Reg::sized(fade_bit + 1),
            fade_bit: int(fade_bit),
            last_symbol: constant(symbols - 1),
            padded: Constant::new(code.padding_bits() == 2),
        })
    }
}

impl Logic for Traces {
    #[hdl_gen]
    fn update(&mut self) {
        self.is_one.next = self.symbol.val().any() & !self.symbol.val().get_bit(7);
        self.memory.write_enable.next =
            self.loads.val() & self.written.q.val().get_bits::<3>(0).all();
        self.memory.write_address.next =
            (self.written.q.val().get_bits::<13>(3) << 1) | self.bank.q.val();
        self.memory.write_data.next =
            (bit_cast::<8>(self.decisions.q.val()) << 1) | self.is_one.val();
        self.is_heard.next = self.heard.q.val() | self.symbol.val().any();
        self.groups.next = self.erased_groups.q.val();
        if self.written.q.val().get_bits::<4>(0).all() {
            self.groups.next = self.erased_groups.q.val()
                + !(self.is_heard.val() | self.erased_groups.q.val().get_bit(4));
            self.is_heard.next = false;
        }
        if self.loads.val() {
            self.heard.d.next = self.is_heard.val() & !self.closes.val();
            self.erased_groups.d.next = self.groups.val();
            self.decisions.d.next = (self.decisions.q.val() << 1) | self.is_one.val();
            self.previous.d.next = self.symbol.val();
            self.written.d.next = self.written.q.val() + 1;
            if self.closes.val() {
                self.written.d.next = 0.into();
                self.erased_groups.d.next = 0.into();
            }
            if self.written.q.val() == self.last_symbol.val() {
                self.was_erased.d.next = self.groups.val().get_bit(4);
                self.bank.d.next = !self.bank.q.val();
                self.ends_with_ones.d.next = !(self.symbol.val().to_signed_bits().get_bits::<9>(0)
                    + self.previous.q.val().to_signed_bits().get_bits::<9>(0))
                .get_bit(8);
            }
        }

        self.memory.read_enable.next = true;
        self.memory.read_address.next =
            (bit_cast::<13>(self.read.q.val()) << 1) | !self.bank.q.val();
        self.errors.d.next = 0.into();
        self.are_many.x.next = self.errors.q.val();
        self.corrected.d.next = self.are_many.y.val().any();
        self.at_start.d.next = (self.at_start.q.val() << 1) | !(self.read.q.val() >> 2).any();
        self.faded.next = self.count.q.val().get_bit(self.fade_bit.val().index())
            | (self.padded.val() & self.was_erased.q.val());
        self.count.d.next = self.count.q.val() + (self.corrected.q.val() & !self.faded.val());
        if self.corrected.q.val() & self.at_start.q.val().get_bit(1) {
            self.at_edge.d.next = (self.at_edge.q.val() << 1) | 1;
        }
        if self.takes.val() & self.last.val() {
            self.read.d.next = 0.into();
            self.count.d.next = 0.into();
            self.at_edge.d.next = 0.into();
        } else if self.takes.val() {
            self.read.d.next = self.read.q.val() + 1;
            self.errors.d.next = self.byte.val() ^ self.memory.read_data.val();
        }
        self.run.next = self.at_edge.q.val().all();
        self.inverted.next = self.padded.val() & self.ends_with_ones.q.val();
    }
}
