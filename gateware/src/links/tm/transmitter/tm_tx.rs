//! The whole transmitter.

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::{Coding, TransmitterSettings, marker};

use super::idle::IdleFiller;
use super::slicer::CodeblockSlicer;
use super::stages;
use crate::codes::split_phase::SplitPhase;
use crate::links::in_flight::InFlight;
use crate::links::marker::Marker;
use crate::links::outlet::Outlet;
use crate::links::pacer::Pacer;
use crate::links::reserve::Reserve;
use crate::links::switchboard::Switchboard;

/// The sending end of a telemetry link (CCSDS 101.0-B-6, figure 6-1).
///
/// ```text
/// s_axis -> guard -> idle frames -> slicer -> block code -> randomizer -> marker -> NRZ-M
///                                        -> convolutional code -> split-phase -> m_axis
/// ```
///
/// A stage that the settings do not need is not built. The stream starts with the first marker,
/// from convolutional state zero, NRZ-M level 0 and the start of the puncturing pattern. With
/// `--bypass` the stages from the block code on lie in a [`Switchboard`], and their places are empty.
///
/// **Throughput:** without turbo or LDPC, a byte of marker or codeblock a clock, or a beat a clock
/// if the output is narrower than that, with no gap between frames.
#[derive(LogicBlock, Parts, Core)]
pub struct TmTx {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Transfer frames; see [`FrameGuard`] for one of the wrong length.
    pub s_axis: Sink<8>,
    /// Channel symbols.
    pub m_axis: Source<16>,
    /// Once all that was taken has left, completes the last beat with zeros.
    pub flush: Signal<In, bool>,
    /// From the next CADU on, sends frames without their block code.
    pub bypass_code: ModeInput<bool>,
    /// From the next CADU on, does not randomize.
    pub bypass_randomizer: ModeInput<bool>,
    /// From the next CADU on, sends no marker.
    pub bypass_marker: ModeInput<bool>,
    /// From the next CADU on, sends NRZ-L.
    pub bypass_nrz_m: ModeInput<bool>,
    /// From the next CADU on, sends a symbol for each bit.
    pub bypass_conv: ModeInput<bool>,
    /// From the next CADU on, both chips equal their symbol.
    pub bypass_split_phase: ModeInput<bool>,
    /// CADUs sent.
    pub cadus: EventCount,
    /// Only-idle-data frames made.
    pub idle_frames: EventCount,
    /// Set, until reset, by a frame whose tlast came early or late.
    pub length_error: Signal<Out, bool>,
    /// Such frames: a short one is completed with zeros, a long one cut.
    pub length_errors: EventCount,
    /// The clocks from one beat to the next; 0 stands for --divider.
    pub divider: ModeInput<Word<16>>,
    /// Times at which a beat was due and there was none.
    pub underruns: EventCount,
    /// Whether frames are on their way to the end of `framing`.
    frames_coming: Signal<Local, bool>,
    ready: Signal<Local, bool>,
    guard: FrameGuard,
    guarded: Skid<8>,
    idle: Vec<IdleFiller>,
    framing: Chain<8, 8>,
    slicer: Vec<CodeblockSlicer>,
    coding: Chain<8, 16>,
    outlet: Outlet,
    line: Chain<16, 16>,
    switchboard: Vec<Switchboard>,
    /// With idle frames, what bridges a change of the switchboard's mode.
    reserve: Vec<Reserve>,
    pacer: Vec<Pacer>,
    /// What is between `s_axis` and the end of `framing`, and what is in `coding`.
    frames: InFlight,
    blocks: InFlight,
    sent: Tally,
    endless: Constant<bool>,
}

impl TmTx {
    /// A transmitter with these settings.
    pub fn new(settings: &TransmitterSettings) -> Self {
        let link = settings.link();
        let (mut framing, mut slicer) = (Chain::default(), Vec::new());
        if let Coding::SlicedLdpc { code, codewords, .. } = link.coding() {
            framing.push("frame_marker", Marker::new(&marker::STANDARD, 8));
            slicer.push(CodeblockSlicer::new(codewords * code.message_bytes()));
        }
        let switchboard = settings.bypass().then(|| stages::switched(settings));
        let (coding, outlet, line) = if settings.bypass() {
            (Chain::default(), Outlet::new(8, None, 8), Chain::default())
        } else {
            let (coding, symbols) = stages::fixed(settings);
            let outlet = Outlet::new(symbols, link.convolutional(), settings.width());
            (coding, outlet, SplitPhase::line(settings.side()))
        };
        parts!(TmTx {
            guard: FrameGuard::new(link.frame_bytes(), 0),
            idle: settings.idle().iter().map(|idle| IdleFiller::new(idle, None)).collect(),
            framing,
            slicer,
            coding,
            outlet,
            line,
            switchboard: Vec::from_iter(switchboard),
            reserve: Vec::from_iter(
                stages::reserve(settings).map(|beats| Reserve::new(beats, settings.side().width))
            ),
            pacer: Vec::from_iter(settings.divider().map(|n| Pacer::new(n, settings.side().width))),
            endless: Constant::new(settings.idle().is_some()),
        })
    }
}

impl Logic for TmTx {
    #[hdl_gen]
    fn update(&mut self) {
        axis::link(&mut self.s_axis, &mut self.guard.s_axis);
        axis::join(&mut self.guard.m_axis, &mut self.guarded.s_axis);
        axis::join(&mut self.guarded.m_axis, &mut self.framing.s_axis);
        axis::join(&mut self.framing.m_axis, &mut self.coding.s_axis);
        axis::join(&mut self.coding.m_axis, &mut self.outlet.s_axis);
        axis::join(&mut self.outlet.m_axis, &mut self.line.s_axis);
        axis::link(&mut self.m_axis, &mut self.line.m_axis);

        self.frames.enters.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.frames.is_last.next = self.s_axis.tlast.val();
        self.frames.held_up.next = self.framing.m_axis.tvalid.val();
        self.frames.leaves.next = self.framing.m_axis.tvalid.val()
            & self.framing.m_axis.tready.val()
            & self.framing.m_axis.tlast.val();
        self.blocks.enters.next = self.coding.s_axis.tvalid.val() & self.coding.s_axis.tready.val();
        self.blocks.is_last.next = self.coding.s_axis.tlast.val();
        self.blocks.held_up.next = self.coding.m_axis.tvalid.val();
        self.blocks.leaves.next = self.coding.m_axis.tvalid.val()
            & self.coding.m_axis.tready.val()
            & self.coding.m_axis.tlast.val();
        self.frames_coming.next =
            self.endless.val() | self.s_axis.tvalid.val() | self.frames.any.val();
        self.outlet.flush.next = self.flush.val();
        self.outlet.more_coming.next = self.frames_coming.val() | self.blocks.any.val();

        self.idle_frames.next = 0.into();
        for i in 0..self.idle.len() {
            axis::join(&mut self.guarded.m_axis, &mut self.idle[i].s_axis);
            axis::join(&mut self.idle[i].m_axis, &mut self.framing.s_axis);
            self.idle[i].length.next = 0.into();
            self.idle_frames.next = self.idle[i].idle_frames.val();
        }
        for i in 0..self.slicer.len() {
            axis::join(&mut self.framing.m_axis, &mut self.slicer[i].s_axis);
            axis::join(&mut self.slicer[i].m_axis, &mut self.coding.s_axis);
            self.slicer[i].flush.next = self.flush.val();
            // The beat on offer counts too, in case an upset has left the count short.
            self.slicer[i].more_coming.next =
                self.frames_coming.val() | self.framing.m_axis.tvalid.val();
            self.outlet.more_coming.next =
                self.frames_coming.val() | self.slicer[i].holding.val() | self.blocks.any.val();
        }
        for i in 0..self.switchboard.len() {
            axis::join(&mut self.line.m_axis, &mut self.switchboard[i].s_axis);
            axis::link(&mut self.m_axis, &mut self.switchboard[i].m_axis);
            self.switchboard[i].flush.next = self.flush.val();
            self.switchboard[i].more_coming.next = self.outlet.more_coming.val();
            self.switchboard[i].bypass.next = bit_cast::<6>(self.bypass_code.val())
                | (bit_cast::<6>(self.bypass_randomizer.val()) << 1)
                | (bit_cast::<6>(self.bypass_marker.val()) << 2)
                | (bit_cast::<6>(self.bypass_nrz_m.val()) << 3)
                | (bit_cast::<6>(self.bypass_conv.val()) << 4)
                | (bit_cast::<6>(self.bypass_split_phase.val()) << 5);
        }
        for i in 0..self.reserve.len() {
            axis::join(&mut self.switchboard[i].m_axis, &mut self.reserve[i].s_axis);
            axis::link(&mut self.m_axis, &mut self.reserve[i].m_axis);
        }
        self.underruns.next = 0.into();
        self.ready.next = self.m_axis.tready.val();
        for i in 0..self.pacer.len() {
            // It takes the beats of whichever stage is the last.
            self.pacer[i].s_axis.tdata.next = self.m_axis.tdata.val();
            self.pacer[i].s_axis.tvalid.next = self.m_axis.tvalid.val();
            self.pacer[i].s_axis.tlast.next = self.m_axis.tlast.val();
            self.pacer[i].s_axis.tuser.next = 0.into();
            axis::link(&mut self.m_axis, &mut self.pacer[i].m_axis);
            self.pacer[i].divider.next = self.divider.val();
            self.underruns.next = self.pacer[i].underruns.val();
            self.ready.next = self.pacer[i].s_axis.tready.val();
        }
        for i in 0..self.reserve.len() {
            self.reserve[i].m_axis.tready.next = self.ready.val();
            self.ready.next = self.reserve[i].s_axis.tready.val();
        }
        for i in 0..self.switchboard.len() {
            self.switchboard[i].m_axis.tready.next = self.ready.val();
            self.ready.next = self.switchboard[i].s_axis.tready.val();
        }
        self.line.m_axis.tready.next = self.ready.val();

        self.sent.hit.next =
            self.m_axis.tvalid.val() & self.m_axis.tready.val() & self.m_axis.tlast.val();
        self.cadus.next = self.sent.count.val();
        self.length_error.next = self.guard.length_error.val();
        self.length_errors.next = self.guard.length_errors.val();
    }
}
