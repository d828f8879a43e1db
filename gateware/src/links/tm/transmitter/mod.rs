//! The telemetry transmitter.

mod idle;
mod slicer;
mod stages;

use idle::IdleFiller;
use slicer::Slicer;
use spacefec_model::links::bypass::BYPASS;
use spacefec_model::links::tm::{self, Coding, TransmitterSettings, marker};
use spacefec_model::links::{SPLIT_PHASE, WIDTH};
use spacefec_model::options::{Options, SettingsError};

use crate::catalogue::Entry;
use crate::codes::split_phase::SplitPhase;
use crate::design::Design;
use crate::hdl::*;
use crate::links::in_flight::InFlight;
use crate::links::marker::Marker;
use crate::links::outlet::Outlet;
use crate::links::switchboard::Switchboard;

/// The cores of this module.
pub const CORES: &[Entry] = &[Entry {
    name: "tm-tx",
    link: "tm",
    summary: "CCSDS telemetry transmitter: transfer frames in, channel symbols out",
    settings: &[tm::SETTINGS, &[WIDTH, SPLIT_PHASE, BYPASS], tm::idle::SETTINGS],
    build,
}];

/// Builds `tm-tx`.
pub fn build(options: &Options) -> Result<Design, SettingsError> {
    let settings = TransmitterSettings::new(options)?;
    let design = Design::new(TmTx::new(&settings), settings.options())
        .non_standard(settings.link().non_standard())
        .without(if settings.idle().is_some() { &[] } else { &["idle_frames"] })
        .describe("s_axis_tdata", "A byte of a transfer frame")
        .describe("s_axis_tlast", "It is the frame's last");
    let bypassable = if settings.bypass() { settings.stages() } else { Vec::new() };
    Ok(Outlet::channel_side(Switchboard::inputs(design, &bypassable), settings.side()))
}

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
#[derive(LogicBlock)]
pub struct TmTx {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Transfer frames; see [`FrameGuard`] for one of the wrong length.
    pub s_axis: Sink<8>,
    /// Channel symbols.
    pub m_axis: Source<16>,
    /// Completes the last beat, and the last codeblock of a sliced stream.
    pub flush: Signal<In, bool>,
    /// Bypasses the block code.
    pub bypass_code: Signal<In, bool>,
    /// Bypasses the randomizer.
    pub bypass_randomizer: Signal<In, bool>,
    /// Leaves the marker out.
    pub bypass_marker: Signal<In, bool>,
    /// Bypasses NRZ-M.
    pub bypass_nrz_m: Signal<In, bool>,
    /// Bypasses the convolutional code.
    pub bypass_conv: Signal<In, bool>,
    /// Makes both chips equal their symbol.
    pub bypass_split_phase: Signal<In, bool>,
    /// The CADUs sent.
    pub cadus: Signal<Out, Word<32>>,
    /// The idle frames made.
    pub idle_frames: Signal<Out, Word<32>>,
    /// Whether any frame had the wrong length.
    pub length_error: Signal<Out, bool>,
    /// The frames that had the wrong length.
    pub length_errors: Signal<Out, Word<32>>,
    /// Whether frames are on their way to the end of `framing`.
    frames_coming: Signal<Local, bool>,
    guard: FrameGuard,
    guarded: Skid<8>,
    idle: Vec<IdleFiller>,
    framing: Chain<8, 8>,
    slicer: Vec<Slicer>,
    coding: Chain<8, 16>,
    outlet: Outlet,
    line: Chain<16, 16>,
    switchboard: Vec<Switchboard>,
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
            slicer.push(Slicer::new(codewords * code.message_bytes()));
        }
        let switchboard = settings.bypass().then(|| stages::switched(settings));
        let (coding, outlet, line) = if settings.bypass() {
            (Chain::default(), Outlet::new(8, None, 8), Chain::default())
        } else {
            let (coding, symbols) = stages::fixed(settings);
            let outlet = Outlet::new(symbols, link.convolutional(), settings.width());
            (coding, outlet, SplitPhase::line(settings.side()))
        };
        Self {
            clock: Signal::default(),
            s_axis: Sink::default(),
            m_axis: Source::default(),
            flush: Signal::default(),
            bypass_code: Signal::default(),
            bypass_randomizer: Signal::default(),
            bypass_marker: Signal::default(),
            bypass_nrz_m: Signal::default(),
            bypass_conv: Signal::default(),
            bypass_split_phase: Signal::default(),
            cadus: Signal::default(),
            idle_frames: Signal::default(),
            length_error: Signal::default(),
            length_errors: Signal::default(),
            frames_coming: Signal::default(),
            guard: FrameGuard::new(link.frame_bytes(), 0),
            guarded: Skid::default(),
            idle: settings.idle().iter().map(IdleFiller::new).collect(),
            framing,
            slicer,
            coding,
            outlet,
            line,
            switchboard: Vec::from_iter(switchboard),
            frames: InFlight::default(),
            blocks: InFlight::default(),
            sent: Tally::default(),
            endless: Constant::new(settings.idle().is_some()),
        }
    }
}

impl Logic for TmTx {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, guard, guarded, framing, coding, outlet, line, frames, blocks, sent);
        Sink::<8>::link(&mut self.s_axis, &mut self.guard.s_axis);
        Source::<8>::join(&mut self.guard.m_axis, &mut self.guarded.s_axis);
        Source::<8>::join(&mut self.guarded.m_axis, &mut self.framing.s_axis);
        Source::<8>::join(&mut self.framing.m_axis, &mut self.coding.s_axis);
        Source::<16>::join(&mut self.coding.m_axis, &mut self.outlet.s_axis);
        Source::<16>::join(&mut self.outlet.m_axis, &mut self.line.s_axis);
        Source::<16>::link(&mut self.m_axis, &mut self.line.m_axis);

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
            self.idle[i].clock.next = self.clock.val();
            Source::<8>::join(&mut self.guarded.m_axis, &mut self.idle[i].s_axis);
            Source::<8>::join(&mut self.idle[i].m_axis, &mut self.framing.s_axis);
            self.idle_frames.next = self.idle[i].idle_frames.val();
        }
        for i in 0..self.slicer.len() {
            self.slicer[i].clock.next = self.clock.val();
            Source::<8>::join(&mut self.framing.m_axis, &mut self.slicer[i].s_axis);
            Source::<8>::join(&mut self.slicer[i].m_axis, &mut self.coding.s_axis);
            self.slicer[i].flush.next = self.flush.val();
            // The beat on offer counts too, in case an upset has left the count short.
            self.slicer[i].more_coming.next =
                self.frames_coming.val() | self.framing.m_axis.tvalid.val();
            self.outlet.more_coming.next =
                self.frames_coming.val() | self.slicer[i].holding.val() | self.blocks.any.val();
        }
        for i in 0..self.switchboard.len() {
            self.switchboard[i].clock.next = self.clock.val();
            Source::<16>::join(&mut self.line.m_axis, &mut self.switchboard[i].s_axis);
            Source::<16>::link(&mut self.m_axis, &mut self.switchboard[i].m_axis);
            self.switchboard[i].flush.next = self.flush.val();
            self.switchboard[i].more_coming.next = self.outlet.more_coming.val();
            self.switchboard[i].bypass.next = bit_cast::<6>(self.bypass_code.val())
                | (bit_cast::<6>(self.bypass_randomizer.val()) << 1)
                | (bit_cast::<6>(self.bypass_marker.val()) << 2)
                | (bit_cast::<6>(self.bypass_nrz_m.val()) << 3)
                | (bit_cast::<6>(self.bypass_conv.val()) << 4)
                | (bit_cast::<6>(self.bypass_split_phase.val()) << 5);
        }

        self.sent.hit.next =
            self.m_axis.tvalid.val() & self.m_axis.tready.val() & self.m_axis.tlast.val();
        self.cadus.next = self.sent.count.val();
        self.length_error.next = self.guard.length_error.val();
        self.length_errors.next = self.guard.length_errors.val();
    }
}

core_ports!(TmTx,
inputs {
    flush: Outlet::FLUSH,
    bypass_code: "From the next CADU on, sends frames without their block code",
    bypass_randomizer: "From the next CADU on, does not randomize",
    bypass_marker: "From the next CADU on, sends no marker",
    bypass_nrz_m: "From the next CADU on, sends NRZ-L",
    bypass_conv: "From the next CADU on, sends a symbol for each bit",
    bypass_split_phase: "From the next CADU on, both chips equal their symbol",
}
outputs {
    cadus: "CADUs sent",
    idle_frames: "Only-idle-data frames made",
    length_error: FrameGuard::FLAG,
    length_errors: FrameGuard::COUNT,
});
