//! What both ends of a Proximity-1 link agree on, and the lengths of its idle sequences.

use super::pltu::{CODEWORD_MARKER, LONGEST_VERSION_3, VERSION_3_HEADER, Version};
use crate::codes::ldpc::LdpcCode;
use crate::options::{Choice, Kind, Options, Setting, SettingsError};
use crate::stream::Error;
use crate::{choices, refuse};

choices! {
    /// The coding options (3.4.2.2).
    pub enum Code {
        /// No coding.
        None = "none",
        /// The rate 1/2 convolutional code (3.4.3).
        Convolutional = "conv",
        /// The (2048,1024) LDPC code (3.4.4).
        Ldpc = "ldpc",
    }
}

impl Code {
    /// The bits of an LDPC message block.
    pub const BLOCK_BITS: usize = 1024;

    /// The symbols between two LDPC message blocks: the parity and the next marker.
    pub fn between_blocks() -> usize {
        LdpcCode::PROXIMITY_1.codeword_symbols() - Self::BLOCK_BITS + 8 * CODEWORD_MARKER.len()
    }

    /// The symbols from one bit to the next, within an LDPC block.
    pub fn symbols_per_bit(self) -> usize {
        if self == Self::Convolutional { 2 } else { 1 }
    }

    /// The symbols of a transmission up to the end of its first `bits` bits, which are one or more.
    pub fn symbols_through(self, bits: u64) -> u64 {
        if self != Self::Ldpc {
            return bits * self.symbols_per_bit() as u64;
        }
        let blocks_before = (bits - 1) / Self::BLOCK_BITS as u64;
        8 * CODEWORD_MARKER.len() as u64 + blocks_before * Self::between_blocks() as u64 + bits
    }
}

/// The flags that [`Settings::new`] reads.
pub const SETTINGS: &[Setting] = &[
    Setting::new("code", Kind::Choice(Code::WORDS), "The channel code [none]"),
    Setting::new("acquisition-bytes", Kind::Number, "Idle data that starts a transmission [128]"),
    Setting::new("idle-bytes", Kind::Number, "Idle data between PLTUs [0]"),
    Setting::new("tail-bytes", Kind::Number, "Idle data that ends a transmission [16]"),
    Setting::new(
        "max-frame-bytes",
        Kind::Number,
        "The longest frame; above 2048 for version-4 frames only [2048]",
    ),
    Setting::new(
        "truncated-bytes",
        Kind::Number,
        "The length of truncated version-4 frames, 6 to 32 [there are none]",
    ),
];

const LONGEST_SEQUENCE: usize = 1_000_000;

/// A Proximity-1 link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// The coding option.
    pub code: Code,
    /// The length of the acquisition sequence (3.3.3).
    pub acquisition_bytes: usize,
    /// The least idle sequence between two PLTUs (3.3.4).
    pub idle_bytes: usize,
    /// The length of the tail sequence (3.3.5), before the last LDPC block is completed.
    pub tail_bytes: usize,
    /// The longest frame (B3.1).
    pub max_frame_bytes: usize,
    /// The length of truncated frames, if the link has any.
    pub truncated_bytes: Option<usize>,
}

impl Settings {
    /// Reads [`SETTINGS`].
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let sequence = |name: &str| options.number(name, 0..=LONGEST_SEQUENCE);
        let longest = options.number("max-frame-bytes", VERSION_3_HEADER..=1 << 16)?;
        let max_frame_bytes = longest.unwrap_or(LONGEST_VERSION_3);
        let truncated_bytes = options.number("truncated-bytes", 6..=32)?;
        if let Some(bytes) = truncated_bytes.filter(|&bytes| bytes > max_frame_bytes) {
            refuse!("--truncated-bytes {bytes} is too long a frame: raise --max-frame-bytes");
        }
        Ok(Self {
            code: options.choice("code")?.unwrap_or(Code::None),
            acquisition_bytes: sequence("acquisition-bytes")?.unwrap_or(128),
            idle_bytes: sequence("idle-bytes")?.unwrap_or(0),
            tail_bytes: sequence("tail-bytes")?.unwrap_or(16),
            max_frame_bytes,
            truncated_bytes,
        })
    }

    /// The flags that give these settings.
    pub fn options(&self) -> Options {
        (self.receiver_options())
            .with("acquisition-bytes", self.acquisition_bytes)
            .with("idle-bytes", self.idle_bytes)
            .with("tail-bytes", self.tail_bytes)
    }

    /// Those of them that concern a receiver.
    pub fn receiver_options(&self) -> Options {
        let options = Options::default()
            .with("code", self.code)
            .with("max-frame-bytes", self.max_frame_bytes);
        self.truncated_bytes.iter().fold(options, |all, bytes| all.with("truncated-bytes", bytes))
    }

    /// The settings that lie outside the standard, as flags.
    pub fn non_standard(&self) -> Vec<String> {
        let long = self.max_frame_bytes > LONGEST_VERSION_3;
        Vec::from_iter(long.then(|| format!("--max-frame-bytes {}", self.max_frame_bytes)))
    }

    /// The length of the frame that starts with these bytes, if this link can carry it (3.6.4).
    pub fn frame_length(&self, start: &[u8]) -> Option<usize> {
        let version = Version::of(start)?;
        let length = self.stated_length(version, start)?;
        (version.shortest()..=self.max_frame_bytes).contains(&length).then_some(length)
    }

    fn stated_length(&self, version: Version, start: &[u8]) -> Option<usize> {
        if version == Version::Truncated { self.truncated_bytes } else { version.length(start) }
    }

    /// Refuses a frame that no receiver could delimit.
    pub fn check_frame(&self, frame: &[u8]) -> Result<(), Error> {
        let (bytes, most) = (frame.len(), self.max_frame_bytes);
        let version = Version::of(frame);
        let shortest = version.map_or(VERSION_3_HEADER, Version::shortest);
        let stated = version.and_then(|version| self.stated_length(version, frame));
        Err(Error::Input(match (version, stated) {
            _ if bytes < shortest => {
                format!("the frame has {bytes} bytes, and its header alone {shortest}; complete it")
            }
            _ if bytes > most => format!(
                "the frame has {bytes} bytes, and the longest {most}; shorten it or raise --max-frame-bytes"
            ),
            (None, _) => NO_VERSION.to_owned(),
            (_, Some(stated)) if stated == bytes => return Ok(()),
            (Some(Version::Truncated), _) | (_, None) => format!(
                "the frame has a truncated header and {bytes} bytes; give that length, 6 to 32, as --truncated-bytes"
            ),
            (_, Some(stated)) => format!(
                "the frame has {bytes} bytes, and its length field says {stated}; the field must hold the length less 1"
            ),
        }))
    }

    /// For a reader of frames back to back: the length of the frame that starts with these bytes,
    /// or its least length while the field has yet to come.
    pub fn length_so_far(start: &[u8]) -> Result<usize, String> {
        match Version::of(start) {
            Some(Version::Truncated) => {
                Err("a truncated frame has no length field; give such frames as hex".to_owned())
            }
            Some(version) => Ok(version.length(start).unwrap_or(version.shortest())),
            None => Err(NO_VERSION.to_owned()),
        }
    }
}

const NO_VERSION: &str = "the frame starts with neither the bits 10 (version 3) nor 1100 \
                          (version 4); give transfer frames without marker and CRC";
