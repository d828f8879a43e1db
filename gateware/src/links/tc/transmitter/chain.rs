//! The sending end's procedures in a row (CCSDS 230.1-G-1, figure 2-2).

use spacefec_hdl::prelude::*;
use spacefec_model::codes::nrz_m::Nrz;
use spacefec_model::links::ChannelSide;
use spacefec_model::links::tc::{Coding, Settings};

use super::framer::CltuFramer;
use super::plop::PlopSequencer;
use crate::codes::bch::{BchEncoder, Blocker};
use crate::codes::ldpc::LdpcEncoder;
use crate::codes::nrz_m::NrzMEncoder;
use crate::codes::randomizer::Randomizer;
use crate::codes::split_phase::SplitPhase;
use crate::links::in_flight::InFlight;
use crate::links::outlet::Outlet;

/// The telecommand transmitter.
///
/// ```text
/// s_axis -> blocker -+-> encoder -+-> framer -+-> NRZ-M -> outlet ----------+-> split-phase
///                    +- last one? +           +-> outlet -> PLOP with NRZ-M +
/// ```
///
/// A BCH link is randomized in the blocker and an LDPC link behind the encoder. Data is not
/// stored, so a source that falls behind the modulator within a CLTU leaves a gap in it.
///
/// **Throughput:** with BCH, eight symbols a clock or a beat if that is less; under a PLOP, one.
#[derive(LogicBlock, Parts, Core)]
pub struct TcTx {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    /// Once all that was taken has left, completes the last beat, and ends a PLOP-2 session.
    pub flush: Signal<In, bool>,
    /// `tuser`: The same as cmm.
    pub m_axis: Source<16, 3>,
    /// The carrier modulation mode, 1 to 4, of the last symbol of the beat on offer.
    pub cmm: Signal<Out, Word<3>>,
    /// CLTUs sent.
    pub cltus: EventCount,
    /// CLTUs that were ended at the greatest length, their other data discarded.
    pub truncated_cltus: EventCount,
    blocker: Blocker,
    encoder: Chain<8, 8>,
    /// Whether the latest whole field is its CLTU's last. Its codeblock leaves the encoder before
    /// the next field is whole.
    last_one: Reg<bool>,
    framer: CltuFramer,
    line_code: Chain<8, 16>,
    outlet: Outlet,
    sequencer: Vec<PlopSequencer>,
    line: Chain<16, 16>,
    in_flight: InFlight,
    cltu_tally: Tally,
    truncated_tally: Tally,
}

impl TcTx {
    pub fn new(settings: &Settings, side: ChannelSide) -> Self {
        let (coding, width) = (settings.coding(), side.symbols());
        let mut blocker =
            Blocker::new(coding.information_bytes()).limited(settings.max_codeblocks());
        let mut encoder = Chain::default();
        match coding {
            Coding::Bch(bch) => {
                if let Some(sequence) = settings.randomizer() {
                    blocker = blocker.randomized(sequence, bch.fill_randomized);
                }
                encoder.push("bch", BchEncoder::default());
            }
            Coding::Ldpc(ldpc) => {
                encoder.push("ldpc", LdpcEncoder::new(ldpc.code));
                if let Some(sequence) = settings.randomizer() {
                    encoder.push("randomizer", Randomizer::new(sequence, 8));
                }
            }
        }
        let mut line_code = Chain::default();
        if settings.nrz_m() && settings.plop().is_none() {
            line_code.push("nrz_m", NrzMEncoder::new(Nrz::Mark, 8));
        }
        let regrouped = if settings.plop().is_some() { 1 } else { width };
        parts!(TcTx {
            blocker,
            encoder,
            framer: CltuFramer::new(&coding.start(), &coding.tail()),
            line_code,
            outlet: Outlet::new(8, None, regrouped),
            sequencer: settings
                .plop()
                .map(|plop| PlopSequencer::new(plop, settings.nrz_m(), width))
                .into_iter()
                .collect(),
            line: SplitPhase::line(side),
        })
    }
}

impl Logic for TcTx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.blocker.s_axis);

        self.blocker.m_axis.tready.next = self.encoder.s_axis.tready.val();
        self.encoder.s_axis.tvalid.next = self.blocker.m_axis.tvalid.val();
        self.encoder.s_axis.tdata.next = self.blocker.m_axis.tdata.val().get_bits::<8>(0);
        self.encoder.s_axis.tlast.next = self.blocker.m_axis.tlast.val();
        if self.blocker.m_axis.tlast.val() & self.encoder.s_axis.tready.val() {
            self.last_one.d.next = self.blocker.m_axis.tdata.val().get_bit(8);
        }

        axis::join(&mut self.encoder.m_axis, &mut self.framer.s_axis);
        self.framer.s_axis.tlast.next = self.encoder.m_axis.tlast.val() & self.last_one.q.val();
        axis::join(&mut self.framer.m_axis, &mut self.line_code.s_axis);

        axis::join(&mut self.line_code.m_axis, &mut self.outlet.s_axis);
        self.in_flight.enters.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.in_flight.is_last.next = self.s_axis.tlast.val();
        self.in_flight.held_up.next = self.line_code.m_axis.tvalid.val();
        self.in_flight.leaves.next =
            self.line_code.m_axis.tlast.val() & self.outlet.s_axis.tready.val();
        self.outlet.more_coming.next = self.in_flight.any.val();
        self.outlet.flush.next = self.flush.val();

        axis::link(&mut self.m_axis, &mut self.line.m_axis);
        axis::join(&mut self.outlet.m_axis, &mut self.line.s_axis);
        self.cmm.next = 0.into();
        for i in 0..self.sequencer.len() {
            self.sequencer[i].more_coming.next = self.in_flight.any.val();
            self.sequencer[i].flush.next = self.flush.val();
            axis::join(&mut self.outlet.m_axis, &mut self.sequencer[i].s_axis);
            axis::join(&mut self.sequencer[i].m_axis, &mut self.line.s_axis);
            self.cmm.next = self.sequencer[i].cmm.val();
        }
        self.m_axis.tuser.next = self.cmm.val();

        self.cltu_tally.hit.next =
            self.m_axis.tvalid.val() & self.m_axis.tready.val() & self.m_axis.tlast.val();
        self.truncated_tally.hit.next = self.blocker.cut.val();
        self.cltus.next = self.cltu_tally.count.val();
        self.truncated_cltus.next = self.truncated_tally.count.val();
    }
}
