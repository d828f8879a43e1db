//! The telemetry transmitter.

mod idle;
mod slicer;

use idle::IdleFiller;
use slicer::{Joiner, Slicer};
use spacefec_model::links;
use spacefec_model::links::tm::{self, Coding, Settings, TransmitterSettings, marker};
use spacefec_model::options::{Options, SettingsError};

use crate::catalogue::Entry;
use crate::codes::ldpc::LdpcEncoder;
use crate::codes::nrz_m::NrzMEncoder;
use crate::codes::randomizer::Randomizer;
use crate::codes::reed_solomon::RsEncoder;
use crate::codes::turbo::TurboEncoder;
use crate::design::Design;
use crate::hdl::*;
use crate::links::in_flight::InFlight;
use crate::links::marker::Marker;
use crate::links::outlet::Outlet;

/// The cores of this module.
pub const CORES: &[Entry] = &[Entry {
    name: "tm-tx",
    link: "tm",
    summary: "CCSDS telemetry transmitter: transfer frames in, channel symbols out",
    settings: &[tm::SETTINGS, &[links::WIDTH], tm::idle::SETTINGS],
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
    Ok(Outlet::channel_side(design, settings.width()))
}

/// The sending end of a telemetry link (CCSDS 101.0-B-6, figure 6-1).
///
/// ```text
/// s_axis -> guard -> idle frames -> slicer -> block code -> randomizer -> marker -> NRZ-M
///                                                       -> convolutional code -> m_axis
/// ```
///
/// A stage that the settings do not need is not built. The stream starts with the first marker,
/// from convolutional state zero, NRZ-M level 0 and the start of the puncturing pattern.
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
        let (coding, symbols) = coding(link);
        Self {
            clock: Signal::default(),
            s_axis: Sink::default(),
            m_axis: Source::default(),
            flush: Signal::default(),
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
            outlet: Outlet::new(symbols, link.convolutional(), settings.width()),
            frames: InFlight::default(),
            blocks: InFlight::default(),
            sent: Tally::default(),
            endless: Constant::new(settings.idle().is_some()),
        }
    }
}

/// The stages from a frame to its CADU, and the symbols in each of their beats.
fn coding(link: &Settings) -> (Chain<8, 16>, usize) {
    let (mut chain, mut symbols) = (Chain::default(), 8);
    match link.coding() {
        Coding::Uncoded { .. } => {}
        Coding::ReedSolomon(code) => chain.push("rs", RsEncoder::new(code)),
        Coding::Turbo(code) => {
            chain.push("turbo", TurboEncoder::new(code));
            symbols = code.symbols_per_bit();
            // Any marker and any turbo codeblock are a whole number of nibbles.
            if !(8 * link.marker().len()).is_multiple_of(symbols) {
                chain.push("nibbles", Regroup::new(symbols, 4));
                symbols = 4;
            }
        }
        Coding::Ldpc(code) => chain.push("ldpc", LdpcEncoder::new(code)),
        Coding::SlicedLdpc { code, codewords, .. } => {
            chain.push("ldpc", LdpcEncoder::new(code));
            chain.push("joiner", Joiner::new(codewords));
        }
    }
    if let Some(sequence) = link.randomizer() {
        chain.push("randomizer", Randomizer::new(sequence, symbols));
    }
    chain.push("marker", Marker::new(link.marker(), symbols));
    if link.nrz_m() {
        chain.push("nrz_m", NrzMEncoder::new(symbols));
    }
    (chain, symbols)
}

impl Logic for TmTx {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, guard, guarded, framing, coding, outlet, frames, blocks, sent);
        Sink::<8>::link(&mut self.s_axis, &mut self.guard.s_axis);
        Source::<8>::join(&mut self.guard.m_axis, &mut self.guarded.s_axis);
        Source::<8>::join(&mut self.guarded.m_axis, &mut self.framing.s_axis);
        Source::<8>::join(&mut self.framing.m_axis, &mut self.coding.s_axis);
        Source::<16>::join(&mut self.coding.m_axis, &mut self.outlet.s_axis);
        Source::<16>::link(&mut self.m_axis, &mut self.outlet.m_axis);

        self.frames.enters.next = self.s_axis.tvalid.val() & self.s_axis.tready.val();
        self.frames.is_last.next = self.s_axis.tlast.val();
        self.frames.leaves.next = self.framing.m_axis.tvalid.val()
            & self.framing.m_axis.tready.val()
            & self.framing.m_axis.tlast.val();
        self.blocks.enters.next = self.coding.s_axis.tvalid.val() & self.coding.s_axis.tready.val();
        self.blocks.is_last.next = self.coding.s_axis.tlast.val();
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
            self.slicer[i].more_coming.next = self.frames_coming.val();
            self.outlet.more_coming.next =
                self.frames_coming.val() | self.slicer[i].holding.val() | self.blocks.any.val();
        }

        self.sent.hit.next =
            self.m_axis.tvalid.val() & self.m_axis.tready.val() & self.m_axis.tlast.val();
        self.cadus.next = self.sent.count.val();
        self.length_error.next = self.guard.length_error.val();
        self.length_errors.next = self.guard.length_errors.val();
    }
}

core_ports!(TmTx,
inputs { flush: Outlet::FLUSH }
outputs {
    cadus: "CADUs sent",
    idle_frames: "Only-idle-data frames made",
    length_error: FrameGuard::FLAG,
    length_errors: FrameGuard::COUNT,
});
