//! The parallel LDPC encoder (CCSDS 131.0-B section 7), which adds all block rows at once.
//!
//! ```text
//! s_axis -+-> messages -----------------------+-> m_axis
//!         +-> messages -> transposer -> sums -+
//! ```

mod sums;
mod transposer;

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::{Generator, LdpcCode};

use self::sums::ParitySums;
use self::transposer::Transposer;

/// The bits of a beat on either side.
pub(crate) const WORD: usize = 16;

/// Stores each message, and sends it and then its parity, 16 bits a beat with the first highest.
///
/// A message ends by its length, or earlier at `tlast`.
///
/// **Throughput:** see [`Self::clocks_per_codeword`]. One message comes in while the one before
/// is summed and sent.
#[derive(LogicBlock, Parts, Core)]
pub(crate) struct ParallelEncoder {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// Codewords, with `tlast` on the last beat.
    pub m_axis: Source<16>,
    takes: Signal<Local, bool>,
    asks: Signal<Local, bool>,
    /// The messages that have been stored, summed and sent, modulo 4.
    stored: Reg<Word<2>>,
    summed: Reg<Word<2>>,
    sent: Reg<Word<2>>,
    room: Reg<bool>,
    /// Whether the last beat ended a message.
    closed: Reg<bool>,
    taken: Counter,
    /// Two messages, for the output and for the transposer.
    to_send: Ram<11, 16>,
    to_sum: Ram<11, 16>,
    transposer: Transposer,
    sums: ParitySums,
    /// Whether the parity is complete and waits to be copied.
    complete: Reg<bool>,
    /// Whether it sends, and whether the parity is what it sends or waits for.
    sending: Reg<bool>,
    in_parity: Reg<bool>,
    message: Counter,
    parity: Counter,
    /// Whether a beat is offered in this clock. The output is known to have room for it.
    offered: Reg<bool>,
    offers_parity: DataReg<bool>,
    offers_last: DataReg<bool>,
    out: Skid<16>,
    bank: Constant<Int>,
}

impl ParallelEncoder {
    pub fn new(code: LdpcCode) -> Self {
        let words = code.message_bits() / WORD;
        let memory = || Ram::new(2 * words.next_power_of_two());
        parts!(ParallelEncoder {
            closed: Reg::reset_to(true),
            taken: Counter::new(words),
            to_send: memory(),
            to_sum: memory(),
            transposer: Transposer::new(code),
            sums: ParitySums::new(&Generator::new(code), code.circulant_size()),
            message: Counter::new(words),
            parity: Counter::new(code.codeword_symbols() / WORD - words),
            bank: int(clog2(words)),
        })
    }

    /// The most clocks from one codeword to the next, if the output takes `sending` for one.
    pub fn clocks_per_codeword(code: LdpcCode, sending: usize) -> usize {
        (Transposer::clocks(code) + 7).max(sending).max(code.codeword_symbols() / WORD + 2)
    }
}

impl Logic for ParallelEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.s_axis.tready.next = self.room.q.val();
        self.takes.next = self.s_axis.tvalid.val() & self.room.q.val();
        self.taken.step.next = self.takes.val();
        self.taken.clock.next.rst = self.closed.q.val();
        self.closed.d.next = self.takes.val() & (self.taken.last.val() | self.s_axis.tlast.val());
        self.room.d.next =
            !(self.closed.d.val() | (self.stored.q.val() - self.sent.q.val()).get_bit(1));
        self.stored.d.next = self.stored.q.val() + self.closed.d.val();
        self.to_send.write_enable.next = self.takes.val();
        self.to_send.write_data.next = self.s_axis.tdata.val();
        self.to_send.write_address.next = self.taken.count.val().get_bits::<11>(0)
            | (bit_cast::<11>(self.stored.q.val().get_bit(0)) << self.bank.val().index());
        self.to_sum.write_enable.next = self.takes.val();
        self.to_sum.write_data.next = self.s_axis.tdata.val();
        self.to_sum.write_address.next = self.to_send.write_address.val();

        self.transposer.start.next = (self.summed.q.val() != self.stored.q.val())
            & !(self.transposer.busy.val() | self.complete.q.val());
        self.to_sum.read_enable.next = true;
        self.to_sum.read_address.next = bit_cast::<11>(self.transposer.address.val())
            .replace_bit(self.bank.val().index(), self.summed.q.val().get_bit(0));
        self.transposer.word.next = self.to_sum.read_data.val();
        self.sums.rows.next = self.transposer.rows.val();
        self.sums.add.next = self.transposer.valid.val();
        self.sums.copy.next = self.complete.q.val() & (self.summed.q.val() == self.sent.q.val());
        self.complete.d.next =
            self.transposer.last.val() | (self.complete.q.val() & !self.sums.copy.val());
        self.summed.d.next = self.summed.q.val() + self.sums.copy.val();

        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.asks.next = self.sending.q.val() & self.out.will_be_ready.val();
        self.message.step.next = self.asks.val() & !self.in_parity.q.val();
        self.parity.step.next = self.asks.val() & self.in_parity.q.val();
        self.sums.shift.next = self.parity.step.val();
        self.to_send.read_enable.next = true;
        self.to_send.read_address.next = self.message.count.val().get_bits::<11>(0)
            | (bit_cast::<11>(self.sent.q.val().get_bit(0)) << self.bank.val().index());
        if !self.sending.q.val() {
            self.sending.d.next = self.stored.q.val() != self.sent.q.val();
            if self.in_parity.q.val() {
                self.sending.d.next = self.summed.q.val() != self.sent.q.val();
            }
        }
        if self.asks.val() & (self.message.last.val() | self.parity.last.val()) {
            self.sending.d.next = false;
            self.in_parity.d.next = !self.in_parity.q.val();
            self.sent.d.next = self.sent.q.val() + self.in_parity.q.val();
        }
        self.message.clock.next.rst = self.clock.val().rst | self.in_parity.q.val();
        self.parity.clock.next.rst = !self.in_parity.q.val();
        self.offered.d.next = self.asks.val();
        self.offers_parity.d.next = self.in_parity.q.val();
        self.offers_last.d.next = self.parity.last.val();
        self.out.s_axis.tvalid.next = self.offered.q.val();
        self.out.s_axis.tlast.next = self.offers_last.q.val();
        self.out.s_axis.tdata.next = self.to_send.read_data.val();
        if self.offers_parity.q.val() {
            self.out.s_axis.tdata.next = self.sums.head.val();
        }
    }
}
