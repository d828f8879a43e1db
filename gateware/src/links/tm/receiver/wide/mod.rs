//! The receiver around the parallel LDPC decoder, which works on 16 symbols a clock.

mod arithmetic;
mod extractor;
mod gatherer;
mod scorer;
mod sums;
mod synchronizer;
mod tournament;
mod tracker;

use spacefec_hdl::prelude::*;
use spacefec_model::codes::ldpc::DecoderSettings;
use spacefec_model::links::tm::block_receiver::rules::{CORRECTED_BITS, faded_bytes};
use spacefec_model::links::tm::verdict::{EDGE_BYTES, Judge, RUN_BYTES};

use self::synchronizer::{Tag, WideSynchronizer};
use super::BlockCoreSettings;
use super::output::FrameOutput;
use super::report::{Found, Report, SyncState};
use super::verdict::Evidence;
use crate::codes::ldpc::{Label, ParallelDecoder};

/// The symbols that the synchronizer works on at once.
const LANES: usize = 16;

/// Turns soft channel symbols into checked transfer frames (CCSDS 131.0-B, 7 and 9).
///
/// ```text
/// s_axis -> synchronizer -+-> decoder -+-> verdict -> buffer -> m_axis
///                         +--- tags ---+
/// ```
///
/// **Throughput:** the decoder's.
#[derive(LogicBlock, Parts, Core)]
pub(super) struct WideTmRx {
    pub clock: Signal<In, Domain>,
    /// Soft symbols; `tlast` ends the stream.
    pub s_axis: Sink<128>,
    /// Frames, bad ones included.
    pub m_axis: Source<64, 64, 8>,
    /// The synchronizer is in lock or on the flywheel.
    pub locked: Signal<Out, bool>,
    /// 0 in search, 1 in check, 2 in lock, 3 on the flywheel.
    pub sync_state: Signal<Out, Word<2>>,
    /// The latest marker came inverted.
    pub inverted: Signal<Out, bool>,
    /// Wrong bits in the latest marker.
    pub marker_errors: Signal<Out, Word<8>>,
    /// Frames sent without a fault, unchecked ones included; wraps.
    pub good_frames: EventCount,
    /// Frames sent with m_axis_tuser[0] set; wraps.
    pub bad_frames: EventCount,
    /// Whole frames dropped for want of room; wraps.
    pub dropped_frames: EventCount,
    label: Signal<Local, Label>,
    tag: Signal<Local, Tag>,
    report: Signal<Local, Report>,
    evidence: Signal<Local, Evidence>,
    sum: Signal<Local, Word<10>>,
    synchronizer: WideSynchronizer,
    decoder: ParallelDecoder,
    /// The tags, by the decoder's number for their codewords, and the number of the next. At most
    /// 16 are in use: 3 in the synchronizer's buffer, 8 in the decoder's, 2 decoded and 3 in its queue.
    tags: Ram<4, { Tag::BITS }>,
    number: Reg<Word<4>>,
    /// Expires when all codewords are in the decoder, whose count then mends an upset of that number.
    rested: Watchdog,
    leaving: DataReg<Tag>,
    /// Whether the beat on offer was on offer before, and a bit for each byte at the edge to come.
    repeated: Reg<bool>,
    at_edge: Reg<Word<8>>,
    /// The corrected bytes of a new beat but for a frame's last, and those of them at the edge.
    marked: Reg<Word<8>>,
    marked_early: Reg<Word<4>>,
    /// Their numbers so far in the frame.
    corrected: Reg<Word<10>>,
    corrected_early: Reg<Word<3>>,
    out: FrameOutput<64>,
    frame_width: Constant<Int>,
    whole_edge: Constant<Word<8>>,
    fade_bit: Constant<Int>,
    all_bytes: Constant<Word<8>>,
    last_bytes: Constant<Word<8>>,
}

impl WideTmRx {
    pub fn new(settings: &BlockCoreSettings, decoder: &DecoderSettings) -> Self {
        const { assert!(EDGE_BYTES == 4 && RUN_BYTES == 2) };
        let (link, code, bytes) = (settings.receiver.link(), decoder.code(), settings.frame_width);
        parts!(WideTmRx {
            synchronizer: WideSynchronizer::new(settings, code.padding_bits() > 0),
            decoder: ParallelDecoder::new(decoder, (LANES, bytes), Some(CORRECTED_BITS)),
            tags: Ram::new(16),
            rested: Watchdog::new(32),
            at_edge: Reg::reset_to(Word::new(15)),
            out: FrameOutput::new((link.frame_bytes(), bytes), Judge::new(link), true, false),
            frame_width: int(bytes),
            whole_edge: constant(15),
            fade_bit: int(clog2(faded_bytes(code))),
            all_bytes: constant((1 << bytes) - 1),
            last_bytes: constant((2 << ((link.frame_bytes() - 1) % bytes)) - 1),
        })
    }
}

impl Logic for WideTmRx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.synchronizer.s_axis);
        axis::join(&mut self.synchronizer.m_axis, &mut self.decoder.s_axis);
        axis::join(&mut self.decoder.m_axis, &mut self.out.s_axis);
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.m_axis.tkeep.next = self.all_bytes.val();
        if self.m_axis.tlast.val() {
            self.m_axis.tkeep.next = self.last_bytes.val();
        }

        self.label.next = self.decoder.m_axis.tuser.val().into();
        self.tags.write_enable.next = self.synchronizer.tagged.val();
        self.tags.write_address.next = self.number.q.val();
        self.tags.write_data.next = self.synchronizer.tag.val().into();
        self.tags.read_enable.next = true;
        self.tags.read_address.next = self.label.val().block;
        self.leaving.d.next = self.tags.read_data.val().into();
        self.rested.suspect.next = self.synchronizer.drained.val();
        if self.synchronizer.tagged.val() {
            self.number.d.next = self.number.q.val() + 1;
        } else if self.rested.expired.val() & self.synchronizer.drained.val() {
            self.number.d.next = self.decoder.block.val();
        }

        self.repeated.d.next = self.out.s_axis.tvalid.val() & !self.out.s_axis.tready.val();
        self.marked.d.next = 0.into();
        self.marked_early.d.next = 0.into();
        if self.out.s_axis.tvalid.val() & !self.repeated.q.val() {
            self.marked.d.next = self.label.val().corrected;
            if self.out.s_axis.tlast.val() {
                self.marked.d.next = self.label.val().corrected & (self.last_bytes.val() >> 1);
            }
            self.marked_early.d.next =
                (self.label.val().corrected & self.at_edge.q.val()).get_bits::<4>(0);
            self.at_edge.d.next = self.at_edge.q.val() >> self.frame_width.val().index();
        }
        self.sum.next = self.corrected.q.val();
        for i in 0..8 {
            self.sum.next = self.sum.val() + self.marked.q.val().get_bit(i);
        }
        self.corrected.d.next = self.sum.val();
        self.sum.next = bit_cast::<10>(self.corrected_early.q.val());
        for i in 0..4 {
            self.sum.next = self.sum.val() + self.marked_early.q.val().get_bit(i);
        }
        self.corrected_early.d.next = self.sum.val().get_bits::<3>(0);
        if self.out.closes.val() {
            self.at_edge.d.next = self.whole_edge.val();
            self.corrected.d.next = 0.into();
            self.corrected_early.d.next = 0.into();
        }

        self.tag.next = self.leaving.q.val();
        self.report.next = 0.into();
        self.report.next.position = self.tag.val().position;
        self.report.next.found = self.tag.val().found;
        self.report.next.inverted = self.tag.val().inverted;
        self.report.next.marker_errors = self.tag.val().errors;
        self.report.next.effort = bit_cast::<8>(self.label.val().iterations);
        self.evidence.next = 0.into();
        self.evidence.next.unsure = self.tag.val().astray;
        self.evidence.next.displaced = self.tag.val().astray;
        self.evidence.next.in_step = self.tag.val().in_step;
        self.evidence.next.certain =
            self.tag.val().in_step | (self.tag.val().found != Found::Flywheel);
        self.evidence.next.failed = self.label.val().failed;
        self.evidence.next.unconfirmed =
            self.tag.val().erased | (self.corrected.q.val() >> self.fade_bit.val().index()).any();
        self.evidence.next.run =
            self.tag.val().padding_inverted | (self.corrected_early.q.val() >> 1).any();
        self.evidence.next.corrected = self.evidence.val().run;
        self.evidence.next.dead = self.tag.val().dead;
        self.out.reported.next = true;
        self.out.report.next = self.report.val();
        self.out.evidence.next = self.evidence.val();
        self.out.lost.next = self.synchronizer.lost.val();

        self.locked.next = (self.synchronizer.status.val().state == SyncState::Lock)
            | (self.synchronizer.status.val().state == SyncState::Flywheel);
        self.sync_state.next = self.synchronizer.status.val().state.into();
        self.inverted.next = self.synchronizer.status.val().inverted;
        self.marker_errors.next = self.synchronizer.status.val().marker_errors;
        self.good_frames.next = self.out.good_frames.val();
        self.bad_frames.next = self.out.bad_frames.val();
        self.dropped_frames.next = self.out.dropped_frames.val();
    }
}
