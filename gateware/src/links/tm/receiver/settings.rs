//! What shapes a receiver core beyond what the model knows.

use spacefec_model::codes::convolutional::Rate;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;
use spacefec_model::links::tm::receiver::ReceiverSettings;
use spacefec_model::options::SettingsError;
use spacefec_model::refuse;

use crate::codes::convolutional::viterbi;
use crate::codes::reed_solomon::{RsCorrector, Speed};
use crate::timing::{self, Timing};

/// The settings of `tm-rx` or `frame-sync` on a link without turbo or LDPC code.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoreSettings {
    /// The link, the precision and the thresholds.
    pub receiver: ReceiverSettings,
    /// The symbols in an input beat.
    pub width: usize,
    /// With split-phase input, the chips in an input beat. `width` is then 1.
    pub chips: Option<usize>,
    /// Whether `s_axis_tready` stays high.
    pub never_stall: bool,
}

impl CoreSettings {
    /// Checks that the channel side suits the link.
    pub fn new(
        receiver: ReceiverSettings,
        width: usize,
        never_stall: bool,
    ) -> Result<Self, SettingsError> {
        let link = receiver.link();
        if never_stall && width == 2 && link.convolutional().is_none_or(|c| c.rate() != Rate::Half)
        {
            refuse!(
                "--never-stall with --width 2 needs --conv 1/2: the receiver takes a bit a clock, \
                 and two symbols hold more than one here; use --width 1"
            );
        }
        Ok(Self { receiver, width, chips: None, never_stall })
    }

    /// The Reed-Solomon code that the core decodes.
    pub fn reed_solomon(&self) -> Option<ReedSolomonCode> {
        self.receiver.reed_solomon()
    }

    /// The length of what comes out.
    pub fn frame_bytes(&self) -> usize {
        self.receiver.frame_bytes()
    }

    /// What its structure says of its speed.
    pub fn timing(&self) -> Timing {
        let (link, rules) = (self.receiver.link(), self.receiver.rules());
        let bits = rules.marker_bits + 8 * rules.codeblock_bytes;
        let clocks = self.chips.map_or(1, |chips| 2 / chips);
        let arriving = bits.max(clocks * timing::cadu_symbols(link).div_ceil(self.width));
        let detecting = 3 * rules.marker_bits
            + link.convolutional().map_or(0, |_| {
                viterbi::Decoder::latency(self.receiver.precision()) + 4 * rules.marker_bits
            });
        let decoding = self.reed_solomon().map_or(0, |c| RsCorrector::latency(c, Speed::BitAClock));
        let copying = rules.codeblock_bytes + self.frame_bytes();
        let latency = arriving + (detecting * arriving).div_ceil(bits) + decoding + copying + 64;
        Timing::new("frame", 8 * self.frame_bytes(), arriving).within(latency)
    }
}
