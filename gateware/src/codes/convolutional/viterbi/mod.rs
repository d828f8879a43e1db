//! The soft-decision Viterbi decoder (CCSDS 101.0-B-6, 2.1.1), and the front end around it.
//!
//! A link's receiver joins an [`Intake`], a [`NodeSync`] or an aligner of its own, a
//! [`Depuncturer`] and a [`Decoder`], as [`ViterbiDecoder`] does.

mod decoder;
mod delay;
mod depuncturer;
mod intake;
mod node_sync;
mod packer;
mod strobes;
mod traceback;
mod trellis;

pub use decoder::Decoder;
pub use delay::LongDelay;
pub use depuncturer::Depuncturer;
pub use intake::{Intake, IntakeSettings, WIDTH};
pub use node_sync::NodeSync;
use packer::Packer;
use spacefec_hdl::prelude::*;
use spacefec_model::codes::convolutional::viterbi::{self, Precision, Slot};
use spacefec_model::codes::convolutional::{ConvolutionalCode, Rate};
use spacefec_model::links::tm;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
pub use strobes::{DecodedIn, DecodedOut, PairsIn, PairsOut, StepsIn, StepsOut};

use crate::catalogue::Entry;
use crate::design::Design;

/// The cores of this module.
pub const CORES: &[Entry] = &[Entry {
    name: "viterbi-decoder",
    link: "tm",
    summary: "Decodes the convolutional code at any rate, finding pairing and puncture phase itself",
    settings: &[tm::SETTINGS, viterbi::SETTINGS, &[WIDTH]],
    build,
}];

/// The code, precision and width that the flags give `viterbi-decoder`.
pub fn settings(options: &Options) -> Result<(ConvolutionalCode, Precision, usize), SettingsError> {
    let Some(code) = tm::convolutional_code(options, Some(Rate::Half))? else {
        refuse!("--conv none leaves this core nothing to do: use 1/2, 2/3, 3/4, 5/6 or 7/8");
    };
    Ok((code, Precision::hardware(code).with(options)?, IntakeSettings::width(options)?))
}

fn build(options: &Options) -> Result<Design, SettingsError> {
    let (code, precision, width) = settings(options)?;
    let flags = precision.options().with("conv", code.rate()).with("conv-order", code.order());
    Ok(Design::new(ViterbiDecoder::new(code, precision, width), flags.with("width", width))
        .non_standard(code.non_standard())
        .narrow("s_axis_tdata", 8 * width)
        .describe("s_axis_tdata", "Soft symbols, signed, positive for 1; the first in lane 0")
        .describe("s_axis_tlast", "It ends the stream and flushes the core")
        .describe("m_axis_tdata", "Decoded bits, the first highest; inverted if the symbols are")
        .describe("m_axis_tlast", "It ends the stream; the byte is completed with zeros"))
}

/// Decodes soft symbols of unknown pairing and puncture phase into bytes.
///
/// ```text
/// s_axis -> intake -> node sync -> depuncturer -> trellis -> traceback -> packer -> m_axis
/// ```
///
/// **Latency:** [`Decoder::latency`] bits. **Throughput:** a bit a clock at width 2, and a symbol
/// a clock at width 1.
#[derive(LogicBlock, Parts, Core)]
pub struct ViterbiDecoder {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// Soft symbols; `tlast` ends the stream.
    pub s_axis: Sink<16>,
    /// The decoded bytes.
    pub m_axis: Source<8>,
    intake: Intake,
    node_sync: NodeSync,
    depuncturer: Depuncturer,
    decoder: Decoder,
    packer: Packer,
}

impl ViterbiDecoder {
    /// A decoder for beats of `width` symbols.
    pub fn new(code: ConvolutionalCode, precision: Precision, width: usize) -> Self {
        let intake = IntakeSettings {
            width,
            precision: Some(precision),
            flush_pairs: Decoder::latency(precision) + Depuncturer::HELD_PAIRS + 16,
            paced: false,
            never_stall: false,
        };
        let queued = width == 2 && code.rate() != Rate::Half;
        parts!(ViterbiDecoder {
            intake: Intake::new(intake),
            node_sync: NodeSync::new(code),
            depuncturer: Depuncturer::new(&Slot::period(code), queued),
            decoder: Decoder::new(code, precision, 1),
        })
    }
}

impl Logic for ViterbiDecoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.node_sync.clock.next = self.intake.stream_clock.val();
        self.depuncturer.clock.next = self.intake.stream_clock.val();
        self.decoder.clock.next = self.intake.stream_clock.val();
        axis::link(&mut self.s_axis, &mut self.intake.s_axis);
        PairsOut::join(&mut self.intake.pairs, &mut self.node_sync.pairs);
        PairsOut::join(&mut self.node_sync.aligned, &mut self.depuncturer.pairs);
        StepsOut::join(&mut self.depuncturer.steps, &mut self.decoder.steps);
        DecodedOut::join(&mut self.decoder.bits, &mut self.packer.bits);
        axis::link(&mut self.m_axis, &mut self.packer.m_axis);
        self.depuncturer.room.next = self.packer.room.val();
        self.intake.room.next = self.depuncturer.ready.val();
    }
}
