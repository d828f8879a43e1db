//! The trace of a fade that may have inverted a circulant of the (8160,7136) code.

use spacefec_model::codes::ldpc::LdpcCode;
use spacefec_model::links::tm::block_receiver::rules::FADED_BYTES;

use super::edges::are_many;
use crate::hdl::*;

/// Keeps the hard decisions on a codeword, and counts the bytes of its message that differ from
/// them in half of their bits.
///
/// A decoder completes a codeword only once the last message has left, so two banks are enough.
///
/// **Latency:** three clocks. **Throughput:** a symbol a clock in, and a byte in three clocks out.
#[derive(LogicBlock)]
pub(super) struct Fades {
    pub clock: Signal<In, Domain>,
    /// Whether the decoder takes a symbol, the symbol, and whether it ends a codeword or cuts it short.
    pub loads: Signal<In, bool>,
    pub symbol: Signal<In, Word<8>>,
    pub closes: Signal<In, bool>,
    /// Whether a byte of the message is taken, the byte, and whether it is the last.
    pub takes: Signal<In, bool>,
    pub byte: Signal<In, Word<8>>,
    pub last: Signal<In, bool>,
    /// Whether too many of the bytes so far were corrected.
    pub found: Signal<Out, bool>,
    is_one: Signal<Local, bool>,
    decisions: Reg<Word<7>>,
    written: Reg<Word<13>>,
    bank: Reg<bool>,
    memory: Ram<11, 8>,
    read: Reg<Word<10>>,
    errors: Reg<Word<8>>,
    are_many: Table<8, 1>,
    corrected: Reg<bool>,
    count: Reg<Word<5>>,
    last_symbol: Constant<Word<13>>,
}

impl Fades {
    pub(super) fn new() -> Self {
        const { assert!(FADED_BYTES == 16) };
        Self {
            clock: Signal::default(),
            loads: Signal::default(),
            symbol: Signal::default(),
            closes: Signal::default(),
            takes: Signal::default(),
            byte: Signal::default(),
            last: Signal::default(),
            found: Signal::default(),
            is_one: Signal::default(),
            decisions: Reg::default(),
            written: Reg::cleared(),
            bank: Reg::cleared(),
            memory: Ram::new(2048),
            read: Reg::cleared(),
            errors: Reg::cleared(),
            are_many: are_many(),
            corrected: Reg::cleared(),
            count: Reg::cleared(),
            last_symbol: constant(LdpcCode::C2.codeword_symbols() - 1),
        }
    }
}

impl Logic for Fades {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, decisions, written, bank, read, errors, corrected, count);
        clock!(self, clock, memory);
        self.is_one.next = self.symbol.val().any() & !self.symbol.val().get_bit(7);
        self.memory.write_enable.next =
            self.loads.val() & self.written.q.val().get_bits::<3>(0).all();
        self.memory.write_address.next =
            self.written.q.val().get_bits::<11>(3).replace_bit(10, self.bank.q.val());
        self.memory.write_data.next =
            (bit_cast::<8>(self.decisions.q.val()) << 1) | self.is_one.val();
        if self.loads.val() {
            self.decisions.d.next = (self.decisions.q.val() << 1) | self.is_one.val();
            self.written.d.next = self.written.q.val() + 1;
            if self.closes.val() {
                self.written.d.next = 0.into();
                self.bank.d.next =
                    self.bank.q.val() ^ (self.written.q.val() == self.last_symbol.val());
            }
        }

        self.memory.read_enable.next = true;
        self.memory.read_address.next =
            bit_cast::<11>(self.read.q.val()).replace_bit(10, !self.bank.q.val());
        self.errors.d.next = 0.into();
        self.are_many.x.next = self.errors.q.val();
        self.corrected.d.next = self.are_many.y.val().any();
        self.found.next = self.count.q.val().get_bit(4);
        self.count.d.next =
            self.count.q.val() + (self.corrected.q.val() & !self.count.q.val().get_bit(4));
        if self.takes.val() & self.last.val() {
            self.read.d.next = 0.into();
            self.count.d.next = 0.into();
        } else if self.takes.val() {
            self.read.d.next = self.read.q.val() + 1;
            self.errors.d.next = self.byte.val() ^ self.memory.read_data.val();
        }
    }
}
