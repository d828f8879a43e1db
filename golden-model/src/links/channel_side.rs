//! How a transmitter's symbols leave it.

use crate::codes::split_phase::SplitPhased;
use crate::options::{Kind, Options, Setting, SettingsError};
use crate::stream::Transmitter;

/// The flag that asks for the line code.
pub const SPLIT_PHASE: Setting = Setting::new(
    "split-phase",
    Kind::Switch,
    "Send each symbol as two chips (SP-L): 10 for a 1, 01 for a 0",
);

/// The width and the line code of a transmitter's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChannelSide {
    /// The bits of a beat: symbols, or chips with split-phase.
    pub width: usize,
    /// Whether each symbol is two chips.
    pub split_phase: bool,
}

impl ChannelSide {
    /// `width` symbols a beat, without a line code.
    pub fn plain(width: usize) -> Self {
        Self { width, split_phase: false }
    }

    /// Reads [`super::WIDTH`] and [`SPLIT_PHASE`].
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        Ok(Self { width: super::width(options)?, split_phase: options.switch(SPLIT_PHASE.name)? })
    }

    /// The bits that leave for each symbol.
    pub fn chips(self) -> usize {
        1 + usize::from(self.split_phase)
    }

    /// The symbols in a beat ahead of the line code.
    pub fn symbols(self) -> usize {
        self.width.div_ceil(self.chips())
    }

    /// The beats that leave for each such beat.
    pub fn beats(self) -> usize {
        self.symbols() * self.chips() / self.width
    }

    /// Puts the line code, if there is one, behind a transmitter of the model.
    pub fn behind(self, transmitter: impl Transmitter + 'static) -> Box<dyn Transmitter> {
        match self.split_phase {
            true => Box::new(SplitPhased::new(transmitter)),
            false => Box::new(transmitter),
        }
    }

    /// The flags that give these settings.
    pub fn options(self) -> Options {
        Options::default().with("width", self.width).with(SPLIT_PHASE.name, self.split_phase)
    }
}
