//! What shapes the receiver core of a turbo or LDPC link beyond what the model knows.

use spacefec_model::links::tm::Settings;
use spacefec_model::links::tm::block_receiver::{BlockReceiverSettings, Decoding};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;

use crate::codes::convolutional::viterbi::IntakeSettings;
use crate::codes::ldpc::LdpcDecoder;
use crate::codes::turbo::TurboDecoder;

/// The settings of `tm-rx` on a turbo or LDPC link.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BlockCoreSettings {
    /// The link, the precision and the thresholds.
    pub receiver: BlockReceiverSettings,
    /// The symbols in an input beat.
    pub width: usize,
    /// Whether `s_axis_tready` stays high.
    pub never_stall: bool,
}

impl BlockCoreSettings {
    /// Reads the flags of `tm-rx`.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let receiver = BlockReceiverSettings::for_hardware(&Settings::new(options)?, options)?;
        let (width, never_stall) =
            (IntakeSettings::width(options)?, options.switch("never-stall")?);
        if never_stall && width == 2 {
            refuse!(
                "--never-stall does not go with --width 2 on a turbo or LDPC link: the receiver \
                 takes a symbol a clock; use --width 1"
            );
        }
        Ok(Self { receiver, width, never_stall })
    }

    /// The most clocks that the decoder takes to load, decode and unload a codeword.
    pub fn most_clocks_per_codeword(&self) -> usize {
        match self.receiver.decoding() {
            Decoding::Turbo(decoder) => {
                decoder.code().codeblock_symbols() + TurboDecoder::most_clocks_per_block(decoder)
            }
            Decoding::Ldpc(decoder) => LdpcDecoder::most_clocks_per_block(&decoder),
        }
    }

    /// The most clocks for which a receiver that has work sends and takes nothing.
    pub fn longest_silence(&self) -> usize {
        2 * self.most_clocks_per_codeword() + 4 * self.receiver.link().frame_bytes() + 100
    }

    /// The flags that give these settings, defaults included.
    pub fn options(&self) -> Options {
        self.receiver.options().with("width", self.width).with("never-stall", self.never_stall)
    }
}
