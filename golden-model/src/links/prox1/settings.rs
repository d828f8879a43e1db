//! What both ends of a Proximity-1 link agree on, and the lengths of its idle sequences.

use super::pltu::{CODEWORD_MARKER, LONGEST_VERSION_3, VERSION_3_HEADER, Version};
use crate::codes::ldpc::LdpcCode;
use crate::options::{Options, SettingsError};
use crate::setting::{Key, Setting};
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

/// `--code`.
pub const CODE: Key<Code> = Key::new("code", "The channel code").or("none");
/// `--acquisition-bytes`.
pub const ACQUISITION_BYTES: Key<usize> =
    Key::new("acquisition-bytes", "Idle data that starts a transmission")
        .within(0..=LONGEST_SEQUENCE)
        .or("128");
/// `--idle-bytes`.
pub const IDLE_BYTES: Key<usize> =
    Key::new("idle-bytes", "Idle data between PLTUs").within(0..=LONGEST_SEQUENCE).or("0");
/// `--tail-bytes`.
pub const TAIL_BYTES: Key<usize> = Key::new("tail-bytes", "Idle data that ends a transmission")
    .within(0..=LONGEST_SEQUENCE)
    .or("16");
/// `--max-frame-bytes`.
pub const MAX_FRAME_BYTES: Key<usize> =
    Key::new("max-frame-bytes", "The longest frame, above 2048 for version-4 frames only")
        .within(VERSION_3_HEADER..=1 << 16)
        .or("2048");
/// `--truncated-bytes`.
pub const TRUNCATED_BYTES: Key<Option<usize>> =
    Key::new("truncated-bytes", "The length of truncated version-4 frames")
        .within(6..=32)
        .usually("there are none");

/// The flags that [`Settings::new`] reads.
pub const SETTINGS: &[Setting] = &[
    CODE.setting,
    ACQUISITION_BYTES.setting,
    IDLE_BYTES.setting,
    TAIL_BYTES.setting,
    MAX_FRAME_BYTES.setting,
    TRUNCATED_BYTES.setting,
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
        let max_frame_bytes = MAX_FRAME_BYTES.read(options)?;
        let truncated_bytes = TRUNCATED_BYTES.read(options)?;
        if let Some(bytes) = truncated_bytes.filter(|&bytes| bytes > max_frame_bytes) {
            refuse!("--truncated-bytes {bytes} is too long a frame: raise --max-frame-bytes");
        }
        Ok(Self {
            code: CODE.read(options)?,
            acquisition_bytes: ACQUISITION_BYTES.read(options)?,
            idle_bytes: IDLE_BYTES.read(options)?,
            tail_bytes: TAIL_BYTES.read(options)?,
            max_frame_bytes,
            truncated_bytes,
        })
    }

    /// The flags that give these settings.
    pub fn options(&self) -> Options {
        (self.receiver_options())
            .and(ACQUISITION_BYTES, self.acquisition_bytes)
            .and(IDLE_BYTES, self.idle_bytes)
            .and(TAIL_BYTES, self.tail_bytes)
    }

    /// Those of them that concern a receiver.
    pub fn receiver_options(&self) -> Options {
        Options::default()
            .and(CODE, self.code)
            .and(MAX_FRAME_BYTES, self.max_frame_bytes)
            .and(TRUNCATED_BYTES, self.truncated_bytes)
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
