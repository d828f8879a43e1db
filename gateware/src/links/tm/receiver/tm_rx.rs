//! The receiver of uncoded, convolutional, Reed-Solomon and concatenated links.

use spacefec_hdl::prelude::*;

use super::block_queue::BlockQueue;
use super::detector::Detector;
use super::echo::Echo;
use super::synchronizer::{BlocksOut, Synchronizer};
use super::{CoreSettings, FrameOutput, OutputSettings};
use crate::codes::convolutional::viterbi::DecodedOut;
use crate::codes::randomizer::Randomizer;
use crate::codes::reed_solomon::{Corrector, Speed};
use crate::links::tm::verdict::EvidenceOut;

/// Turns soft channel symbols into checked transfer frames (CCSDS 101.0-B-6, 2, 3, 5 and 6).
///
/// ```text
/// s_axis -> aligner -> Viterbi -> NRZ-M -> synchronizer -> buffer -+
///                                                                  |
/// m_axis <- buffer <- verdict <- Reed-Solomon <- derandomizer <----+
/// ```
///
/// Nothing feeds back, so the frames do not depend on stalls.
///
/// **Throughput:** a bit a clock, or a symbol a clock at width 1.
#[derive(LogicBlock, Parts, Core)]
pub struct TmRx {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Soft symbols; `tlast` ends the stream.
    pub s_axis: Sink<16>,
    /// Frames, bad ones included.
    ///
    /// `tuser`: Bit 0: the frame is bad; bit 6: it is unchecked; also polarity, sync state, fault,
    /// marker errors, corrections, position.
    pub m_axis: Source<8, 64>,
    /// The synchronizer is in lock or on the flywheel.
    pub locked: Signal<Out, bool>,
    /// 0 in search, 1 in check, 2 in lock, 3 on the flywheel.
    pub sync_state: Signal<Out, Word<2>>,
    /// The latest marker came inverted.
    pub inverted: Signal<Out, bool>,
    /// Wrong bits in the latest marker.
    pub marker_errors: Signal<Out, Word<8>>,
    /// Reed-Solomon symbols corrected in good frames; wraps.
    pub corrected_symbols: EventCount,
    /// Frames sent without a fault, unchecked ones included; wraps.
    pub good_frames: EventCount,
    /// Frames sent with m_axis_tuser[0] set; wraps.
    pub bad_frames: EventCount,
    /// Whole frames dropped for want of room; wraps.
    pub dropped_frames: EventCount,
    detector: Detector,
    synchronizer: Synchronizer,
    queue: BlockQueue,
    derandomizer: Chain<8, 8>,
    corrector: Vec<Corrector>,
    echo: Vec<Echo>,
    out: FrameOutput,
    corrected: Reg<Word<32>>,
    may_strain: Constant<bool>,
    strain: Constant<Word<8>>,
}

impl TmRx {
    /// The most clocks for which a receiver that has work sends and takes nothing.
    pub fn longest_silence(settings: &CoreSettings) -> usize {
        let decoding =
            settings.reed_solomon().map_or(0, |code| Corrector::latency(code, Speed::BitAClock));
        4 * Detector::flush_pairs(settings)
            + 2 * decoding
            + 3 * settings.receiver.rules().codeblock_bytes
            + 100
    }

    /// A receiver that is searching.
    pub fn new(settings: &CoreSettings) -> Self {
        let (receiver, never_stall) = (&settings.receiver, settings.never_stall);
        let mut derandomizer = Chain::default();
        if let Some(sequence) = receiver.randomizer() {
            derandomizer.push("lfsr", Randomizer::new(sequence, 8));
        }
        parts!(TmRx {
            detector: Detector::new(settings),
            synchronizer: Synchronizer::new(receiver),
            queue: BlockQueue::new(receiver.rules(), never_stall),
            derandomizer,
            corrector: settings
                .reed_solomon()
                .map(|code| Corrector::new(code, Speed::BitAClock))
                .into_iter()
                .collect(),
            echo: Vec::from_iter(receiver.may_echo().then(Echo::new)),
            out: FrameOutput::new(OutputSettings {
                frame_bytes: settings.frame_bytes(),
                judge: receiver.judge(),
                coded: settings.reed_solomon().is_some(),
                never_stall,
            }),
            may_strain: Constant::new(receiver.strain().is_some()),
            strain: constant(receiver.strain().unwrap_or(0)),
        })
    }
}

impl Logic for TmRx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.detector.s_axis);
        self.detector.room.next = self.queue.room.val();
        DecodedOut::join(&mut self.detector.bits, &mut self.synchronizer.bits);
        BlocksOut::join(&mut self.synchronizer.blocks, &mut self.queue.blocks);
        axis::join(&mut self.queue.m_axis, &mut self.derandomizer.s_axis);
        axis::join(&mut self.derandomizer.m_axis, &mut self.out.s_axis);
        self.out.reported.next = self.queue.known.val();
        self.out.report.next = self.queue.report.val();
        EvidenceOut::join(&mut self.queue.evidence, &mut self.out.evidence);
        for k in 0..self.corrector.len() {
            axis::join(&mut self.derandomizer.m_axis, &mut self.corrector[k].s_axis);
            axis::join(&mut self.corrector[k].m_axis, &mut self.out.s_axis);
            self.out.report.next =
                self.queue.report.val() | ((self.corrector[k].m_axis.tuser.val() & 65280) << 8);
            self.out.evidence.failed.next = self.corrector[k].m_axis.tuser.val().get_bit(0);
            self.out.evidence.run.next = self.corrector[k].m_axis.tuser.val().get_bit(1);
            self.out.evidence.strained.next = self.may_strain.val()
                & (self.corrector[k].m_axis.tuser.val().get_bits::<8>(8) == self.strain.val());
            self.out.evidence.corrected.next =
                self.corrector[k].m_axis.tuser.val().get_bits::<8>(8).any();
            self.out.evidence.unconfirmed.next = false;
        }
        for k in 0..self.echo.len() {
            self.echo[k].data.next = self.out.s_axis.tdata.val();
            self.echo[k].taken.next = self.out.s_axis.tvalid.val() & self.out.s_axis.tready.val();
            self.echo[k].last.next = self.out.s_axis.tlast.val();
            self.out.evidence.run.next =
                self.corrector[k].m_axis.tuser.val().get_bit(1) | self.echo[k].found.val();
        }
        self.out.lost.next = self.queue.lost.val();
        self.queue.pop.next = self.out.closes.val();
        self.queue.vacant.next = self.derandomizer.m_axis.tready.val()
            & !self.derandomizer.m_axis.tvalid.val()
            & !self.out.s_axis.tvalid.val();
        axis::link(&mut self.m_axis, &mut self.out.m_axis);

        if self.out.passed.val() {
            self.corrected.d.next =
                self.corrected.q.val() + (self.out.m_axis.tuser.val().get_bits::<32>(16) & 255);
        }
        self.corrected_symbols.next = self.corrected.q.val();
        self.locked.next = self.synchronizer.state.val().get_bit(1);
        self.sync_state.next = self.synchronizer.state.val();
        self.inverted.next = self.synchronizer.inverted.val();
        self.marker_errors.next = self.synchronizer.marker_errors.val();
        self.good_frames.next = self.out.good_frames.val();
        self.bad_frames.next = self.out.bad_frames.val();
        self.dropped_frames.next = self.out.dropped_frames.val();
    }
}
