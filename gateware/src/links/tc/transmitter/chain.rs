//! The sending end's procedures in a row (CCSDS 230.1-G-1, figure 2-2).

use spacefec_model::links::tc::{Coding, Settings};

use super::framer::Framer;
use super::plop::Sequencer;
use crate::codes::bch::{BchEncoder, Blocker};
use crate::codes::ldpc::LdpcEncoder;
use crate::codes::nrz_m::NrzMEncoder;
use crate::codes::randomizer::Randomizer;
use crate::hdl::*;

/// The telecommand transmitter.
///
/// ```text
/// s_axis -> blocker -+-> encoder -+-> framer -> NRZ-M -> gearbox -> m_axis
///                    +- last one? +                      or gearbox -> PLOP with NRZ-M
/// ```
///
/// A BCH link is randomized in the blocker and an LDPC link behind the encoder. Data is not
/// stored, so a source that falls behind the modulator within a CLTU leaves a gap in it.
///
/// **Throughput:** with BCH, eight symbols a clock or a beat if that is less; under a PLOP, one.
#[derive(LogicBlock)]
pub struct TcTx {
    pub clock: Signal<In, Domain>,
    pub s_axis: Sink<8>,
    pub flush: Signal<In, bool>,
    pub m_axis: Source<16>,
    pub m_axis_tuser: Signal<Out, Word<3>>,
    pub cmm: Signal<Out, Word<3>>,
    pub cltus: Signal<Out, Word<32>>,
    pub truncated_cltus: Signal<Out, Word<32>>,
    framed: Signal<Local, bool>,
    drained: Signal<Local, bool>,
    symbols: Signal<Local, Word<16>>,
    blocker: Blocker,
    encoder: Chain<8, 8>,
    /// For each codeblock in the encoder, `tlast` says whether it is its CLTU's last.
    last_ones: Skid<1>,
    framer: Framer,
    line_code: Chain<8, 16>,
    gearbox: Vec<Gearbox>,
    sequencer: Vec<Sequencer>,
    /// `flush` acts once every CLTU that went in has reached the gearbox. These count them, modulo 8.
    entered: Reg<Word<3>>,
    arrived: Reg<Word<3>>,
    between_cltus: Reg<bool>,
    flushing: Reg<bool>,
    cltu_tally: Tally,
    truncated_tally: Tally,
    two_lanes: Constant<bool>,
}

impl TcTx {
    pub fn new(settings: &Settings, width: usize) -> Self {
        let coding = settings.coding();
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
            line_code.push("nrz_m", NrzMEncoder::new(8));
        }
        let regrouped = if settings.plop().is_some() { 1 } else { width };
        Self {
            clock: Signal::default(),
            s_axis: Sink::default(),
            flush: Signal::default(),
            m_axis: Source::default(),
            m_axis_tuser: Signal::default(),
            cmm: Signal::default(),
            cltus: Signal::default(),
            truncated_cltus: Signal::default(),
            framed: Signal::default(),
            drained: Signal::default(),
            symbols: Signal::default(),
            blocker,
            encoder,
            last_ones: Skid::default(),
            framer: Framer::new(&coding.start(), &coding.tail()),
            line_code,
            gearbox: (regrouped != 8).then(|| Gearbox::new(8, regrouped)).into_iter().collect(),
            sequencer: settings
                .plop()
                .map(|plop| Sequencer::new(plop, settings.nrz_m(), width))
                .into_iter()
                .collect(),
            entered: Reg::cleared(),
            arrived: Reg::cleared(),
            between_cltus: Reg::reset_to(true),
            flushing: Reg::cleared(),
            cltu_tally: Tally::default(),
            truncated_tally: Tally::default(),
            two_lanes: Constant::new(width == 16),
        }
    }
}

impl Logic for TcTx {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, entered, arrived, between_cltus, flushing);
        clock!(
            self,
            clock,
            blocker,
            encoder,
            last_ones,
            framer,
            line_code,
            cltu_tally,
            truncated_tally
        );
        Sink::<8>::link(&mut self.s_axis, &mut self.blocker.s_axis);

        self.blocker.m_axis.tready.next =
            self.encoder.s_axis.tready.val() & self.last_ones.s_axis.tready.val();
        self.encoder.s_axis.tvalid.next =
            self.blocker.m_axis.tvalid.val() & self.last_ones.s_axis.tready.val();
        self.encoder.s_axis.tdata.next = self.blocker.m_axis.tdata.val().get_bits::<8>(0);
        self.encoder.s_axis.tlast.next = self.blocker.m_axis.tlast.val();
        self.last_ones.s_axis.tvalid.next =
            self.blocker.m_axis.tlast.val() & self.encoder.s_axis.tready.val();
        self.last_ones.s_axis.tdata.next = 0.into();
        self.last_ones.s_axis.tlast.next = self.blocker.m_axis.tdata.val().get_bit(8);

        Source::<8>::join(&mut self.encoder.m_axis, &mut self.framer.s_axis);
        self.framer.s_axis.tlast.next =
            self.encoder.m_axis.tlast.val() & self.last_ones.m_axis.tlast.val();
        self.last_ones.m_axis.tready.next = self.encoder.m_axis.tvalid.val()
            & self.encoder.m_axis.tlast.val()
            & self.framer.s_axis.tready.val();
        Source::<8>::join(&mut self.framer.m_axis, &mut self.line_code.s_axis);

        self.drained.next = self.flushing.q.val() & self.between_cltus.q.val();
        Source::<16>::link(&mut self.m_axis, &mut self.line_code.m_axis);
        self.cmm.next = 0.into();
        for i in 0..self.gearbox.len() {
            self.gearbox[i].clock.next = self.clock.val();
            self.gearbox[i].missing.next = 0.into();
            self.gearbox[i].flush.next = self.drained.val();
            Source::<16>::join(&mut self.line_code.m_axis, &mut self.gearbox[i].s_axis);
            Source::<16>::link(&mut self.m_axis, &mut self.gearbox[i].m_axis);
        }
        for i in 0..self.sequencer.len() {
            self.sequencer[i].clock.next = self.clock.val();
            self.sequencer[i].flush.next = self.drained.val();
            Source::<16>::join(&mut self.gearbox[i].m_axis, &mut self.sequencer[i].s_axis);
            Source::<16>::link(&mut self.m_axis, &mut self.sequencer[i].m_axis);
            self.cmm.next = self.sequencer[i].cmm.val();
        }
        self.m_axis_tuser.next = self.cmm.val();
        self.symbols.next = self.m_axis.tdata.val();
        if self.two_lanes.val() {
            self.m_axis.tdata.next = (self.symbols.val() << 8) | (self.symbols.val() >> 8);
        }

        if self.s_axis.tvalid.val() & self.s_axis.tready.val() & self.s_axis.tlast.val() {
            self.entered.d.next = self.entered.q.val() + 1;
        }
        self.framed.next = self.line_code.m_axis.tvalid.val() & self.line_code.m_axis.tready.val();
        if self.framed.val() {
            self.between_cltus.d.next = self.line_code.m_axis.tlast.val();
            self.arrived.d.next = self.arrived.q.val() + self.line_code.m_axis.tlast.val();
        }
        self.flushing.d.next = self.flush.val() & (self.entered.q.val() == self.arrived.q.val());

        self.cltu_tally.hit.next =
            self.m_axis.tvalid.val() & self.m_axis.tready.val() & self.m_axis.tlast.val();
        self.truncated_tally.hit.next = self.blocker.cut.val();
        self.cltus.next = self.cltu_tally.count.val();
        self.truncated_cltus.next = self.truncated_tally.count.val();
    }
}

core_ports!(TcTx,
inputs {
    flush: "Once all CLTUs are out: completes the last beat, and ends a PLOP-2 session",
}
outputs {
    m_axis_tuser: "The same as cmm",
    cmm: "The carrier modulation mode, 1 to 4, of the last symbol of the beat on offer",
    cltus: "CLTUs sent",
    truncated_cltus: "CLTUs that were ended at the greatest length, their other data discarded",
});
