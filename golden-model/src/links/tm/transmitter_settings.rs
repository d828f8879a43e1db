//! What a transmitter core may choose without the receiver's consent.

use super::idle::IdleSettings;
use super::{Coding, Settings};
use crate::links::ChannelSide;
use crate::links::bypass::{BYPASS, Stage};
use crate::options::{Choice, Options, SettingsError};
use crate::refuse;

/// With shorter frames, a whole one could wait ahead of the stages, or two end in one beat.
const SHORTEST_BYPASSED_FRAME: usize = 4;

/// A link, with its transmitter's channel side, idle frames and bypass inputs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TransmitterSettings {
    link: Settings,
    side: ChannelSide,
    idle: Option<IdleSettings>,
    bypass: bool,
}

impl TransmitterSettings {
    /// Checks the link's options, those of a [`ChannelSide`] and of idle frames, and [`BYPASS`].
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let (side, link) = (ChannelSide::new(options)?, Settings::new(options)?);
        let bypass = BYPASS.read(options)?;
        if bypass && link.frame_bytes() < SHORTEST_BYPASSED_FRAME {
            refuse!("--bypass needs --frame-bytes of {SHORTEST_BYPASSED_FRAME} or more");
        }
        if bypass && link.convolutional().is_some_and(|code| code.exchanges()) {
            refuse!("--bypass does not go with --conv-order metop, whose CADUs share symbols");
        }
        Ok(Self { side, idle: IdleSettings::new(&link, options)?, link, bypass })
    }

    /// A transmitter without idle frames or bypass inputs.
    pub fn plain(link: &Settings, side: ChannelSide) -> Self {
        Self { link: link.clone(), side, idle: None, bypass: false }
    }

    /// The link.
    pub fn link(&self) -> &Settings {
        &self.link
    }

    /// The output's width and line code.
    pub fn side(&self) -> ChannelSide {
        self.side
    }

    /// The symbols in an output beat, ahead of any line code.
    pub fn width(&self) -> usize {
        self.side.symbols()
    }

    /// The idle frames, if the transmitter sends any.
    pub fn idle(&self) -> Option<IdleSettings> {
        self.idle
    }

    /// The stages that the transmitter has, in order.
    pub fn stages(&self) -> Vec<Stage> {
        let is_built = |stage: &Stage| match stage {
            Stage::Code => !matches!(self.link.coding(), Coding::Uncoded { .. }),
            Stage::Randomizer => self.link.randomizer().is_some(),
            Stage::Marker => true,
            Stage::NrzM => self.link.nrz().is_some(),
            Stage::Convolutional => self.link.convolutional().is_some(),
            Stage::SplitPhase => self.side.split_phase,
        };
        Stage::ALL.iter().copied().filter(is_built).collect()
    }

    /// Whether each of them has an input that bypasses it.
    pub fn bypass(&self) -> bool {
        self.bypass
    }

    /// The flags that give these settings, defaults included.
    pub fn options(&self) -> Options {
        let idle = self.idle.map(|idle| idle.options()).unwrap_or_default();
        self.link.options().merged(self.side.options()).merged(idle).and(BYPASS, self.bypass)
    }
}
