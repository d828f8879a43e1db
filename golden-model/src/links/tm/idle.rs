//! Only-idle-data frames, which a transmitter sends when it has no other (CCSDS 132.0-B-3, 732.0-B).

use super::Settings;
use crate::codes::crc::FRAME_CRC;
use crate::codes::randomizer::{Lfsr, Sequence};
use crate::options::{Options, SettingsError};
use crate::setting::{Key, Setting};
use crate::{choices, refuse};

/// The length of a TM or AOS primary header.
pub const HEADER_BYTES: usize = 6;

choices! {
    /// The kind of transfer frame that a link carries.
    pub enum Version {
        /// TM: the first header pointer 7FE marks an idle frame.
        Tm = "tm",
        /// AOS: virtual channel 63 does.
        Aos = "aos",
    }
}

/// `--idle-frames`.
pub const IDLE_FRAMES: Key<bool> =
    Key::new("idle-frames", "Never gap: send only-idle-data frames when no frame is ready");
/// `--idle-version`.
pub const VERSION: Key<Version> = Key::new("idle-version", "The idle frames' header").or("tm");
/// `--spacecraft-id`.
pub const SPACECRAFT_ID: Key<usize> =
    Key::new("spacecraft-id", "The idle frames' spacecraft ID").or("0");
/// `--idle-channel`.
pub const CHANNEL: Key<Option<usize>> =
    Key::new("idle-channel", "The virtual channel of TM idle frames").usually("7");

/// The flags that [`IdleSettings::new`] reads.
pub const SETTINGS: &[Setting] =
    &[IDLE_FRAMES.setting, VERSION.setting, SPACECRAFT_ID.setting, CHANNEL.setting];

/// What idle frames look like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IdleSettings {
    version: Version,
    spacecraft: usize,
    channel: usize,
    frame_bytes: usize,
    fecf: bool,
}

impl IdleSettings {
    /// The idle frames of a link, if the options ask for them.
    pub fn new(link: &Settings, options: &Options) -> Result<Option<Self>, SettingsError> {
        if !IDLE_FRAMES.read(options)? {
            // Another setting is harmless here when a flag has turned the link file's switch off.
            // The spacecraft ID is the frame layer's too, so a link file may hold it in any case.
            let own = [VERSION.setting, CHANNEL.setting];
            let given = own.iter().find(|setting| setting.is_given(options));
            return match given.filter(|_| !IDLE_FRAMES.setting.is_given(options)) {
                Some(setting) => refuse!("--{} needs --idle-frames", setting.name),
                None => Ok(None),
            };
        }
        let version = VERSION.read(options)?;
        let (spacecraft, channels) = match version {
            Version::Tm => (0..=1023, 0..=7),
            Version::Aos => (0..=255, 63..=63),
        };
        let (frame_bytes, least) =
            (link.frame_bytes(), HEADER_BYTES + 1 + 2 * usize::from(link.fecf()));
        if frame_bytes < least {
            refuse!(
                "--idle-frames needs --frame-bytes of {least} or more, to hold a header and data"
            );
        }
        Ok(Some(Self {
            version,
            spacecraft: SPACECRAFT_ID.within(spacecraft).read(options)?,
            channel: CHANNEL.within(channels.clone()).read(options)?.unwrap_or(*channels.end()),
            frame_bytes,
            fecf: link.fecf(),
        }))
    }

    /// The kind of header.
    pub fn version(&self) -> Version {
        self.version
    }

    /// The length of a frame.
    pub fn frame_bytes(&self) -> usize {
        self.frame_bytes
    }

    /// Whether a frame ends with a CRC.
    pub fn fecf(&self) -> bool {
        self.fecf
    }

    /// The 48 bits of the first idle frame's header, whose counts are zero.
    pub fn first_header(&self) -> u64 {
        let (spacecraft, channel) = (self.spacecraft as u64, self.channel as u64);
        match self.version {
            Version::Tm => spacecraft << 36 | channel << 33 | 0x1FFE,
            Version::Aos => 1 << 46 | spacecraft << 38 | channel << 32,
        }
    }

    /// The flags that give these settings.
    pub fn options(&self) -> Options {
        Options::default()
            .and(IDLE_FRAMES, true)
            .and(VERSION, self.version)
            .and(SPACECRAFT_ID, self.spacecraft)
            .and(CHANNEL, Some(self.channel))
    }
}

/// The idle frames in the order in which they are sent.
///
/// Their counts number the idle frames alone, and the data sequence is never restarted.
#[derive(Clone, Debug)]
pub struct IdleFrames {
    settings: IdleSettings,
    count: u32,
    data: Lfsr,
}

impl IdleFrames {
    /// The frames from reset on.
    pub fn new(settings: IdleSettings) -> Self {
        Self { settings, count: 0, data: Lfsr::new(Sequence::IDLE_DATA) }
    }

    /// Gives the frames from now on this length.
    pub fn set_frame_bytes(&mut self, frame_bytes: usize) {
        self.settings.frame_bytes = frame_bytes;
    }

    /// The next frame.
    pub fn next_frame(&mut self) -> Vec<u8> {
        let IdleSettings { version, frame_bytes, fecf, .. } = self.settings;
        let mut frame = self.settings.first_header().to_be_bytes()[8 - HEADER_BYTES..].to_vec();
        match version {
            Version::Tm => frame[2..4].fill(self.count as u8),
            Version::Aos => frame[2..5].copy_from_slice(&self.count.to_be_bytes()[1..]),
        }
        self.count = self.count.wrapping_add(1);
        frame.resize_with(frame_bytes - 2 * usize::from(fecf), || self.data.next_byte());
        if fecf {
            frame.resize(frame_bytes, 0);
            FRAME_CRC.seal(&mut frame);
        }
        frame
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frames(flags: &str) -> [String; 2] {
        let options = Options::from_flags(flags);
        let settings = IdleSettings::new(&Settings::new(&options).unwrap(), &options).unwrap();
        let mut frames = IdleFrames::new(settings.unwrap());
        [(); 2].map(|()| hex::encode_upper(frames.next_frame()))
    }

    #[test]
    fn idle_frames_count_and_continue_the_published_sequence() {
        let flags = "--frame-bytes 12 --idle-frames --spacecraft-id 157";
        assert_eq!(frames(flags), ["09DE00001FFEFFFFFFFF6DB6", "09DE01011FFED861451F11F1"]);
        let aos = frames(&format!("{flags} --idle-version aos"));
        assert_eq!(aos, ["677F00000000FFFFFFFF6DB6", "677F00000100D861451F11F1"]);
    }

    #[test]
    fn with_a_fecf_the_crc_takes_the_place_of_data() {
        let second = hex::decode(&frames("--frame-bytes 12 --idle-frames --fecf")[1]).unwrap();
        assert!(FRAME_CRC.holds(&second) && second[6..10] == [0x6D, 0xB6, 0xD8, 0x61]);
    }
}
