//! The receiver of turbo and LDPC links.

use spacefec_model::links::tm::Coding;

use super::decoder::BlockDecoder;
use super::deframer::Deframer;
use super::synchronizer::SoftSynchronizer;
use super::{BlockCoreSettings, CONFIDENCE, ITERATIONS};
use crate::hdl::*;
use crate::links::tm::receiver::{FrameOutput, OutputSettings};

/// Turns soft channel symbols into checked transfer frames (CCSDS 101.0-B-6, 4, 5 and 6).
///
/// ```text
/// s_axis -> synchronizer -+-> decoder -+-> deframer (sliced only) -> FECF -> buffer -> m_axis
///                         +- reports --+
/// ```
///
/// Nothing feeds back, so the frames do not depend on stalls.
///
/// **Throughput:** the decoder's.
#[derive(LogicBlock)]
pub(super) struct BlockRx {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    pub m_axis: Source<8>,
    pub m_axis_tuser: Signal<Out, Word<64>>,
    pub locked: Signal<Out, bool>,
    pub sync_state: Signal<Out, Word<2>>,
    pub inverted: Signal<Out, bool>,
    pub marker_errors: Signal<Out, Word<8>>,
    pub good_frames: Signal<Out, Word<32>>,
    pub bad_frames: Signal<Out, Word<32>>,
    pub dropped_frames: Signal<Out, Word<32>>,
    /// The `tuser` of the codeword that is leaving the decoder, then that of the frame; bit 0 is clear.
    report: Signal<Local, Word<64>>,
    /// Whether neither a marker nor the code shows that this codeword was sent.
    absent: Signal<Local, bool>,
    synchronizer: SoftSynchronizer,
    decoder: BlockDecoder,
    deframer: Vec<Deframer>,
    out: FrameOutput,
    whole_frames: Constant<bool>,
    iterations_at: Constant<Int>,
    confidence_at: Constant<Int>,
}

impl BlockRx {
    pub(super) fn new(settings: &BlockCoreSettings) -> Self {
        let (receiver, never_stall) = (&settings.receiver, settings.never_stall);
        let (link, frame_bytes) = (receiver.link(), receiver.link().frame_bytes());
        let sliced = matches!(link.coding(), Coding::SlicedLdpc { .. });
        Self {
            clock: Signal::default(),
            s_axis: Sink::default(),
            m_axis: Source::default(),
            m_axis_tuser: Signal::default(),
            locked: Signal::default(),
            sync_state: Signal::default(),
            inverted: Signal::default(),
            marker_errors: Signal::default(),
            good_frames: Signal::default(),
            bad_frames: Signal::default(),
            dropped_frames: Signal::default(),
            report: Signal::default(),
            absent: Signal::default(),
            synchronizer: SoftSynchronizer::new(receiver, settings.width, never_stall),
            decoder: BlockDecoder::new(receiver.decoding(), never_stall),
            deframer: sliced.then(|| Deframer::new(frame_bytes)).into_iter().collect(),
            out: FrameOutput::new(OutputSettings {
                frame_bytes,
                fecf: link.fecf(),
                checked: true,
                never_stall,
            }),
            whole_frames: Constant::new(!sliced),
            iterations_at: int(ITERATIONS),
            confidence_at: int(CONFIDENCE),
        }
    }
}

impl Logic for BlockRx {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, synchronizer, decoder, out);
        Sink::<16>::link(&mut self.s_axis, &mut self.synchronizer.s_axis);
        Source::<8>::join(&mut self.synchronizer.m_axis, &mut self.decoder.s_axis);
        self.synchronizer.decoder_idle.next = self.decoder.idle.val();
        Source::<8>::link(&mut self.m_axis, &mut self.out.m_axis);
        self.synchronizer.reports.tready.next = self.decoder.m_axis.tvalid.val()
            & self.decoder.m_axis.tready.val()
            & self.decoder.m_axis.tlast.val();

        self.report.next = bit_cast::<64>(self.synchronizer.reports.tdata.val())
            .replace_bit(0, false)
            | (bit_cast::<64>(self.decoder.outcome.val().get_bits::<7>(1))
                << self.iterations_at.val().index())
            | (self.decoder.outcome.val().get_bits::<64>(8) << self.confidence_at.val().index());
        if self.synchronizer.reports.tdata.val().get_bit(0) {
            self.report.next = self.report.val().replace_bit(5, true);
        } else {
            self.report.next =
                self.report.val().replace_bit(4, self.decoder.outcome.val().get_bit(0));
        }
        self.absent.next = self.report.val().get_bit(3) & self.report.val().get_bits::<2>(4).any();

        self.out.certain.next = !(self.whole_frames.val() & self.absent.val());
        if self.whole_frames.val() {
            Source::<8>::join(&mut self.decoder.m_axis, &mut self.out.s_axis);
        }
        for i in 0..self.deframer.len() {
            self.deframer[i].clock.next = self.clock.val();
            Source::<8>::join(&mut self.decoder.m_axis, &mut self.deframer[i].s_axis);
            Source::<8>::join(&mut self.deframer[i].m_axis, &mut self.out.s_axis);
            self.deframer[i].slice_report.next = self.report.val();
            self.deframer[i].after_gap.next = self.synchronizer.reports.tlast.val();
            self.deframer[i].absent.next = self.absent.val();
            self.report.next = self.deframer[i].frame_report.val();
        }
        self.out.reported.next = true;
        self.out.report.next = self.report.val().replace_bit(4, false).replace_bit(5, false);
        self.out.code_failed.next = self.report.val().get_bit(4);
        self.out.sync_failed.next = self.report.val().get_bit(5);
        self.out.lost.next = self.synchronizer.lost.val();

        self.m_axis_tuser.next = self.out.m_axis_tuser.val();
        self.locked.next = self.synchronizer.state.val().get_bit(1);
        self.sync_state.next = self.synchronizer.state.val();
        self.inverted.next = self.synchronizer.inverted.val();
        self.marker_errors.next = self.synchronizer.marker_errors.val();
        self.good_frames.next = self.out.good_frames.val();
        self.bad_frames.next = self.out.bad_frames.val();
        self.dropped_frames.next = self.out.dropped_frames.val();
    }
}

core_ports!(
    BlockRx,
    outputs {
        m_axis_tuser: "Bit 0: the frame is bad; above it polarity, sync state, fault, marker errors, iterations, position and, with --turbo, confidence",
        locked: "The synchronizer is in lock or on the flywheel",
        sync_state: "0 in search, 1 in check, 2 in lock, 3 on the flywheel",
        inverted: "The marker of the latest codeword came inverted",
        marker_errors: "Wrong symbols in that marker",
        good_frames: "Frames sent without a fault; wraps",
        bad_frames: "Frames sent with m_axis_tuser[0] set; wraps",
        dropped_frames: "Whole frames or codewords dropped for want of room; wraps",
    }
);
