//! Takes the host's packets, and gives their beats once they are checked.

use spacefec_hdl::prelude::*;

use super::crc::SerialCrc;
use super::uart::LineIn;
use crate::protocol::{CRC, HEAD_BITS, REQUEST_BITS};

/// Holds one packet, in flip-flops, since the largest core leaves no block RAM.
///
/// A packet is accepted if its check holds, its number is the expected one, and the last packet's
/// beats have all left before its own begin. Any other is dropped, and the host goes back to the
/// expected one. That is both the flow control and the recovery from errors on the line.
///
/// **Throughput:** a beat in three clocks, which empties a packet before the next needs the room.
#[derive(LogicBlock, Parts)]
pub struct Inbox {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The serial pin.
    pub line: Signal<In, bool>,
    /// Beats: `flush` in bit 0, the data above it.
    pub m_axis: Source<32>,
    /// The number of the packet that is to come next.
    pub expected: Signal<Out, Word<7>>,
    /// Whether a restart has come, and no packet has opened the session yet.
    pub waiting: Signal<Out, bool>,
    /// Whether beats have yet to leave.
    pub holding: Signal<Out, bool>,
    /// Whether the expected packet may have been dropped.
    pub missed: Signal<Out, bool>,
    /// A pulse for a packet whose check failed.
    pub damaged: Signal<Out, bool>,
    /// A pulse for the packet that opens a session.
    pub opens: Signal<Out, bool>,
    /// Its payload, in that clock.
    pub setup: Signal<Out, Word<33>>,
    port: LineIn,
    crc: SerialCrc,
    /// The bits of this packet so far, and the part that the next one belongs to.
    count: DataReg<Word<7>>,
    receiving: Reg<bool>,
    in_head: DataReg<bool>,
    in_body: DataReg<bool>,
    at_end: DataReg<bool>,
    head: DataReg<Word<8>>,
    beats: DataReg<Word<4>>,
    /// `tlast` in bit 0 and `flush` in bit 1.
    ending: DataReg<Word<2>>,
    payload: DataReg<Word<96>>,
    /// Whether the payload shifts in this clock: by a beat if `advances`, else by a bit.
    shifts: DataReg<bool>,
    advances: DataReg<bool>,
    settles: DataReg<bool>,
    /// Whether a bit of this packet found no room.
    crowded: DataReg<bool>,
    in_turn: DataReg<bool>,
    clean: DataReg<bool>,
    ended: DataReg<bool>,
    judged: DataReg<bool>,
    accepts: DataReg<bool>,
    restarts: DataReg<bool>,
    failed: DataReg<bool>,
    opened: DataReg<bool>,
    next_number: Reg<Word<7>>,
    is_waiting: Reg<bool>,
    is_holding: Reg<bool>,
    has_missed: Reg<bool>,
    valid: Reg<bool>,
    at_final: DataReg<bool>,
    last: DataReg<bool>,
    flush: DataReg<bool>,
    head_end: Constant<Word<7>>,
    body_end: Constant<Word<7>>,
    final_bit: Constant<Word<7>>,
    beat_bits: Constant<Int>,
    beat_mask: Constant<Word<32>>,
}

impl Inbox {
    /// An inbox for beats of up to 31 bits.
    pub fn new(clocks_a_bit: usize, beat_bits: usize) -> Self {
        parts!(Inbox {
            port: LineIn::new(clocks_a_bit),
            head_end: constant(HEAD_BITS),
            body_end: constant(REQUEST_BITS - CRC.bits),
            final_bit: constant(REQUEST_BITS - 1),
            beat_bits: int(beat_bits),
            beat_mask: constant((1u64 << beat_bits) - 1),
        })
    }
}

impl Logic for Inbox {
    #[hdl_gen]
    fn update(&mut self) {
        self.port.line.next = self.line.val();
        self.expected.next = self.next_number.q.val();
        self.waiting.next = self.is_waiting.q.val();
        self.holding.next = self.is_holding.q.val();
        self.missed.next = self.has_missed.q.val();
        self.damaged.next = self.failed.q.val();
        self.opens.next = self.opened.q.val();
        self.setup.next = self.payload.q.val().get_bits::<33>(0);

        // Follow the packet on the line.
        self.crc.preset.next = self.port.starts.val();
        self.crc.step.next = self.port.strobe.val();
        self.crc.value.next = self.port.value.val();
        self.in_head.d.next = self.receiving.q.val() & (self.count.q.val() < self.head_end.val());
        self.in_body.d.next = self.receiving.q.val()
            & (self.count.q.val() >= self.head_end.val())
            & (self.count.q.val() < self.body_end.val());
        self.at_end.d.next = self.receiving.q.val() & (self.count.q.val() == self.final_bit.val());
        self.ended.d.next = self.port.strobe.val() & self.at_end.q.val();
        if self.port.strobe.val() {
            self.count.d.next = self.count.q.val() + 1;
            if self.in_head.q.val() {
                self.head.d.next = (self.head.q.val() >> 1).replace_bit(7, self.port.value.val());
            }
            if self.in_body.q.val() & self.is_holding.q.val() {
                self.crowded.d.next = true;
            }
        }
        self.receiving.d.next =
            self.port.starts.val() | (self.receiving.q.val() & !self.ended.q.val());
        if self.port.starts.val() {
            self.count.d.next = 0.into();
            self.crowded.d.next = false;
        }

        // Judge it.
        self.clean.d.next = !self.crc.remainder.val().any();
        self.in_turn.d.next = self.head.q.val() == bit_cast::<8>(self.next_number.q.val());
        self.judged.d.next = self.ended.q.val();
        self.restarts.d.next =
            self.judged.q.val() & self.clean.q.val() & self.head.q.val().get_bit(7);
        self.accepts.d.next =
            self.judged.q.val() & self.clean.q.val() & self.in_turn.q.val() & !self.crowded.q.val();
        self.failed.d.next = (self.judged.q.val() & !self.clean.q.val())
            | (self.port.starts.val() & self.receiving.q.val());
        if self.failed.q.val() | (self.judged.q.val() & self.in_turn.q.val() & self.crowded.q.val())
        {
            self.has_missed.d.next = true;
        }

        // Shift its bits in, and later its beats out.
        self.advances.d.next = self.valid.q.val() & self.m_axis.tready.val();
        self.shifts.d.next = self.advances.d.val()
            | (self.port.strobe.val() & self.in_body.q.val() & !self.is_holding.q.val());
        if self.shifts.q.val() {
            if self.advances.q.val() {
                self.payload.d.next = self.payload.q.val() >> self.beat_bits.val().index();
                self.beats.d.next = self.beats.q.val() - 1;
            } else {
                self.payload.d.next =
                    (self.payload.q.val() >> 1).replace_bit(95, self.port.value.val());
                self.ending.d.next =
                    (self.ending.q.val() >> 1).replace_bit(1, self.payload.q.val().get_bit(0));
                self.beats.d.next =
                    (self.beats.q.val() >> 1).replace_bit(3, self.ending.q.val().get_bit(0));
            }
        }
        self.at_final.d.next = self.beats.q.val() == 1;
        self.last.d.next = self.at_final.d.val() & self.ending.q.val().get_bit(0);
        self.flush.d.next = self.at_final.d.val() & self.ending.q.val().get_bit(1);
        self.m_axis.tvalid.next = self.valid.q.val();
        self.m_axis.tlast.next = self.last.q.val();
        self.m_axis.tdata.next = ((self.payload.q.val().get_bits::<32>(0) & self.beat_mask.val())
            << 1)
            | self.flush.q.val();
        self.settles.d.next = (self.advances.q.val() & !self.at_final.q.val())
            | (self.accepts.q.val() & self.beats.q.val().any());
        self.valid.d.next = (self.settles.q.val() & self.is_holding.q.val())
            | (self.valid.q.val() & !self.m_axis.tready.val());
        if self.advances.q.val() & self.at_final.q.val() {
            self.is_holding.d.next = false;
        }

        self.opened.d.next = self.accepts.q.val() & !self.beats.q.val().any();
        if self.accepts.q.val() {
            self.next_number.d.next = self.next_number.q.val() + 1;
            self.is_holding.d.next = self.beats.q.val().any();
            self.has_missed.d.next = false;
        }
        if self.opened.q.val() {
            self.is_waiting.d.next = false;
        }
        if self.restarts.q.val() {
            self.next_number.d.next = 0.into();
            self.is_waiting.d.next = true;
            self.is_holding.d.next = false;
            self.has_missed.d.next = false;
            self.valid.d.next = false;
        }
    }
}
