//! A downlink's frames, and which of them an end makes or takes.

use super::Layout;
use crate::frame_layer::{MAX_PACKET_BYTES, SPACECRAFT_ID, VIRTUAL_CHANNEL};
use crate::options::{Options, SettingsError};
use crate::setting::Setting;

/// The settings of `pack tm` and `unpack tm`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    /// The frames' fields.
    pub layout: Layout,
    /// The spacecraft ID. Without one, a packer sends 0 and an unpacker takes all.
    pub spacecraft: Option<usize>,
    /// The virtual channel, likewise.
    pub virtual_channel: Option<usize>,
    /// The longest packet that is delivered.
    pub max_packet_bytes: usize,
}

impl Settings {
    /// The flags that [`Self::new`] reads beside [`Layout::SETTINGS`].
    pub const SETTINGS: &[Setting] =
        &[SPACECRAFT_ID.setting, VIRTUAL_CHANNEL.setting, MAX_PACKET_BYTES.setting];

    /// Checks those options, and ignores others.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let layout = Layout::new(options)?;
        let frame_type = layout.frame_type;
        Ok(Self {
            layout,
            spacecraft: SPACECRAFT_ID.within(0..=frame_type.last_spacecraft()).read(options)?,
            virtual_channel: VIRTUAL_CHANNEL.within(0..=frame_type.last_channel()).read(options)?,
            max_packet_bytes: MAX_PACKET_BYTES.read(options)?,
        })
    }

    /// The flags that give these settings.
    pub fn options(&self) -> Options {
        self.layout
            .options()
            .and(SPACECRAFT_ID, self.spacecraft)
            .and(VIRTUAL_CHANNEL, self.virtual_channel)
            .and(MAX_PACKET_BYTES, self.max_packet_bytes)
    }
}
