//! What a transmitter core may choose without the receiver's consent.

use super::idle::IdleSettings;
use super::modes::{self, Modes};
use super::{Coding, Settings, Wide};
use crate::links::bypass::{BYPASS, Stage};
use crate::links::{ChannelSide, DIVIDER, FRAME_WIDTH};
use crate::options::{Choice, Options, SettingsError};
use crate::refuse;

/// With shorter frames, a whole one could wait ahead of the stages, or two end in one beat.
const SHORTEST_BYPASSED_FRAME: usize = 4;

/// A link, with its transmitter's channel side, idle frames, and what can change in flight.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TransmitterSettings {
    link: Settings,
    side: ChannelSide,
    idle: Option<IdleSettings>,
    bypass: bool,
    modes: Option<Modes>,
    divider: Option<usize>,
    wide: Option<Wide>,
}

impl TransmitterSettings {
    /// Checks the link's options, those of a [`ChannelSide`] and of idle frames, and [`BYPASS`].
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let (side, link) = (ChannelSide::wide(options)?, Settings::new(options)?);
        let bypass = BYPASS.read(options)?;
        if bypass && link.frame_bytes() < SHORTEST_BYPASSED_FRAME {
            refuse!("--bypass needs --frame-bytes of {SHORTEST_BYPASSED_FRAME} or more");
        }
        if bypass && link.convolutional().is_some_and(|code| code.exchanges()) {
            refuse!("--bypass does not go with --conv-order metop, whose CADUs share symbols");
        }
        let modes = match (modes::SWITCHABLE.read(options)?, bypass) {
            (true, true) => refuse!("--switchable has modes without each code: drop --bypass"),
            (true, false) => Some(Modes::new(&link, modes::LEAST_FRAME_BYTES, options)?),
            (false, _) => None,
        };
        let (idle, divider) = (IdleSettings::new(&link, options)?, DIVIDER.read(options)?);
        let wide = match link.coding() {
            Coding::Ldpc(code) | Coding::SlicedLdpc { code, .. } => Wide::new(code, side, options)?,
            _ if side.width > 16 => {
                refuse!("--width {} needs --ldpc: use 1, 2, 8 or 16", side.width)
            }
            _ if FRAME_WIDTH.read(options)? > 1 => refuse!("--frame-width needs --ldpc: drop it"),
            _ if super::ENCODER_LANES.setting.is_given(options) => {
                refuse!("--lanes needs --ldpc: drop it")
            }
            _ => None,
        };
        let settings = Self { side, idle, link, bypass, modes, divider, wide };
        settings.check_wide().map(|()| settings)
    }

    /// Refuses what only the transmitter of a byte a clock has.
    fn check_wide(&self) -> Result<(), SettingsError> {
        let beat = self.side.width.max(16) / 8;
        let lacking = [
            (self.idle.is_some(), "--idle-frames"),
            (self.bypass, "--bypass"),
            (self.modes.is_some(), "--switchable"),
            (self.divider.is_some(), "--divider"),
            (self.side.split_phase && beat > 2, "--split-phase at this width"),
            (
                !self.link.marker().len().is_multiple_of(beat),
                "an --asm that is not whole beats of 16 or 32 bits",
            ),
        ];
        match lacking.iter().find(|(is_given, _)| *is_given && self.wide.is_some()) {
            Some((_, flag)) => refuse!(
                "{flag} does not go with --lanes or --frame-width above 1, or --width 32: drop one"
            ),
            None => Ok(()),
        }
    }

    /// A transmitter without idle frames, in one mode.
    pub fn plain(link: &Settings, side: ChannelSide) -> Self {
        let (link, bypass) = (link.clone(), false);
        Self { link, side, idle: None, bypass, modes: None, divider: None, wide: None }
    }

    /// The same with the wide core, if `wide` is given. Another transmitter must have checked it.
    #[must_use]
    pub fn widened(self, wide: Option<Wide>) -> Self {
        Self { wide, ..self }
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

    /// Its modes, if it takes them from an input.
    pub fn modes(&self) -> Option<&Modes> {
        self.modes.as_ref()
    }

    /// The clocks from one output beat to the next, if the transmitter sets the pace.
    pub fn divider(&self) -> Option<usize> {
        self.divider
    }

    /// How much it takes at once, if it is the wide transmitter.
    pub fn wide(&self) -> Option<Wide> {
        self.wide
    }

    /// The flags that give these settings, defaults included.
    pub fn options(&self) -> Options {
        let idle = self.idle.map(|idle| idle.options()).unwrap_or_default();
        (self.link.options().merged(self.side.options()).merged(idle))
            .merged(self.wide.map(Wide::options).unwrap_or_default())
            .and(BYPASS, self.bypass)
            .and(modes::SWITCHABLE, self.modes.is_some())
            .and(modes::MAX_FRAME_BYTES, self.modes.as_ref().map(|modes| *modes.lengths.end()))
            .and(DIVIDER, self.divider)
    }
}
