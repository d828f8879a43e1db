//! The receiver of turbo and LDPC links.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::Coding;
use spacefec_model::links::tm::verdict::Judge;

use super::decoder::BlockDecoder;
use super::deframer::Deframer;
use super::synchronizer::{SoftSynchronizer, extra};
use super::{BlockCoreSettings, CONFIDENCE, ITERATIONS};
use crate::links::tm::receiver::{FrameOutput, OutputSettings};
use crate::links::tm::verdict::EvidenceOut;

/// Turns soft channel symbols into checked transfer frames (CCSDS 101.0-B-6, 4, 5 and 6).
///
/// ```text
/// s_axis -> synchronizer -+-> decoder -+-> deframer (sliced only) -> verdict -> buffer -> m_axis
///                         +- reports --+
/// ```
///
/// Nothing feeds back, so the frames do not depend on stalls.
///
/// **Throughput:** the decoder's.
#[derive(LogicBlock, Parts, Core)]
pub(super) struct BlockRx {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// `tuser`: Bit 0: the frame is bad; bit 6: it is unchecked; also polarity, sync state, fault,
    /// marker errors, iterations, position and, with --turbo, confidence.
    pub m_axis: Source<8, 64>,
    /// The synchronizer is in lock or on the flywheel.
    pub locked: Signal<Out, bool>,
    /// 0 in search, 1 in check, 2 in lock, 3 on the flywheel.
    pub sync_state: Signal<Out, Word<2>>,
    /// The marker of the latest codeword came inverted.
    pub inverted: Signal<Out, bool>,
    /// Wrong symbols in that marker.
    pub marker_errors: Signal<Out, Word<8>>,
    /// Frames sent without a fault, unchecked ones included; wraps.
    pub good_frames: EventCount,
    /// Frames sent with m_axis_tuser[0] set; wraps.
    pub bad_frames: EventCount,
    /// Whole frames or codewords dropped for want of room; wraps.
    pub dropped_frames: EventCount,
    /// What the synchronizer says of the codeword that is leaving the decoder, and its `tuser` but
    /// for the verdict.
    sighting: Signal<Local, Word<56>>,
    report: Signal<Local, Word<64>>,
    /// Whether that is known, whether the flywheel stood in for its marker, and whether its bytes
    /// are worthless.
    known: Signal<Local, bool>,
    coasted: Signal<Local, bool>,
    spoiled: Signal<Local, bool>,
    synchronizer: SoftSynchronizer,
    decoder: BlockDecoder,
    deframer: Vec<Deframer>,
    out: FrameOutput,
    whole_frames: Constant<bool>,
    confirms: Constant<bool>,
    slips_decode: Constant<bool>,
    iterations_at: Constant<Int>,
    confidence_at: Constant<Int>,
    in_step_at: Constant<Int>,
    astray_at: Constant<Int>,
    unsure_at: Constant<Int>,
    first_at: Constant<Int>,
    after_loss_at: Constant<Int>,
}

impl BlockRx {
    pub(super) fn new(settings: &BlockCoreSettings) -> Self {
        let (receiver, never_stall) = (&settings.receiver, settings.never_stall);
        let (link, frame_bytes) = (receiver.link(), receiver.link().frame_bytes());
        let sliced = matches!(link.coding(), Coding::SlicedLdpc { .. });
        let rules = receiver.rules();
        parts!(BlockRx {
            synchronizer: SoftSynchronizer::new(receiver, settings.width, never_stall),
            decoder: BlockDecoder::new(receiver.decoding(), never_stall),
            deframer: sliced.then(|| Deframer::new(frame_bytes)).into_iter().collect(),
            out: FrameOutput::new(OutputSettings {
                frame_bytes,
                judge: Judge::new(link),
                coded: true,
                never_stall,
            }),
            whole_frames: Constant::new(!sliced),
            confirms: Constant::new(rules.looks_behind),
            slips_decode: Constant::new(rules.slips_decode),
            iterations_at: int(ITERATIONS),
            confidence_at: int(CONFIDENCE),
            in_step_at: int(extra::IN_STEP),
            astray_at: int(extra::ASTRAY),
            unsure_at: int(extra::UNSURE),
            first_at: int(extra::FIRST),
            after_loss_at: int(extra::AFTER_LOSS),
        })
    }
}

impl Logic for BlockRx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.synchronizer.s_axis);
        axis::join(&mut self.synchronizer.m_axis, &mut self.decoder.s_axis);
        self.synchronizer.decoder_idle.next = self.decoder.idle.val();
        axis::link(&mut self.m_axis, &mut self.out.m_axis);
        self.known.next =
            self.synchronizer.reports.tvalid.val() | !self.synchronizer.owes_report.val();
        self.synchronizer.reports.tready.next = self.decoder.m_axis.tvalid.val()
            & self.decoder.m_axis.tready.val()
            & self.decoder.m_axis.tlast.val();

        self.sighting.next = self.synchronizer.reports.tdata.val();
        self.report.next = (bit_cast::<64>(self.sighting.val().get_bits::<32>(24)) << 24)
            | (self.sighting.val().get_bits::<64>(0) & 65294)
            | (bit_cast::<64>(self.decoder.outcome.val().get_bits::<7>(1))
                << self.iterations_at.val().index())
            | (self.decoder.outcome.val().get_bits::<64>(8) << self.confidence_at.val().index());
        self.coasted.next = self.sighting.val().get_bit(3);
        self.spoiled.next = self.decoder.outcome.val().get_bit(0)
            | self.sighting.val().get_bit(0)
            | (self.sighting.val().get_bit(self.astray_at.val().index())
                & self.decoder.inverted.val());

        self.out.report.next = self.report.val();
        self.out.evidence.in_step.next = self.sighting.val().get_bit(self.in_step_at.val().index());
        self.out.evidence.certain.next =
            !self.coasted.val() | self.sighting.val().get_bit(self.in_step_at.val().index());
        self.out.evidence.unsure.next = self.sighting.val().get_bit(self.unsure_at.val().index());
        self.out.evidence.displaced.next =
            self.sighting.val().get_bit(self.astray_at.val().index());
        self.out.evidence.broken.next = false;
        self.out.evidence.failed.next = self.decoder.outcome.val().get_bit(0);
        self.out.evidence.strained.next = false;
        self.out.evidence.unconfirmed.next = !self.confirms.val() | self.decoder.faded.val();
        self.out.evidence.run.next = self.decoder.run.val() | self.decoder.inverted.val();
        self.out.evidence.corrected.next = self.decoder.run.val() | self.decoder.inverted.val();
        self.out.evidence.dead.next = self.sighting.val().get_bit(0);
        if self.whole_frames.val() {
            axis::join(&mut self.decoder.m_axis, &mut self.out.s_axis);
            self.out.s_axis.tvalid.next = self.decoder.m_axis.tvalid.val() & self.known.val();
            self.decoder.m_axis.tready.next = self.out.s_axis.tready.val() & self.known.val();
        }
        for i in 0..self.deframer.len() {
            axis::join(&mut self.decoder.m_axis, &mut self.deframer[i].s_axis);
            self.deframer[i].s_axis.tvalid.next =
                self.decoder.m_axis.tvalid.val() & self.known.val();
            axis::join(&mut self.deframer[i].m_axis, &mut self.out.s_axis);
            EvidenceOut::join(&mut self.deframer[i].evidence, &mut self.out.evidence);
            self.out.report.next = self.deframer[i].frame_report.val();
            self.deframer[i].slice_report.next = self.report.val();
            self.deframer[i].spoiled.next = self.spoiled.val();
            self.deframer[i].unconfirmed.next = self.decoder.faded.val()
                | self.sighting.val().get_bit(self.unsure_at.val().index())
                | (self.slips_decode.val() & self.coasted.val())
                | (self.decoder.inverted.val()
                    & !self.sighting.val().get_bit(self.in_step_at.val().index()));
            // With neither a marker nor the code to show for it, nothing was sent here.
            self.deframer[i].absent.next = self.coasted.val() & self.spoiled.val();
            self.deframer[i].opens_block.next =
                self.sighting.val().get_bit(self.first_at.val().index());
            self.deframer[i].out_of_step.next = self.synchronizer.reports.tlast.val();
            self.deframer[i].after_loss.next =
                self.sighting.val().get_bit(self.after_loss_at.val().index());
            self.deframer[i].quiet.next = !(self.synchronizer.state.val().any()
                | self.synchronizer.reports.tvalid.val()
                | self.synchronizer.owes_report.val());
        }
        self.out.reported.next = true;
        self.out.lost.next = self.synchronizer.lost.val();

        self.locked.next = self.synchronizer.state.val().get_bit(1);
        self.sync_state.next = self.synchronizer.state.val();
        self.inverted.next = self.synchronizer.inverted.val();
        self.marker_errors.next = self.synchronizer.marker_errors.val();
        self.good_frames.next = self.out.good_frames.val();
        self.bad_frames.next = self.out.bad_frames.val();
        self.dropped_frames.next = self.out.dropped_frames.val();
    }
}
