//! What shapes the receiver core of a turbo or LDPC link beyond what the model knows.

use spacefec_model::codes::ldpc::DecoderSettings;
use spacefec_model::links::tm::block_receiver::{BlockReceiverSettings, Decoding};
use spacefec_model::links::tm::{Coding, marker};
use spacefec_model::options::SettingsError;
use spacefec_model::refuse;

use crate::codes::ldpc::{LdpcDecoder, ParallelDecoder};
use crate::codes::turbo::TurboDecoder;
use crate::timing::{self, Timing};

/// The settings of `tm-rx` on a turbo or LDPC link.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockCoreSettings {
    /// The link, the precision and the thresholds.
    pub receiver: BlockReceiverSettings,
    /// The symbols in an input beat.
    pub width: usize,
    /// The bytes in an output beat.
    pub frame_width: usize,
    /// With split-phase input, the chips in an input beat. `width` is then 1.
    pub chips: Option<usize>,
    /// Whether `s_axis_tready` stays high.
    pub never_stall: bool,
}

impl BlockCoreSettings {
    /// Checks that the channel side suits the link.
    pub fn new(
        receiver: BlockReceiverSettings,
        width: usize,
        never_stall: bool,
    ) -> Result<Self, SettingsError> {
        let settings = Self { receiver, width, frame_width: 1, chips: None, never_stall };
        if settings.parallel().is_some() {
            return settings.check_wide().map(|()| settings);
        }
        if never_stall && width == 2 {
            refuse!(
                "--never-stall does not go with --width 2 on a turbo or LDPC link: the receiver \
                 takes a symbol a clock; use --width 1"
            );
        }
        Ok(settings)
    }

    /// The decoder's settings if it is the parallel one, around which the receiver is wide.
    pub fn parallel(&self) -> Option<DecoderSettings> {
        match self.receiver.decoding() {
            Decoding::Ldpc(decoder) if decoder.is_parallel() => Some(decoder),
            _ => None,
        }
    }

    /// Refuses what only the receiver of a symbol a clock has.
    fn check_wide(&self) -> Result<(), SettingsError> {
        let (link, marker) = (self.receiver.link(), self.receiver.link().marker());
        let has_ones = |rail: u8| marker.iter().any(|byte| byte & rail != 0);
        let lacking = if matches!(link.coding(), Coding::SlicedLdpc { .. }) {
            "--slice-bytes"
        } else if link.randomizer().is_none() {
            "--randomizer none"
        } else if !matches!(marker.len(), 4 | 8) || !has_ones(0xAA) || !has_ones(0x55) {
            "this --asm"
        } else {
            return Ok(());
        };
        refuse!(
            "the wide receiver does not take {lacking}: drop --lanes for the small one. The wide one \
             needs whole frames in codewords, a randomizer, and a marker of 4 or 8 bytes with ones \
             among its even and its odd bits"
        )
    }

    /// The most clocks in which the wide receiver loads, decodes and unloads a codeword.
    fn wide_clocks(&self, decoder: &DecoderSettings) -> [usize; 3] {
        ParallelDecoder::most_clocks(decoder, (16, self.frame_width))
    }

    /// The most clocks that the decoder takes to load, decode and unload a codeword.
    pub fn most_clocks_per_codeword(&self) -> usize {
        match self.receiver.decoding() {
            Decoding::Turbo(decoder) => {
                decoder.code().codeblock_symbols() + TurboDecoder::most_clocks_per_block(decoder)
            }
            Decoding::Ldpc(decoder) if decoder.is_parallel() => {
                self.wide_clocks(&decoder).iter().sum()
            }
            Decoding::Ldpc(decoder) => LdpcDecoder::most_clocks_per_block(&decoder),
        }
    }

    /// The most clocks for which a receiver that has work sends and takes nothing.
    pub fn longest_silence(&self) -> usize {
        2 * self.most_clocks_per_codeword() + 4 * self.receiver.link().frame_bytes() + 100
    }

    /// What its structure says of its speed.
    pub fn timing(&self) -> Timing {
        let (link, rules) = (self.receiver.link(), self.receiver.rules());
        if let Some(decoder) = self.parallel() {
            let [loading, decoding, unloading] = self.wide_clocks(&decoder);
            let arriving = rules.period().div_ceil(self.width);
            let period = arriving.max(loading).max(decoding).max(unloading + 8);
            return Timing::new("frame", 8 * link.frame_bytes(), period)
                .within(arriving + self.most_clocks_per_codeword() + 2 * rules.marker_symbols + 64)
                .remark(timing::ITERATIONS);
        }
        let codeword = match self.receiver.decoding() {
            Decoding::Turbo(decoder) if !self.never_stall => {
                TurboDecoder::most_clocks_per_block(decoder).max(timing::cadu_symbols(link))
            }
            _ if self.never_stall => self.most_clocks_per_codeword() + 4 * link.frame_bytes(),
            _ => self.most_clocks_per_codeword(),
        };
        // Single chips take a second clock for each symbol.
        let slower = if self.chips == Some(1) { timing::cadu_symbols(link) } else { 0 };
        let cadu = rules.codewords * codeword + rules.marker_symbols + slower;
        let period = timing::per_frame(link, cadu);
        let each = self.most_clocks_per_codeword() + 2 * rules.marker_symbols + slower;
        let latency = match link.coding() {
            // A frame leaves once the marker behind it is decoded too.
            Coding::SlicedLdpc { code, frame_bytes, .. } => {
                let bytes = frame_bytes + 2 * marker::STANDARD.len();
                bytes.div_ceil(code.message_bytes()).max(rules.codewords) * each + 4 * frame_bytes
            }
            _ => each + 64,
        };
        Timing::new("frame", 8 * link.frame_bytes(), period)
            .within(latency)
            .remark(timing::ITERATIONS)
    }
}
