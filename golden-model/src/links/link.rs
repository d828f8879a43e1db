//! The four links, by name and with their settings.

use super::tc::frames;
use super::{FRAME_WIDTH, SOFT_WIDTH, SPLIT_PHASE, SPLIT_PHASE_INPUT, WIDE, ch7, prox1, tc, tm};
use crate::codes::ldpc;
use crate::options::{Choice, Options, SettingsError, either};
use crate::setting::{Key, Setting};
use crate::{choices, refuse};

/// `--strict`, which every command with settings takes, and a link file too.
pub const STRICT: Key<bool> = Key::new("strict", "Refuse settings that lie outside the standard");

choices! {
    /// A standard's link.
    pub enum Link {
        /// CCSDS telemetry.
        Tm = "tm",
        /// CCSDS telecommand.
        Tc = "tc",
        /// CCSDS Proximity-1.
        Prox1 = "prox1",
        /// IRIG 106 chapter 7. A frame is a source packet, and is sent as the first type in `content`.
        Ch7 = "ch7",
    }
}

#[doc(hidden)]
impl Link {
    /// The link of that name on the command line.
    pub fn find(name: &str) -> Result<Self, SettingsError> {
        let found = Self::ALL.iter().copied().find(|link| link.word() == name);
        found.map_or_else(|| refuse!("there is no link {name:?}: use {}", either(Self::WORDS)), Ok)
    }

    /// Its standard, in a line.
    pub fn summary(self) -> &'static str {
        match self {
            Self::Tm => "CCSDS telemetry (101.0-B-6, 131.0-B-5)",
            Self::Tc => "CCSDS telecommand (230.1-G-1, 231.0-B-4)",
            Self::Prox1 => "CCSDS Proximity-1 (211.2-B-2, with version-4 frames)",
            Self::Ch7 => "IRIG 106 chapter 7, packets over PCM",
        }
    }

    /// Settings that work, for the examples in the help.
    pub const fn example(self) -> &'static str {
        match self {
            Self::Tm => "--rs 223 --interleave 5 --conv 1/2",
            Self::Tc => "--randomizer 255",
            Self::Prox1 => "--code ldpc",
            Self::Ch7 => "--tp-bytes 1024",
        }
    }

    /// The settings on which its two ends must agree.
    pub fn settings(self) -> &'static [Setting] {
        match self {
            Self::Tm => tm::SETTINGS,
            Self::Tc => tc::SETTINGS,
            Self::Prox1 => prox1::SETTINGS,
            Self::Ch7 => ch7::SETTINGS,
        }
    }

    /// Those and the sending end's own.
    pub fn sending_settings(self) -> Vec<Setting> {
        let own: &[Setting] = match self {
            Self::Tm => {
                &[WIDE.setting, SPLIT_PHASE.setting, tm::ENCODER_LANES.setting, FRAME_WIDTH.setting]
            }
            Self::Tc => {
                &[frames::FRAMES_PER_CLTU.setting, frames::FECF.setting, SPLIT_PHASE.setting]
            }
            Self::Prox1 => &[SPLIT_PHASE.setting],
            Self::Ch7 => &[],
        };
        [self.settings(), own].concat()
    }

    /// Those and the receiving end's own.
    pub fn receiving_settings(self) -> Vec<Setting> {
        let own: &[&[Setting]] = match self {
            Self::Tm => &[tm::RECEIVER_SETTINGS],
            Self::Tc => &[ldpc::SETTINGS, frames::RECEIVING_SETTINGS],
            Self::Prox1 => &[prox1::receiver::SETTINGS, &[SOFT_WIDTH.setting]],
            Self::Ch7 => &[],
        };
        let line = (self != Self::Ch7).then_some(SPLIT_PHASE_INPUT.setting);
        [self.settings(), &own.concat(), line.as_slice()].concat()
    }

    /// Under [`STRICT`], refuses non-standard settings.
    ///
    /// Settings that make no link pass: they are a single code's, or their user refuses them.
    pub fn check_strict(self, options: &Options) -> Result<(), SettingsError> {
        let link = LinkSettings::new(self, options);
        check_strict(options, &link.map(|link| link.non_standard()).unwrap_or_default())
    }
}

/// Under [`STRICT`], refuses the settings `non_standard`.
pub fn check_strict(options: &Options, non_standard: &[String]) -> Result<(), SettingsError> {
    if STRICT.read(options)? && !non_standard.is_empty() {
        refuse!(
            "--strict refuses what lies outside the standard: {}; use the standard's values, or \
             allow these with --strict=false",
            non_standard.join(", ")
        );
    }
    Ok(())
}

/// What the two ends of any link agree on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "one for each link")]
pub enum LinkSettings {
    Tm(tm::Settings),
    Tc(tc::Settings),
    Prox1(prox1::Settings),
    Ch7(ch7::Settings),
}

impl LinkSettings {
    /// Reads [`Link::settings`].
    pub fn new(link: Link, options: &Options) -> Result<Self, SettingsError> {
        Ok(match link {
            Link::Tm => Self::Tm(tm::Settings::new(options)?),
            Link::Tc => Self::Tc(tc::Settings::new(options)?),
            Link::Prox1 => Self::Prox1(prox1::Settings::new(options)?),
            Link::Ch7 => Self::Ch7(ch7::Settings::new(options)?),
        })
    }

    /// The flags that give these settings, defaults included.
    pub fn options(&self) -> Options {
        match self {
            Self::Tm(link) => link.options(),
            Self::Tc(link) => link.options(),
            Self::Prox1(link) => link.options(),
            Self::Ch7(link) => link.options(),
        }
    }

    /// The settings that work but lie outside the standard, as flags.
    pub fn non_standard(&self) -> Vec<String> {
        match self {
            Self::Tm(link) => link.non_standard(),
            Self::Tc(link) => link.non_standard(),
            Self::Prox1(link) => link.non_standard(),
            Self::Ch7(link) => link.non_standard(),
        }
    }
}
