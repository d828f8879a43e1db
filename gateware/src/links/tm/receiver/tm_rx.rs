//! The whole receiver.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::verdict::Judge;

use super::CoreSettings;
use super::bits::{BitFront, Detector};
use super::output::FrameOutput;
use super::report::{Report, SyncState, SyncStatus};
use super::soft::{BlockCoreSettings, SoftFront};
use crate::codes::chip_joiner::ChipJoiner;
use crate::codes::reed_solomon::{RsCorrector, Speed};

/// Turns soft channel symbols into checked transfer frames (CCSDS 101.0-B-6).
///
/// ```text
/// s_axis -> front end -> verdict -> buffer -> m_axis
/// ```
///
/// The front end of a turbo or LDPC link finds markers among soft symbols, and that of any other
/// among bits. Nothing feeds back, so the frames do not depend on stalls.
///
/// **Throughput:** the front end's.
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
    status: Signal<Local, SyncStatus>,
    sent: Signal<Local, Report>,
    joiner: Vec<ChipJoiner>,
    /// One of the two front ends.
    bits: Vec<BitFront>,
    soft: Vec<SoftFront>,
    out: FrameOutput<8>,
    corrected: Vec<Reg<Word<32>>>,
}

impl TmRx {
    /// The most clocks for which a receiver that has work sends and takes nothing.
    pub fn longest_silence(settings: &CoreSettings) -> usize {
        let decoding =
            settings.reed_solomon().map_or(0, |code| RsCorrector::latency(code, Speed::BitAClock));
        4 * Detector::flush_pairs(settings)
            + 2 * decoding
            + 3 * settings.receiver.rules().codeblock_bytes
            + 100
    }

    /// A receiver for a link without turbo or LDPC code.
    pub fn new(settings: &CoreSettings) -> Self {
        let (judge, coded) = (settings.receiver.judge(), settings.reed_solomon().is_some());
        parts!(TmRx {
            joiner: ChipJoiner::of(settings.chips),
            bits: vec![BitFront::new(settings)],
            soft: Vec::new(),
            out: FrameOutput::new((settings.frame_bytes(), 1), judge, coded, settings.never_stall),
            corrected: Vec::from_iter(coded.then(Reg::default)),
        })
    }

    /// A receiver for a turbo or LDPC link.
    pub fn iterative(settings: &BlockCoreSettings) -> Self {
        let link = settings.receiver.link();
        parts!(TmRx {
            joiner: ChipJoiner::of(settings.chips),
            bits: Vec::new(),
            soft: vec![SoftFront::new(settings)],
            out: FrameOutput::new(
                (link.frame_bytes(), 1),
                Judge::new(link),
                true,
                settings.never_stall
            ),
            corrected: Vec::new(),
        })
    }
}

impl Logic for TmRx {
    #[hdl_gen]
    fn update(&mut self) {
        for k in 0..self.bits.len() {
            axis::link(&mut self.s_axis, &mut self.bits[k].s_axis);
            for j in 0..self.joiner.len() {
                axis::link(&mut self.s_axis, &mut self.joiner[j].s_axis);
                axis::join(&mut self.joiner[j].m_axis, &mut self.bits[k].s_axis);
            }
            axis::join(&mut self.bits[k].m_axis, &mut self.out.s_axis);
            self.bits[k].closes.next = self.out.closes.val();
            self.out.reported.next = self.bits[k].reported.val();
            self.out.report.next = self.bits[k].report.val();
            self.out.evidence.next = self.bits[k].evidence.val();
            self.out.lost.next = self.bits[k].lost.val();
            self.status.next = self.bits[k].status.val();
        }
        for k in 0..self.soft.len() {
            axis::link(&mut self.s_axis, &mut self.soft[k].s_axis);
            for j in 0..self.joiner.len() {
                axis::link(&mut self.s_axis, &mut self.joiner[j].s_axis);
                axis::join(&mut self.joiner[j].m_axis, &mut self.soft[k].s_axis);
            }
            axis::join(&mut self.soft[k].m_axis, &mut self.out.s_axis);
            self.out.reported.next = true;
            self.out.report.next = self.soft[k].report.val();
            self.out.evidence.next = self.soft[k].evidence.val();
            self.out.lost.next = self.soft[k].lost.val();
            self.status.next = self.soft[k].status.val();
        }
        axis::link(&mut self.m_axis, &mut self.out.m_axis);

        self.corrected_symbols.next = 0.into();
        for k in 0..self.corrected.len() {
            self.sent.next = self.out.m_axis.tuser.val().into();
            self.corrected_symbols.next = self.corrected[k].q.val();
            if self.out.passed.val() {
                self.corrected[k].d.next =
                    self.corrected[k].q.val() + bit_cast::<32>(self.sent.val().effort);
            }
        }
        self.locked.next = (self.status.val().state == SyncState::Lock)
            | (self.status.val().state == SyncState::Flywheel);
        self.sync_state.next = self.status.val().state.into();
        self.inverted.next = self.status.val().inverted;
        self.marker_errors.next = self.status.val().marker_errors;
        self.good_frames.next = self.out.good_frames.val();
        self.bad_frames.next = self.out.bad_frames.val();
        self.dropped_frames.next = self.out.dropped_frames.val();
    }
}
