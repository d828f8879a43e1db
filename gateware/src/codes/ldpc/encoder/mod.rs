//! The LDPC encoder (CCSDS 131.0-B section 7, CCSDS 231.0-B).

mod accumulator;

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::{Generator, LdpcCode};

use self::accumulator::Accumulator;

/// Sends each message, then its parity: the codeword as it is sent, in bytes.
///
/// A message ends by its length, or earlier at `tlast`. Its end restarts every counter, so an upset
/// spoils two codewords at most.
///
/// **Latency:** one clock. **Throughput:** a message bit a clock, then a parity byte a clock;
/// see [`Self::clocks_per_codeword`].
#[derive(LogicBlock, Parts, Core)]
pub struct LdpcEncoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Messages of k/8 bytes.
    pub s_axis: Sink<8>,
    /// Codewords of n/8 bytes, with `tlast` on the last. It comes from a [`Skid`].
    pub m_axis: Source<8>,
    wanted: Signal<Local, bool>,
    taken: Signal<Local, bool>,
    adding: Signal<Local, bool>,
    shifts: Signal<Local, bool>,
    /// Whether more of the message is to come, and whether parity is left to ask for.
    taking: Reg<bool>,
    shifting: Reg<bool>,
    /// The bits that are yet to be added, the next highest, and a 1 for each of them.
    bits: Reg<Word<8>>,
    pending: Reg<Word<8>>,
    /// The next bit's block row, one-hot, and its place there.
    row: Reg<Word<32>>,
    place: Reg<Word<11>>,
    ends_row: Reg<bool>,
    /// Whether a parity byte is offered in this clock. The output is known to have room for it.
    offered: Reg<bool>,
    offered_last: Reg<bool>,
    message: Counter,
    parity: Counter,
    accumulator: Accumulator,
    out: Skid<8>,
    before_last_place: Constant<Word<11>>,
}

impl LdpcEncoder {
    /// An encoder for `code`.
    pub fn new(code: LdpcCode) -> Self {
        let (generator, size) = (Generator::new(code), code.circulant_size());
        parts!(LdpcEncoder {
            taking: Reg::reset_to(true),
            row: Reg::reset_to(Word::new(1)).cut_to(generator.rows()),
            // The fill is zeros, which add nothing: the first block row starts behind it.
            place: Reg::reset_to(Word::new(code.fill_bits() as u128)).cut_to(clog2(size)),
            message: Counter::new(code.message_bytes()),
            parity: Counter::new(parity_bytes(code)),
            accumulator: Accumulator::new(&generator, size),
            before_last_place: constant(size - 2),
        })
    }

    /// The clocks from one codeword to the next when neither side stalls.
    pub fn clocks_per_codeword(code: LdpcCode) -> usize {
        code.message_bits() + parity_bytes(code) + 2
    }
}

fn parity_bytes(code: LdpcCode) -> usize {
    code.codeword_symbols() / 8 - code.message_bytes()
}

impl Logic for LdpcEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.message.clock.next.rst = self.clock.val().rst | self.shifting.q.val();
        self.row.clock.next = self.message.clock.val();
        self.place.clock.next = self.message.clock.val();
        self.ends_row.clock.next = self.message.clock.val();
        self.parity.clock.next.rst = self.taking.q.val();
        axis::link(&mut self.m_axis, &mut self.out.m_axis);

        // A message byte goes out at once, and into the parity over the next eight clocks.
        self.wanted.next = self.taking.q.val() & !self.pending.q.val().get_bit(6);
        self.s_axis.tready.next = self.wanted.val() & self.out.s_axis.tready.val();
        self.taken.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.message.step.next = self.taken.val();
        self.bits.d.next = self.bits.q.val() << 1;
        self.pending.d.next = self.pending.q.val() << 1;
        if self.taken.val() {
            self.bits.d.next = self.s_axis.tdata.val();
            self.pending.d.next = 255.into();
        }
        self.taking.d.next = self.offered_last.q.val()
            | (self.taking.q.val()
                & !(self.taken.val() & (self.message.last.val() | self.s_axis.tlast.val())));

        self.adding.next = self.pending.q.val().get_bit(7);
        if self.adding.val() {
            self.place.d.next = self.place.q.val() + 1;
            self.ends_row.d.next = self.place.q.val() == self.before_last_place.val();
            if self.ends_row.q.val() {
                self.place.d.next = 0.into();
                self.row.d.next = self.row.q.val() << 1;
            }
        }

        self.shifting.d.next =
            !self.taking.q.val() & !self.pending.q.val().get_bit(6) & !self.offered_last.q.val();
        self.shifts.next = self.shifting.q.val() & self.out.will_be_ready.val();
        self.offered.d.next = self.shifts.val();
        self.offered_last.d.next = false;
        self.parity.step.next = self.shifts.val();
        if self.shifts.val() & self.parity.last.val() {
            self.shifting.d.next = false;
            self.offered_last.d.next = true;
        }

        self.accumulator.step.next = self.adding.val() | self.shifts.val();
        self.accumulator.shifting.next = self.shifting.q.val();
        self.accumulator.row.next = 0.into();
        if self.bits.q.val().get_bit(7) {
            self.accumulator.row.next = self.row.q.val();
        }

        self.out.s_axis.tvalid.next =
            self.offered.q.val() | (self.wanted.val() & self.s_axis.tvalid.val());
        self.out.s_axis.tlast.next = self.offered_last.q.val();
        self.out.s_axis.tdata.next = self.s_axis.tdata.val();
        if self.offered.q.val() {
            self.out.s_axis.tdata.next = self.accumulator.head.val();
        }
    }
}
