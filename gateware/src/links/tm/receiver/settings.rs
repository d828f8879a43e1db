//! What shapes a receiver core beyond what the model knows.

use spacefec_model::codes::convolutional::Rate;
use spacefec_model::codes::reed_solomon::ReedSolomonCode;
use spacefec_model::links::tm::Settings;
use spacefec_model::links::tm::receiver::ReceiverSettings;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;

use crate::codes::convolutional::viterbi::IntakeSettings;

/// The settings of `tm-rx` or `frame-sync` on a link without turbo or LDPC code.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoreSettings {
    /// The link, the precision and the thresholds.
    pub receiver: ReceiverSettings,
    /// The symbols in an input beat.
    pub width: usize,
    /// Whether `s_axis_tready` stays high.
    pub never_stall: bool,
}

impl CoreSettings {
    /// Reads the flags of `tm-rx`.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let link = Settings::new(options)?;
        let (width, never_stall) =
            (IntakeSettings::width(options)?, options.switch("never-stall")?);
        if never_stall && width == 2 && link.convolutional().is_none_or(|c| c.rate() != Rate::Half)
        {
            refuse!(
                "--never-stall with --width 2 needs --conv 1/2: the receiver takes a bit a clock, \
                 and two symbols hold more than one here; use --width 1"
            );
        }
        let receiver = ReceiverSettings::for_hardware(&link, options)?;
        Ok(Self { receiver, width, never_stall })
    }

    /// Reads the flags of `frame-sync`, whose input has no convolutional code, or no longer.
    pub fn of_frame_sync(options: &Options) -> Result<Self, SettingsError> {
        if Settings::new(options)?.coding().is_iterative() {
            refuse!("the marker of a turbo or LDPC link is found among soft symbols: use tm-rx");
        }
        let options = options.clone().with("conv", "none").with("conv-order", "ccsds");
        let whole = Self::new(&options)?;
        Ok(Self { receiver: whole.receiver.of_codeblocks(), ..whole })
    }

    /// The Reed-Solomon code that the core decodes.
    pub fn reed_solomon(&self) -> Option<ReedSolomonCode> {
        self.receiver.reed_solomon()
    }

    /// The length of what comes out.
    pub fn frame_bytes(&self) -> usize {
        self.receiver.frame_bytes()
    }

    /// The flags that give these settings, defaults included.
    pub fn options(&self) -> Options {
        self.receiver.options().with("width", self.width).with("never-stall", self.never_stall)
    }
}
