//! Holds codeblocks for the decoder, and what the markers say of them for afterwards.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::SyncRules;

use super::FrameBuffer;
use super::synchronizer::BlocksIn;
use crate::links::tm::verdict::EvidenceOut;

/// More codeblocks than the stages between the buffer and the output can hold.
const BLOCKS_BEYOND_BUFFER: usize = 12;
/// The bits of a sighting's position, sync state and polarity, and that for a dead codeblock.
const FIXED_BITS: usize = 36;

/// Sends on each codeblock once it is whole, and later joins its frame with its report.
///
/// If the receiver never stalls, a codeblock that finds no room is dropped whole.
///
/// An upset can part codeblocks from their reports. So a frame for which there is no report fails
/// and is not certain, and a report for which no frame is on its way is removed.
#[derive(LogicBlock, Parts)]
pub(super) struct BlockQueue {
    pub clock: Signal<In, Domain>,
    pub blocks: BlocksIn,
    pub room: Signal<Out, bool>,
    /// A strobe for each codeblock that is dropped, unless it was noise for all that markers say.
    pub lost: Signal<Out, bool>,
    pub m_axis: Source<8>,
    /// Whether the oldest codeblock's report is known, and a strobe that removes it. The next is
    /// not looked for in the clock after that.
    pub known: Signal<Out, bool>,
    pub pop: Signal<In, bool>,
    /// Whether nothing is offered or held between `m_axis` and the frame that is judged.
    pub vacant: Signal<In, bool>,
    /// Its `tuser` but for what decoding adds, and its evidence as it stands without a code.
    pub report: Signal<Out, Word<64>>,
    pub evidence: EvidenceOut,
    buffer: FrameBuffer,
    /// Two rings with one read position. Their fields are packed to save block RAM.
    sightings: Ram<10, 44>,
    verdicts: Ram<10, 5>,
    sighted: Reg<Word<10>>,
    judged: Reg<Word<10>>,
    read: Reg<Word<10>>,
    /// Whether a byte of this codeblock found no room, and whether one of the waiting one did.
    spoiled: Reg<bool>,
    waiting_spoiled: Reg<bool>,
    /// A release, delayed as much as the completion before it.
    released: Reg<bool>,
    verdict: DataReg<Word<5>>,
    is_judged: Reg<bool>,
    /// Whether no codeblock has been sighted that is not popped.
    unsighted: Reg<bool>,
    stale: Watchdog,
    /// Gives up waiting for a marker for which an upset has left no room.
    blocked: Watchdog,
    never_stall: Constant<bool>,
}

impl BlockQueue {
    pub fn new(rules: SyncRules, never_stall: bool) -> Self {
        let bytes = rules.codeblock_bytes;
        let blocks =
            (FrameBuffer::capacity(bytes) / bytes + BLOCKS_BEYOND_BUFFER).next_power_of_two();
        let position = || Reg::sized(clog2(blocks));
        parts!(BlockQueue {
            buffer: FrameBuffer::new(bytes),
            sightings: Ram::new(blocks).sized(FIXED_BITS + clog2(rules.marker_bits + 1)),
            verdicts: Ram::new(blocks),
            sighted: position(),
            judged: position(),
            read: position(),
            stale: Watchdog::new(8),
            never_stall: Constant::new(never_stall),
        })
    }
}

impl Logic for BlockQueue {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.m_axis, &mut self.buffer.m_axis);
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

        self.sightings.write_enable.next = self.blocks.completed.val();
        self.sightings.write_address.next = self.sighted.q.val();
        self.sightings.write_data.next = bit_cast::<44>(self.blocks.position.val())
            | (bit_cast::<44>(self.blocks.found.val()) << 32)
            | (bit_cast::<44>(self.blocks.dead.val()) << 35)
            | (bit_cast::<44>(self.blocks.errors.val()) << 36);
        if self.blocks.completed.val() {
            self.sighted.d.next = self.sighted.q.val() + !self.spoiled.q.val();
            self.waiting_spoiled.d.next = self.spoiled.q.val();
        }
        self.released.d.next = self.blocks.released.val();
        self.verdict.d.next =
            (bit_cast::<5>(self.blocks.behind.val()) << 1) | self.blocks.certain.val();
        self.verdicts.write_enable.next = self.released.q.val();
        self.verdicts.write_address.next = self.judged.q.val();
        self.verdicts.write_data.next = self.verdict.q.val();
        self.blocked.suspect.next =
            !(self.is_judged.q.val() | self.unsighted.q.val() | self.buffer.room.val());
        if (self.released.q.val() & !self.waiting_spoiled.q.val()) | self.blocked.expired.val() {
            self.judged.d.next = self.sighted.q.val();
        }
        self.lost.next =
            self.released.q.val() & self.waiting_spoiled.q.val() & self.verdict.q.val().get_bit(0);

        self.sightings.read_enable.next = true;
        self.verdicts.read_enable.next = true;
        self.sightings.read_address.next = self.read.q.val();
        self.verdicts.read_address.next = self.read.q.val();
        self.unsighted.d.next = self.sighted.q.val() == self.read.q.val();
        self.stale.suspect.next = self.is_judged.q.val() & self.vacant.val();
        if (self.pop.val() | self.stale.expired.val()) & !self.unsighted.q.val() {
            self.read.d.next = self.read.q.val() + 1;
        }
        self.is_judged.d.next = self.judged.q.val() != self.read.q.val();
        self.known.next = self.is_judged.q.val() | self.unsighted.q.val();
        self.report.next = (bit_cast::<64>(self.sightings.read_data.val().get_bits::<32>(0)) << 24)
            | (self.sightings.read_data.val().get_bits::<64>(36) << 8)
            | (bit_cast::<64>(self.sightings.read_data.val().get_bits::<3>(32)) << 1);
        self.evidence.certain.next =
            self.verdicts.read_data.val().get_bit(0) & !self.unsighted.q.val();
        self.evidence.unsure.next = self.verdicts.read_data.val().get_bit(1);
        self.evidence.displaced.next = self.verdicts.read_data.val().get_bit(2);
        self.evidence.broken.next = self.verdicts.read_data.val().get_bit(3);
        self.evidence.in_step.next = self.verdicts.read_data.val().get_bit(4);
        self.evidence.dead.next =
            self.sightings.read_data.val().get_bit(35) | self.unsighted.q.val();
        // Without a code, nothing shows that a slip left no trace.
        self.evidence.run.next = true;
        self.evidence.unconfirmed.next = true;
        self.evidence.failed.next = false;
        self.evidence.corrected.next = false;
        self.evidence.strained.next = false;
    }
}
