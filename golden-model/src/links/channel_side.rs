//! How symbols leave a transmitter and enter a receiver.

use crate::codes::split_phase::SplitPhased;
use crate::options::{Options, SettingsError};
use crate::setting::Key;
use crate::stream::Transmitter;

/// `--width`.
pub const WIDTH: Key<usize> =
    Key::new("width", "Symbols in a beat of the channel side").among(&[1, 2, 8, 16]).or("8");
/// `--width` of a core that receives.
pub const SOFT_WIDTH: Key<usize> =
    WIDTH.about("Soft symbols in an input beat").among(&[1, 2]).or("1");
/// `--width` of an LDPC core that sends.
pub const WIDE: Key<usize> = WIDTH
    .about("Symbols in a beat of the channel side, 32 only with LDPC")
    .among(&[1, 2, 8, 16, 32]);
/// `--width` of an LDPC core that receives.
pub const SOFT_WIDE: Key<usize> = SOFT_WIDTH.among(&[1, 2, 4, 8, 16]);
/// `--frame-width`.
pub const FRAME_WIDTH: Key<usize> =
    Key::new("frame-width", "Bytes in a beat of the frame side, with LDPC")
        .among(&[1, 2, 4, 8])
        .or("1");
/// `--split-phase`.
pub const SPLIT_PHASE: Key<bool> =
    Key::new("split-phase", "Send each symbol as two chips (SP-L): 10 for a 1, 01 for a 0");

/// `--divider`.
pub const DIVIDER: Key<Option<usize>> =
    Key::new("divider", "Offer a beat once in so many clocks, and count underruns")
        .within(1..=65_535)
        .usually("the consumer sets the pace");

/// `--split-phase` of a receiver.
pub const SPLIT_PHASE_INPUT: Key<bool> =
    SPLIT_PHASE.about("Each symbol comes as two chips (SP-L), whose pairing is found");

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

    /// Reads [`WIDTH`] and [`SPLIT_PHASE`].
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        Ok(Self { width: WIDTH.read(options)?, split_phase: SPLIT_PHASE.read(options)? })
    }

    /// The same for a core that also has the widths of [`WIDE`].
    pub fn wide(options: &Options) -> Result<Self, SettingsError> {
        Ok(Self { width: WIDE.read(options)?, split_phase: SPLIT_PHASE.read(options)? })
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
        Options::default().and(WIDTH, self.width).and(SPLIT_PHASE, self.split_phase)
    }
}
