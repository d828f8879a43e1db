//! Starts transport packets, writes their headers and hands out their slots (7.3).

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::Settings;

use super::low_latency::Admitted;
use crate::codes::golay;
use crate::links::ch7::header::TransportWord;

/// A slot is one byte of a transport packet. Its [`Sender`](super::sender::Sender) answers five
/// moves later, which is also time enough to work out the header.
#[derive(LogicBlock, Parts)]
pub struct SlotSequencer {
    pub clock: Signal<In, Domain>,
    /// Whether a transport packet is due, whether anything is left to send, and whether nothing
    /// more is on its way.
    pub must_send: Signal<In, bool>,
    pub holding: Signal<In, bool>,
    pub quiet: Signal<In, bool>,
    pub flush: Signal<In, bool>,
    pub continuous: Signal<In, bool>,
    pub admitted: Signal<In, Admitted>,
    /// The bytes left of the ordinary packet that has begun.
    pub running_on: Signal<In, Word<17>>,
    /// Whether every stage moves at the next edge, and whether a transport packet then starts.
    pub advance: Signal<Out, bool>,
    pub starts: Signal<Out, bool>,
    pub ordinary_slot: Signal<Out, bool>,
    pub urgent_slot: Signal<Out, bool>,
    pub ends_chain: Signal<Out, bool>,
    /// Whether a transport packet with low-latency packets is still being sent.
    pub urgent_leaving: Signal<Out, bool>,
    /// The slots left, this one included, and the bytes behind it of a fill packet that starts here.
    pub slots_left: Signal<Out, Word<12>>,
    pub fill_left: Signal<Out, Word<12>>,
    pub byte: Signal<In, Word<8>>,
    pub m_axis: Source<8>,
    /// Whether a flush has just been completed.
    pub flushed: Signal<Out, bool>,
    pub busy: Signal<Out, bool>,
    /// Whether a byte of a transport packet has yet to leave.
    pub in_flight: Signal<Out, bool>,
    fill_step: Signal<Local, Word<12>>,
    /// A flush: asked for, waiting for quiet, sending what is left, and completed.
    requested: Reg<bool>,
    flushing: Reg<bool>,
    closing: Reg<bool>,
    done: Reg<bool>,
    /// Whether a transport packet is to start.
    go: Reg<bool>,
    /// Whether the next slot may start a transport packet.
    open: Reg<bool>,
    left: Reg<Word<12>>,
    /// Bit `k` says that the slot of `k` moves ago existed, was a packet's first or last, or was urgent.
    valid: Reg<Word<7>>,
    first: Reg<Word<8>>,
    last: Reg<Word<7>>,
    urgent: Reg<Word<7>>,
    ordinary: Reg<bool>,
    has_chain: Reg<bool>,
    leaving: Reg<bool>,
    /// The slots left for low-latency packets.
    chain_left: DataReg<Word<11>>,
    chain_ends: Reg<bool>,
    /// Whether a fill packet's header would not fit behind this slot.
    near_end: DataReg<bool>,
    fill: DataReg<Word<12>>,
    offset: DataReg<Word<17>>,
    /// Whether no packet starts in this transport packet.
    beyond: DataReg<bool>,
    word: DataReg<TransportWord>,
    codeword: DataReg<Word<24>>,
    header: DataReg<Word<8>>,
    generator: XorMatrix<12, 24>,
    data: DataReg<Word<8>>,
    out: Skid<8>,
    tp_bytes: Constant<Word<12>>,
    payload_bytes: Constant<Word<17>>,
    stream: Constant<Word<8>>,
}

impl SlotSequencer {
    pub fn new(link: &Settings) -> Self {
        let bits = clog2(link.tp_bytes() + 1);
        parts!(SlotSequencer {
            open: Reg::reset_to(true),
            left: Reg::sized(bits),
            fill: DataReg::sized(bits),
            generator: golay::generator(),
            stream: constant(link.stream_id().unwrap_or(0) << 4),
            tp_bytes: constant(link.tp_bytes()),
            payload_bytes: constant(link.payload_bytes()),
        })
    }
}

impl Logic for SlotSequencer {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.advance.next = self.out.s_axis.tready.val();
        self.starts.next = self.advance.val() & self.open.q.val() & self.go.q.val();
        self.ordinary_slot.next = self.ordinary.q.val();
        self.urgent_slot.next = self.urgent.q.val().get_bit(0);
        self.ends_chain.next = self.chain_ends.q.val();
        self.slots_left.next = self.left.q.val();
        self.fill_left.next = self.fill.q.val();
        self.urgent_leaving.next = self.leaving.q.val();
        self.leaving.d.next =
            self.starts.val() | self.has_chain.q.val() | self.urgent.q.val().any();

        // The request takes as long as the last packet does to end the quiet.
        self.in_flight.next = self.valid.q.val().any() | self.out.m_axis.tvalid.val();
        self.requested.d.next = self.flush.val();
        self.flushing.d.next =
            self.requested.q.val() | (self.flushing.q.val() & !self.done.q.val());
        self.closing.d.next = self.flushing.q.val() & self.quiet.val() & !self.continuous.val();
        self.done.d.next = self.closing.q.val()
            & self.quiet.val()
            & !self.holding.val()
            & !self.in_flight.val()
            & !self.done.q.val();
        self.flushed.next = self.done.q.val();
        self.go.d.next = self.must_send.val()
            | self.continuous.val()
            | (self.closing.q.val() & self.holding.val() & !self.valid.q.val().get_bit(0));
        self.busy.next = !self.quiet.val()
            | self.in_flight.val()
            | self.go.q.val()
            | self.requested.q.val()
            | self.flushing.q.val()
            | self.done.q.val();

        self.fill_step.next = 0xFFE.into();
        if self.near_end.q.val() {
            self.fill_step.next = bit_cast::<12>(self.payload_bytes.val()) - 2;
        }
        self.beyond.d.next = self.offset.q.val() >= self.payload_bytes.val();
        self.generator.x.next = self.word.q.val().into();
        self.codeword.d.next = self.generator.y.val();
        if self.advance.val() {
            self.valid.d.next = (self.valid.q.val() << 1) | !self.open.q.val() | self.go.q.val();
            self.first.d.next = (self.first.q.val() << 1) | (self.open.q.val() & self.go.q.val());
            self.last.d.next = (self.last.q.val() << 1) | (self.left.q.val() == 2);
            self.urgent.d.next = (self.urgent.q.val() << 1)
                | (self.has_chain.q.val() & self.first.q.val().get_bit(3))
                | (self.urgent_slot.val() & !self.chain_ends.q.val() & !self.open.q.val());
            self.ordinary.d.next = !self.open.q.val()
                & (self.ordinary.q.val()
                    | self.chain_ends.q.val()
                    | (self.first.q.val().get_bit(3) & !self.has_chain.q.val()));
            self.chain_ends.d.next = self.urgent_slot.val() & (self.chain_left.q.val() == 2);
            if self.open.q.val() {
                self.open.d.next = !self.go.q.val();
                self.has_chain.d.next = self.go.q.val() & self.admitted.val().any;
                self.chain_left.d.next = self.admitted.val().bytes;
                self.left.d.next = 0.into();
                if self.go.q.val() {
                    self.left.d.next = self.tp_bytes.val();
                }
            } else {
                self.open.d.next = self.left.q.val() == 2;
                self.left.d.next = self.left.q.val() - 1;
                if self.urgent_slot.val() {
                    self.chain_left.d.next = self.chain_left.q.val() - 1;
                }
            }

            // Fill whose header does not fit runs on: briefly, or to the end of a closing stream.
            self.near_end.d.next = !self.left.q.val().get_bits::<9>(3).any();
            self.fill.d.next = self.left.q.val() + self.fill_step.val();
            if self.near_end.q.val() & !self.closing.q.val() {
                self.fill.d.next = 5.into();
            }

            if self.first.q.val().get_bit(0) {
                self.offset.d.next =
                    self.running_on.val() + bit_cast::<17>(self.chain_left.q.val());
            }
            if self.first.q.val().get_bit(2) {
                self.word.d.next.has_chain = self.has_chain.q.val();
                self.word.d.next.offset =
                    bit_cast::<11>(self.offset.q.val()) | -bit_cast::<11>(self.beyond.q.val());
            }
            self.header.d.next = 0.into();
            for i in 0..3 {
                if self.first.q.val().get_bit(7 - i) {
                    self.header.d.next = self.codeword.q.val().get_bits::<8>(8 * i);
                }
            }
            if self.first.q.val().get_bit(4) {
                self.header.d.next = self.stream.val();
            }
            self.data.d.next = self.header.q.val() | self.byte.val();
        }
        self.out.s_axis.tvalid.next = self.valid.q.val().get_bit(6);
        self.out.s_axis.tlast.next = self.last.q.val().get_bit(6);
        self.out.s_axis.tdata.next = self.data.q.val();
    }
}
