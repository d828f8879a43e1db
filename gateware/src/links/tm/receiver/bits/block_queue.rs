//! Holds codeblocks for the decoder, and what the markers say of them for afterwards.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::SyncRules;

use super::synchronizer::{Blocks, Sighting};
use crate::links::tm::receiver::frame_buffer::frame_buffer;
use crate::links::tm::receiver::report::Report;
use crate::links::tm::receiver::verdict::Evidence;

/// More codeblocks than the stages between the buffer and the output can hold.
const BLOCKS_BEYOND_BUFFER: usize = 12;

/// Sends on each codeblock once it is whole, and later joins its frame with its report.
///
/// If the receiver never stalls, a codeblock that finds no room is dropped whole.
///
/// An upset can part codeblocks from their reports. So a frame for which there is no report fails
/// and is not certain, and a report for which no frame is on its way is removed.
#[derive(LogicBlock, Parts)]
pub(super) struct BlockQueue {
    pub clock: Signal<In, Domain>,
    pub blocks: Signal<In, Blocks>,
    pub sighting: Signal<In, Sighting>,
    pub behind: Signal<In, Evidence>,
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
    /// Its report but for what decoding adds, and its evidence as it stands without a code.
    pub report: Signal<Out, Report>,
    pub evidence: Signal<Out, Evidence>,
    oldest: Signal<Local, Sighting>,
    buffer: Ring<8>,
    /// Two rings with one read position. The second keeps the evidence up to `certain`.
    sightings: Ram<10, { Sighting::BITS }>,
    verdicts: Ram<10, 5>,
    sighted: Reg<Word<10>>,
    judged: Reg<Word<10>>,
    read: Reg<Word<10>>,
    /// Whether a byte of this codeblock found no room, and whether one of the waiting one did.
    spoiled: Reg<bool>,
    waiting_spoiled: Reg<bool>,
    /// A release, delayed as much as the completion before it.
    released: Reg<bool>,
    verdict: DataReg<Evidence>,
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
        let blocks = (frame_buffer(bytes).words / bytes + BLOCKS_BEYOND_BUFFER).next_power_of_two();
        let position = || Reg::sized(clog2(blocks));
        parts!(BlockQueue {
            buffer: Ring::new(RingPlan { frame_words: Some(bytes), ..frame_buffer(bytes) }),
            sightings: Ram::new(blocks).sized(Sighting::BITS - 8 + clog2(rules.marker_bits + 1)),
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
        if self.blocks.val().started {
            self.spoiled.d.next = false;
        } else if self.never_stall.val() & self.blocks.val().write & !self.buffer.room.val() {
            self.spoiled.d.next = true;
        }
        self.buffer.write.next = self.blocks.val().write & !self.spoiled.q.val();
        self.buffer.word.next = self.blocks.val().byte;
        self.buffer.release.next = false;
        self.buffer.replay.next = false;
        self.buffer.commit.next = self.blocks.val().completed & !self.spoiled.q.val();
        self.buffer.rewind.next = self.blocks.val().started;

        self.sightings.write_enable.next = self.blocks.val().completed;
        self.sightings.write_address.next = self.sighted.q.val();
        self.sightings.write_data.next = self.sighting.val().into();
        if self.blocks.val().completed {
            self.sighted.d.next = self.sighted.q.val() + !self.spoiled.q.val();
            self.waiting_spoiled.d.next = self.spoiled.q.val();
        }
        self.released.d.next = self.blocks.val().released;
        self.verdict.d.next = self.behind.val();
        self.verdicts.write_enable.next = self.released.q.val();
        self.verdicts.write_address.next = self.judged.q.val();
        self.verdicts.write_data.next = self.verdict.q.val().into();
        self.blocked.suspect.next =
            !(self.is_judged.q.val() | self.unsighted.q.val() | self.buffer.room.val());
        if (self.released.q.val() & !self.waiting_spoiled.q.val()) | self.blocked.expired.val() {
            self.judged.d.next = self.sighted.q.val();
        }
        self.lost.next =
            self.released.q.val() & self.waiting_spoiled.q.val() & self.verdict.q.val().certain;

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
        self.oldest.next = self.sightings.read_data.val().into();
        self.report.next = 0.into();
        self.report.next.inverted = self.oldest.val().inverted;
        self.report.next.found = self.oldest.val().found;
        self.report.next.marker_errors = self.oldest.val().errors;
        self.report.next.position = self.oldest.val().position;
        self.evidence.next = self.verdicts.read_data.val().into();
        self.evidence.next.certain = self.evidence.val().certain & !self.unsighted.q.val();
        self.evidence.next.dead = self.oldest.val().dead | self.unsighted.q.val();
        // Without a code, nothing shows that a slip left no trace.
        self.evidence.next.run = true;
        self.evidence.next.unconfirmed = true;
    }
}
