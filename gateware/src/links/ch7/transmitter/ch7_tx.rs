//! The whole transmitter.

use spacefec_hdl::prelude::*;
use spacefec_model::links::ch7::Settings;

use super::collector::PacketCollector;
use super::intake::PacketIntake;
use super::low_latency::LowLatency;
use super::merge::{Merge, TestCounter};
use super::sender::Sender;
use super::sequencer::SlotSequencer;
use super::store;
use crate::links::ch7::pcm::PcmFramer;

/// Chapter 7 transmitter.
///
/// A transport packet starts only when all that it will hold is in the buffers, so it then leaves
/// without a pause.
///
/// If an upset makes the buffers contradict each other, all between the intakes and the sequencer
/// starts afresh, and the packets in it are lost.
///
/// **Throughput:** a byte a clock on `m_axis`, with no gap between transport packets.
#[derive(LogicBlock, Parts, Core)]
pub struct Ch7Tx {
    pub clock: Signal<In, Domain>,
    /// `tuser`: The packet's type code, 1 to 6, the same on every beat; 0 for that of --content.
    pub s_axis: Sink<8, 3>,
    /// `tdata`: A byte of a low-latency packet.
    ///
    /// `tvalid`: Such a byte is offered.
    ///
    /// `tlast`: It ends the packet.
    ///
    /// `tuser`: That packet's type code.
    ///
    /// `tready`: The core takes the low-latency byte.
    pub s_axis_ll: Sink<8, 3>,
    pub m_axis: Source<8>,
    /// The next eight bits of the minor frame's other words, or the top bits at a field's end.
    pub words_tdata: Signal<In, Word<8>>,
    /// They are there; zeros are sent otherwise.
    pub words_tvalid: Signal<In, bool>,
    /// Sends the packets taken so far, and completes their last transport packet with fill.
    pub flush: Signal<In, bool>,
    /// While high, transport packets never stop: fill is sent when nothing else is ready.
    pub continuous: Signal<In, bool>,
    /// Sends the test counter behind the current packet.
    pub send_counter: Signal<In, bool>,
    /// The core takes the other words' bits.
    pub words_tready: Signal<Out, bool>,
    /// Low once nothing more will leave without further input, and flush is low.
    pub busy: Signal<Out, bool>,
    /// Transport packets begun.
    pub transport_packets: EventCount,
    /// Low-latency packets that could never fit, and were sent as ordinary ones.
    pub diverted: EventCount,
    /// Chapter 11 packets and TmNS messages of 16 bytes or fewer, which were dropped.
    pub malformed: EventCount,
    arriving: Signal<Local, bool>,
    /// The clock of that part, and its reset.
    buffer_clock: Signal<Local, Domain>,
    restart: Reg<bool>,
    /// Whether a buffer stays full while nothing is sent.
    jam: Watchdog,
    intake: PacketIntake,
    counter: Vec<TestCounter>,
    merge: Merge,
    collector: PacketCollector,
    sender: Sender,
    urgent_intake: PacketIntake,
    urgent: LowLatency,
    urgent_sender: Sender,
    sequencer: SlotSequencer,
    framer: Vec<PcmFramer>,
    /// A one for each of the last clocks in which nothing was on its way to the queues.
    quiet: Reg<Word<16>>,
    settled: Constant<Int>,
    sent: Tally,
    too_long: Tally,
    too_short: Tally,
}

impl Ch7Tx {
    pub fn new(link: &Settings) -> Self {
        let settled = store::LATENCY + 2;
        parts!(Ch7Tx {
            intake: PacketIntake::new(link),
            counter: link.test_counter().map(TestCounter::new).into_iter().collect(),
            merge: Merge::new(),
            collector: PacketCollector::new(link),
            sender: Sender::ordinary(link),
            urgent_intake: PacketIntake::new(link),
            urgent: LowLatency::new(link),
            urgent_sender: Sender::low_latency(link),
            sequencer: SlotSequencer::new(link),
            framer: link.minor_frame().map(PcmFramer::new).into_iter().collect(),
            quiet: Reg::sized(settled + 1),
            settled: int(settled),
            jam: Watchdog::new(32),
        })
    }
}

impl Logic for Ch7Tx {
    #[hdl_gen]
    fn update(&mut self) {
        self.buffer_clock.next = self.clock.val();
        self.buffer_clock.next.rst = self.clock.val().rst | self.restart.q.val();
        clock!(self, buffer_clock, merge, collector, sender, urgent, urgent_sender);
        axis::link(&mut self.s_axis, &mut self.intake.s_axis);
        axis::link(&mut self.s_axis_ll, &mut self.urgent_intake.s_axis);
        self.arriving.next = self.intake.busy.val()
            | self.urgent_intake.busy.val()
            | self.urgent.busy.val()
            | self.merge.m_axis.tvalid.val();

        axis::join(&mut self.intake.m_axis, &mut self.merge.first);
        for i in 0..self.counter.len() {
            self.counter[i].request.next = self.send_counter.val();
            axis::join(&mut self.intake.m_axis, &mut self.counter[i].s_axis);
            axis::join(&mut self.counter[i].m_axis, &mut self.merge.first);
            self.arriving.next = self.arriving.val() | self.counter[i].busy.val();
        }
        axis::join(&mut self.urgent_intake.m_axis, &mut self.urgent.s_axis);
        axis::join(&mut self.urgent.too_long, &mut self.merge.second);
        axis::join(&mut self.merge.m_axis, &mut self.collector.s_axis);
        self.quiet.d.next = (self.quiet.q.val() << 1) | 1;
        if self.arriving.val() {
            self.quiet.d.next = 0.into();
        }

        self.sender.advance.next = self.sequencer.advance.val();
        self.sender.step.next = self.sequencer.ordinary_slot.val();
        self.sender.fill_left.next = self.sequencer.fill_left.val();
        self.sender.ends_chain.next = false;
        self.sender.waiting.next = self.collector.waiting.val();
        self.sender.descriptor.next = self.collector.descriptor.val();
        self.sender.payload.next = self.collector.payload.val();
        self.collector.demand.next = self.sender.demand.val();

        self.urgent_sender.advance.next = self.sequencer.advance.val();
        self.urgent_sender.step.next = self.sequencer.urgent_slot.val();
        self.urgent_sender.fill_left.next = 0.into();
        self.urgent_sender.ends_chain.next = self.sequencer.ends_chain.val();
        self.urgent_sender.waiting.next = true;
        self.urgent_sender.descriptor.next = self.urgent.descriptor.val();
        self.urgent_sender.payload.next = self.urgent.payload.val();
        self.urgent.demand.next = self.urgent_sender.demand.val();
        self.urgent.taken.next = self.sequencer.starts.val();
        self.urgent.leaving.next = self.sequencer.urgent_leaving.val();

        self.collector.slots_left.next = self.sequencer.slots_left.val();
        self.collector.room.next = self.urgent.admitted.val().room;
        self.sequencer.must_send.next = self.collector.enough.val() | self.urgent.crowded.val();
        self.sequencer.holding.next =
            self.collector.waiting.val() | self.sender.begun.val() | self.urgent.admitted.val().any;
        self.sequencer.quiet.next = self.quiet.q.val().get_bit(self.settled.val().index());
        self.sequencer.flush.next = self.flush.val();
        self.sequencer.continuous.next = self.continuous.val();
        self.sequencer.admitted.next = self.urgent.admitted.val();
        self.sequencer.running_on.next = self.sender.left.val();
        self.sequencer.byte.next = self.sender.byte.val() | self.urgent_sender.byte.val();

        self.jam.suspect.next = !self.sequencer.in_flight.val()
            & (!self.collector.s_axis.tready.val() | self.urgent.hindered.val());
        self.restart.d.next = self.collector.broken.val()
            | self.urgent.broken.val()
            | self.jam.expired.val()
            | (self.urgent_sender.begun.val() & !self.sequencer.urgent_slot.val())
            | (self.merge.within_second.val() & !self.urgent.diverting.val());

        axis::link(&mut self.m_axis, &mut self.sequencer.m_axis);
        self.words_tready.next = false;
        self.busy.next = self.arriving.val() | self.sequencer.busy.val();
        for i in 0..self.framer.len() {
            self.framer[i].flush.next = self.sequencer.flushed.val();
            axis::join(&mut self.sequencer.m_axis, &mut self.framer[i].s_axis);
            self.framer[i].words.tdata.next = self.words_tdata.val();
            self.framer[i].words.tvalid.next = self.words_tvalid.val();
            self.framer[i].words.tlast.next = false;
            self.words_tready.next = self.framer[i].words.tready.val();
            axis::link(&mut self.m_axis, &mut self.framer[i].m_axis);
            self.busy.next = self.busy.val() | self.framer[i].busy.val();
        }
        self.sent.hit.next = self.sequencer.starts.val();
        self.transport_packets.next = self.sent.count.val();
        self.too_long.hit.next = self.urgent.diverts.val();
        self.diverted.next = self.too_long.count.val();
        self.too_short.hit.next = self.intake.drops.val() | self.urgent_intake.drops.val();
        self.malformed.next = self.too_short.count.val();
    }
}
