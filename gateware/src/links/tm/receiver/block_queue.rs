//! Holds codeblocks for the decoder, and what the markers say of them for afterwards.

use super::FrameBuffer;
use super::synchronizer::BlocksIn;
use crate::hdl::*;

/// More codeblocks than the stages between the buffer and the output can hold.
const BLOCKS_BEYOND_BUFFER: usize = 12;

/// Sends on each codeblock once it is whole, and later joins its frame with its report.
///
/// If the receiver never stalls, a codeblock that finds no room is dropped whole.
#[derive(LogicBlock)]
pub(super) struct BlockQueue {
    pub clock: Signal<In, Domain>,
    pub blocks: BlocksIn,
    pub room: Signal<Out, bool>,
    /// A strobe for each codeblock that is dropped, unless it was noise for all that markers say.
    pub lost: Signal<Out, bool>,
    pub m_axis: Source<8>,
    /// Whether the oldest codeblock's report is known, and a strobe that removes it.
    pub known: Signal<Out, bool>,
    pub pop: Signal<In, bool>,
    /// The corrections that it needed.
    pub corrected: Signal<In, Word<8>>,
    /// Its `tuser` but for the fault.
    pub report: Signal<Out, Word<64>>,
    pub certain: Signal<Out, bool>,
    /// Whether the corrections, as they were a clock ago, reach one of its limits.
    pub sync_failed: Signal<Out, bool>,
    buffer: FrameBuffer,
    sightings: Fifo<56>,
    verdicts: Fifo<17>,
    /// Whether a byte of this codeblock found no room, and whether one of the waiting one did.
    spoiled: Reg<bool>,
    waiting_spoiled: Reg<bool>,
    /// A release, delayed as much as the completion before it.
    released: Reg<bool>,
    verdict: Reg<Word<17>>,
    both_there: Reg<bool>,
    reached: Reg<Word<3>>,
    never_stall: Constant<bool>,
}

impl BlockQueue {
    pub fn new(codeblock_bytes: usize, never_stall: bool) -> Self {
        let blocks =
            FrameBuffer::capacity(codeblock_bytes) / codeblock_bytes + BLOCKS_BEYOND_BUFFER;
        Self {
            clock: Signal::default(),
            blocks: BlocksIn::default(),
            room: Signal::default(),
            lost: Signal::default(),
            m_axis: Source::default(),
            known: Signal::default(),
            pop: Signal::default(),
            corrected: Signal::default(),
            report: Signal::default(),
            certain: Signal::default(),
            sync_failed: Signal::default(),
            buffer: FrameBuffer::new(codeblock_bytes),
            sightings: Fifo::new(blocks),
            verdicts: Fifo::new(blocks),
            spoiled: Reg::cleared(),
            waiting_spoiled: Reg::cleared(),
            released: Reg::cleared(),
            verdict: Reg::default(),
            both_there: Reg::cleared(),
            reached: Reg::default(),
            never_stall: Constant::new(never_stall),
        }
    }
}

impl Logic for BlockQueue {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, spoiled, waiting_spoiled, released, verdict, both_there, reached);
        clock!(self, clock, buffer, sightings, verdicts);
        Source::<8>::link(&mut self.m_axis, &mut self.buffer.m_axis);
        self.room.next = self.buffer.room.val();
        if self.blocks.started.val() {
            self.spoiled.d.next = false;
        } else if self.never_stall.val() & self.blocks.write.val() & !self.buffer.room.val() {
            self.spoiled.d.next = true;
        }
        self.buffer.write.next = self.blocks.write.val() & !self.spoiled.q.val();
        self.buffer.byte.next = self.blocks.byte.val();
        self.buffer.commit.next = self.blocks.completed.val() & !self.spoiled.q.val();
        self.buffer.rewind.next = self.blocks.started.val();

        self.sightings.s_axis.tvalid.next = self.blocks.completed.val() & !self.spoiled.q.val();
        self.sightings.s_axis.tdata.next = self.blocks.sighting.val();
        self.sightings.s_axis.tlast.next = false;
        if self.blocks.completed.val() {
            self.waiting_spoiled.d.next = self.spoiled.q.val();
        }
        self.released.d.next = self.blocks.released.val();
        self.verdict.d.next = self.blocks.verdict.val();
        self.verdicts.s_axis.tvalid.next = self.released.q.val() & !self.waiting_spoiled.q.val();
        self.verdicts.s_axis.tdata.next = self.verdict.q.val();
        self.verdicts.s_axis.tlast.next = false;
        self.lost.next =
            self.released.q.val() & self.waiting_spoiled.q.val() & self.verdict.q.val().get_bit(16);

        self.sightings.m_axis.tready.next = self.pop.val();
        self.verdicts.m_axis.tready.next = self.pop.val();
        self.both_there.d.next = self.sightings.m_axis.tvalid.val()
            & self.verdicts.m_axis.tvalid.val()
            & !self.pop.val();
        self.known.next = self.both_there.q.val();
        self.reached.d.next = (bit_cast::<3>(
            self.corrected.val() >= self.sightings.m_axis.tdata.val().get_bits::<8>(16),
        ) << 2)
            | (bit_cast::<3>(
                self.corrected.val() >= self.verdicts.m_axis.tdata.val().get_bits::<8>(8),
            ) << 1)
            | (self.corrected.val() >= self.verdicts.m_axis.tdata.val().get_bits::<8>(0));
        self.sync_failed.next = self.reached.q.val().any();
        self.certain.next = self.verdicts.m_axis.tdata.val().get_bit(16);
        self.report.next = (self.sightings.m_axis.tdata.val().get_bits::<64>(24) << 24)
            | (bit_cast::<64>(self.corrected.val()) << 16)
            | bit_cast::<64>(self.sightings.m_axis.tdata.val().get_bits::<16>(0));
    }
}
