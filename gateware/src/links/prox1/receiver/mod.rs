//! `prox1-rx`: the receive side (3.6).

mod collector;
mod delimiter;
mod delivery;
mod hunter;
mod ldpc;
mod prox1_rx;
mod ring;
mod run;
mod slicer;
mod viterbi;

use prox1_rx::Prox1Rx;
use spacefec_model::links::prox1::receiver::{self, Decoding, ReceiverSettings};
use spacefec_model::links::prox1::{self, Code};
use spacefec_model::options::{Kind, Options, Setting, SettingsError};

use crate::catalogue::Entry;
use crate::codes::convolutional::viterbi::{IntakeSettings, WIDTH};
use crate::codes::ldpc::LdpcDecoder;
use crate::design::Design;

/// Where `m_axis_tuser` has each field. Bit 0 says that the frame is bad.
pub mod tuser {
    /// One bit: the frame came inverted.
    pub const INVERTED: usize = 1;
    /// One bit: the bits ended before its CRC did.
    pub const CUT_OFF: usize = 2;
    /// One bit: its marker lies in two LDPC blocks.
    pub const SPLIT: usize = 3;
    /// One bit: its QOS indicator.
    pub const QOS: usize = 4;
    /// Eight bits: its sequence number.
    pub const SEQUENCE: usize = 8;
    /// 32 bits: the clock of its time tag.
    pub const CLOCK: usize = 16;
}

pub(super) const ENTRY: Entry = Entry {
    name: "prox1-rx",
    link: "prox1",
    summary: "Proximity-1 receiver: decoder, PLTU delimiting, CRC-32 and time tags",
    settings: &[prox1::SETTINGS, receiver::SETTINGS, &[WIDTH, INPUT_BUFFER]],
    build,
};

const INPUT_BUFFER: Setting =
    Setting::new("input-buffer", Kind::Number, "Symbols that can wait while the core is busy [0]");

/// The settings of `prox1-rx`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct CoreSettings {
    /// The link and the decoder.
    pub receiver: ReceiverSettings,
    /// The symbols in an input beat.
    pub width: usize,
    /// The least symbols that the input buffer holds.
    pub input_buffer: usize,
}

impl CoreSettings {
    /// Reads the flags of `prox1-rx`.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let receiver = ReceiverSettings::for_hardware(options)?;
        let input_buffer = options.number(INPUT_BUFFER.name, 0..=1 << 16)?.unwrap_or(0);
        Ok(Self { receiver, width: IntakeSettings::width(options)?, input_buffer })
    }

    /// More clocks than a receiver that has work can be silent for.
    pub fn longest_silence(&self) -> u64 {
        // A marker before no header costs 60 clocks, and can come every 19 bits.
        let search = 5 * ring::bits(&self.receiver.link);
        let decoding = match self.receiver.decoding {
            Decoding::None => 0,
            Decoding::Viterbi(precision) => 8 * precision.traceback(),
            Decoding::Ldpc(decoder, _) => {
                (3 + self.input_buffer / 1024) * LdpcDecoder::most_clocks_per_block(&decoder)
            }
        };
        (search + decoding + 5 * self.input_buffer) as u64
    }
}

fn build(options: &Options) -> Result<Design, SettingsError> {
    let settings = CoreSettings::new(options)?;
    let link = settings.receiver.link;
    let flags = (settings.receiver.options())
        .with("width", settings.width)
        .with(INPUT_BUFFER.name, settings.input_buffer);
    Ok(Design::new(Prox1Rx::new(&settings), flags)
        .non_standard(link.non_standard())
        .without(if link.code == Code::Ldpc { &[] } else { &["locked", "failed_codewords"] })
        .narrow("s_axis_tdata", 8 * settings.width)
        .describe("s_axis_tdata", "Soft symbols, signed, positive for 1; the first in lane 0")
        .describe("s_axis_tlast", "It ends the stream and flushes the core")
        .describe("m_axis_tdata", "A byte of a transfer frame")
        .describe("m_axis_tlast", "It ends the frame"))
}
