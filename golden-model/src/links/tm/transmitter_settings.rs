//! What a transmitter core may choose without the receiver's consent.

use super::Settings;
use super::idle::IdleSettings;
use crate::links;
use crate::options::{Options, SettingsError};

/// A link, with the width of its transmitter's output and its idle frames.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TransmitterSettings {
    link: Settings,
    width: usize,
    idle: Option<IdleSettings>,
}

impl TransmitterSettings {
    /// Checks the link's options, [`links::WIDTH`] and those of idle frames.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let (width, link) = (links::width(options)?, Settings::new(options)?);
        Ok(Self { width, idle: IdleSettings::new(&link, options)?, link })
    }

    /// The link.
    pub fn link(&self) -> &Settings {
        &self.link
    }

    /// The symbols in an output beat.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The idle frames, if the transmitter sends any.
    pub fn idle(&self) -> Option<IdleSettings> {
        self.idle
    }

    /// The flags that give these settings, defaults included.
    pub fn options(&self) -> Options {
        let idle = self.idle.map(|idle| idle.options()).unwrap_or_default();
        self.link.options().with("width", self.width).merged(idle)
    }
}
