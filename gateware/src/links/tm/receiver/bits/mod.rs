//! The front end that finds markers among hard bits: that of uncoded, convolutional, Reed-Solomon
//! and concatenated links.

mod aligner;
mod bar;
mod block_queue;
mod chooser;
mod collector;
mod detector;
mod echo;
mod follower;
mod less;
mod marker_finder;
mod marker_fit;
mod synchronizer;

use block_queue::BlockQueue;
pub(super) use detector::Detector;
use echo::Echo;
use spacefec_hdl::prelude::*;
use synchronizer::BitSynchronizer;

use super::CoreSettings;
use super::report::{Report, SyncStatus};
use super::verdict::Evidence;
use crate::codes::randomizer::Randomizer;
use crate::codes::reed_solomon::{Corrections, RsCorrector, Speed};

/// Turns soft symbols into bits, and those into frames (CCSDS 101.0-B-6, 2, 3, 5 and 6).
///
/// ```text
/// s_axis -> aligner -> Viterbi -> NRZ-M -> synchronizer -> buffer -+
///                                                                  |
///                      m_axis <- Reed-Solomon <- derandomizer <----+
/// ```
///
/// **Throughput:** a bit a clock, or a symbol a clock at width 1.
#[derive(LogicBlock, Parts)]
pub(super) struct BitFront {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// Frames, and whether the report and the evidence of the one on offer are known.
    pub m_axis: Source<8>,
    pub reported: Signal<Out, bool>,
    pub report: Signal<Out, Report>,
    pub evidence: Signal<Out, Evidence>,
    /// High in the clock in which a frame's last beat is taken.
    pub closes: Signal<In, bool>,
    /// A strobe for each frame that finds no room.
    pub lost: Signal<Out, bool>,
    pub status: Signal<Out, SyncStatus>,
    corrections: Signal<Local, Corrections>,
    detector: Detector,
    synchronizer: BitSynchronizer,
    queue: BlockQueue,
    derandomizer: Chain<8, 8>,
    corrector: Vec<RsCorrector>,
    echo: Vec<Echo>,
    may_strain: Constant<bool>,
    strain: Constant<Word<8>>,
}

impl BitFront {
    pub fn new(settings: &CoreSettings) -> Self {
        let receiver = &settings.receiver;
        let mut derandomizer = Chain::default();
        if let Some(sequence) = receiver.randomizer() {
            derandomizer.push("lfsr", Randomizer::new(sequence, 8));
        }
        let corrector =
            settings.reed_solomon().map(|code| RsCorrector::new(code, Speed::BitAClock));
        parts!(BitFront {
            detector: Detector::new(settings),
            synchronizer: BitSynchronizer::new(receiver),
            queue: BlockQueue::new(receiver.rules(), settings.never_stall),
            derandomizer,
            corrector: Vec::from_iter(corrector),
            echo: Vec::from_iter(receiver.may_echo().then(Echo::new)),
            may_strain: Constant::new(receiver.strain().is_some()),
            strain: constant(receiver.strain().unwrap_or(0)),
        })
    }
}

impl Logic for BitFront {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.detector.s_axis);
        self.detector.room.next = self.queue.room.val();
        self.synchronizer.bits.next = self.detector.bits.val();
        self.queue.blocks.next = self.synchronizer.blocks.val();
        self.queue.sighting.next = self.synchronizer.sighting.val();
        self.queue.behind.next = self.synchronizer.behind.val();
        axis::join(&mut self.queue.m_axis, &mut self.derandomizer.s_axis);
        axis::link(&mut self.m_axis, &mut self.derandomizer.m_axis);
        self.reported.next = self.queue.known.val();
        self.report.next = self.queue.report.val();
        self.evidence.next = self.queue.evidence.val();
        for k in 0..self.corrector.len() {
            axis::join(&mut self.derandomizer.m_axis, &mut self.corrector[k].s_axis);
            axis::link(&mut self.m_axis, &mut self.corrector[k].m_axis);
            self.corrections.next = self.corrector[k].m_axis.tuser.val().into();
            self.report.next.effort = self.corrections.val().total;
            self.evidence.next.failed = self.corrections.val().failed;
            self.evidence.next.run = self.corrections.val().run;
            self.evidence.next.strained =
                self.may_strain.val() & (self.corrections.val().total == self.strain.val());
            self.evidence.next.corrected = self.corrections.val().total.any();
            self.evidence.next.unconfirmed = false;
        }
        for k in 0..self.echo.len() {
            self.echo[k].data.next = self.m_axis.tdata.val();
            self.echo[k].taken.next = self.m_axis.tvalid.val() & self.m_axis.tready.val();
            self.echo[k].last.next = self.m_axis.tlast.val();
            self.evidence.next.run = self.corrections.val().run | self.echo[k].found.val();
        }
        self.queue.pop.next = self.closes.val();
        self.queue.vacant.next = self.derandomizer.m_axis.tready.val()
            & !self.derandomizer.m_axis.tvalid.val()
            & !self.m_axis.tvalid.val();
        self.lost.next = self.queue.lost.val();
        self.status.next = self.synchronizer.status.val();
    }
}
