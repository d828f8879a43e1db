//! The front end that finds markers among soft symbols: that of turbo and LDPC links.

mod bar;
mod decoder;
mod deframer;
mod dossier;
mod extractor;
mod feeder;
mod rail;
mod ruler;
mod scorer;
mod sequel;
mod settings;
mod synchronizer;
mod thresholds;
mod traces;
mod tracker;

use decoder::IterativeDecoder;
use deframer::SliceDeframer;
use sequel::Surroundings;
pub use settings::BlockCoreSettings;
use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::Coding;
pub(crate) use synchronizer::SoftSynchronizer;

use super::report::{Found, Report, SyncState, SyncStatus};
use super::verdict::Evidence;
use crate::codes::outcome::Outcome;

/// Cuts soft symbols into codewords, and decodes those into frames (CCSDS 101.0-B-6, 4, 5 and 6).
///
/// ```text
/// s_axis -> synchronizer -+-> decoder -+-> deframer (sliced only) -> m_axis
///                         +- reports --+
/// ```
///
/// **Throughput:** the decoder's.
#[derive(LogicBlock, Parts)]
pub(super) struct SoftFront {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<16>,
    /// Frames, each with its report and its evidence.
    pub m_axis: Source<8>,
    pub report: Signal<Out, Report>,
    pub evidence: Signal<Out, Evidence>,
    /// A strobe for each codeword that finds no room.
    pub lost: Signal<Out, bool>,
    pub status: Signal<Out, SyncStatus>,
    /// What the synchronizer and the decoder say of the codeword that is leaving the decoder.
    around: Signal<Local, Surroundings>,
    outcome: Signal<Local, Outcome>,
    /// Whether that is known, and whether the flywheel stood in for its marker.
    known: Signal<Local, bool>,
    coasted: Signal<Local, bool>,
    slice: Signal<Local, deframer::Slice>,
    /// Whether a message has just left, whose report is now taken.
    has_left: Reg<bool>,
    synchronizer: SoftSynchronizer,
    decoder: IterativeDecoder,
    deframer: Vec<SliceDeframer>,
    confirms: Constant<bool>,
    slips_decode: Constant<bool>,
}

impl SoftFront {
    pub fn new(settings: &BlockCoreSettings) -> Self {
        let (receiver, never_stall) = (&settings.receiver, settings.never_stall);
        let (link, rules) = (receiver.link(), receiver.rules());
        let sliced = matches!(link.coding(), Coding::SlicedLdpc { .. });
        parts!(SoftFront {
            synchronizer: SoftSynchronizer::new(receiver, settings.width, never_stall),
            decoder: IterativeDecoder::new(receiver.decoding(), never_stall),
            deframer: Vec::from_iter(sliced.then(|| SliceDeframer::new(link.frame_bytes()))),
            confirms: Constant::new(rules.looks_behind),
            slips_decode: Constant::new(rules.slips_decode),
        })
    }
}

impl Logic for SoftFront {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.synchronizer.s_axis);
        axis::join(&mut self.synchronizer.m_axis, &mut self.decoder.s_axis);
        axis::link(&mut self.m_axis, &mut self.decoder.m_axis);
        self.synchronizer.decoder_idle.next = self.decoder.idle.val();
        self.known.next = !self.has_left.q.val()
            & (self.synchronizer.reports.tvalid.val() | !self.synchronizer.owes_report.val());
        self.m_axis.tvalid.next = self.decoder.m_axis.tvalid.val() & self.known.val();
        self.decoder.m_axis.tready.next = self.m_axis.tready.val() & self.known.val();
        self.synchronizer.reports.tready.next = self.has_left.q.val();
        self.has_left.d.next = self.decoder.m_axis.tvalid.val()
            & self.decoder.m_axis.tready.val()
            & self.decoder.m_axis.tlast.val();
        self.lost.next = self.synchronizer.lost.val();
        self.status.next = self.synchronizer.status.val();

        self.around.next = self.synchronizer.reports.tuser.val().into();
        self.outcome.next = self.decoder.m_axis.tuser.val().into();
        self.report.next = self.synchronizer.reports.tdata.val().into();
        self.report.next.effort = bit_cast::<8>(self.outcome.val().iterations);
        self.report.next.confidence = self.outcome.val().confidence;
        self.coasted.next = self.report.val().found == Found::Flywheel;
        self.evidence.next.unsure = self.around.val().unsure;
        self.evidence.next.displaced = self.around.val().astray;
        self.evidence.next.broken = false;
        self.evidence.next.in_step = self.around.val().in_step;
        self.evidence.next.certain = !self.coasted.val() | self.around.val().in_step;
        self.evidence.next.failed = self.outcome.val().failed;
        self.evidence.next.strained = false;
        self.evidence.next.unconfirmed = !self.confirms.val() | self.decoder.faded.val();
        self.evidence.next.corrected = self.decoder.run.val() | self.decoder.inverted.val();
        self.evidence.next.run = self.evidence.val().corrected;
        self.evidence.next.dead = self.around.val().dead;

        for i in 0..self.deframer.len() {
            self.slice.next.report = self.report.val();
            self.slice.next.spoiled = self.outcome.val().failed
                | self.around.val().dead
                | (self.around.val().astray & self.decoder.inverted.val());
            self.slice.next.unconfirmed = self.decoder.faded.val()
                | self.around.val().unsure
                | (self.slips_decode.val() & self.coasted.val())
                | (self.decoder.inverted.val() & !self.around.val().in_step);
            // With neither a marker nor the code to show for it, nothing was sent here.
            self.slice.next.absent = self.coasted.val() & self.slice.val().spoiled;
            self.slice.next.opens_block = self.around.val().first;
            self.slice.next.out_of_step = self.synchronizer.reports.tlast.val();
            self.slice.next.after_loss = self.around.val().after_loss;
            self.deframer[i].slice.next = self.slice.val();
            self.deframer[i].quiet.next = (self.status.val().state == SyncState::Search)
                & !(self.synchronizer.reports.tvalid.val() | self.synchronizer.owes_report.val());
            axis::join(&mut self.decoder.m_axis, &mut self.deframer[i].s_axis);
            self.deframer[i].s_axis.tvalid.next =
                self.decoder.m_axis.tvalid.val() & self.known.val();
            axis::link(&mut self.m_axis, &mut self.deframer[i].m_axis);
            self.report.next = self.deframer[i].report.val();
            self.evidence.next = self.deframer[i].evidence.val();
        }
    }
}
