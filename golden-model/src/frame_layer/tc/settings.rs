//! The settings of an uplink's frames.

use crate::frame_layer::{
    FECF, FECF_BYTES, MAX_PACKET_BYTES, SPACECRAFT_ID, VIRTUAL_CHANNEL, uslp,
};
use crate::links::tc::frames::HEADER_BYTES;
use crate::options::{Options, SettingsError};
use crate::setting::{Key, Setting};
use crate::{choices, refuse};

/// The length of the longest TC frame.
pub const MOST_FRAME_BYTES: usize = 1024;

choices! {
    /// The kind of transfer frame on an uplink.
    pub enum FrameType {
        /// Version 1.
        Tc = "tc",
        /// Version 4, of variable length.
        Uslp = "uslp",
    }
}

choices! {
    /// What is handed up of the accepted data frames.
    pub enum Deliver {
        /// Each data field or, with segments, each unit that they make.
        Data = "data",
        /// Each whole frame, with its header and CRC.
        Frames = "frames",
        /// The packets in that data, idle ones included.
        Packets = "packets",
    }
}

/// `--frame-type`.
pub const FRAME_TYPE: Key<FrameType> =
    Key::new("frame-type", "The kind of transfer frame").or("tc");
/// `--window`.
pub const WINDOW: Key<usize> =
    Key::new("window", "Width of the FARM's sliding window, an even number")
        .within(2..=254)
        .or("10");
/// `--segments`.
pub const SEGMENTS: Key<bool> =
    Key::new("segments", "Data frames have a segment header, so that a packet may span several");
/// `--max-frame-bytes`. Its range is that of the frame type and the fields.
pub const MAX_FRAME_BYTES: Key<usize> = Key::new("max-frame-bytes", "The longest frame").or("1024");
/// `--deliver`.
pub const DELIVER: Key<Deliver> = Key::new("deliver", "What comes out of the accepted frames")
    .usually("packets with --segments, else data");
/// `--reassemblies`.
pub const REASSEMBLIES: Key<usize> =
    Key::new("reassemblies", "Units that can be put together from segments at once")
        .within(1..=64)
        .or("64");
/// `--sequence-number`.
pub const SEQUENCE_NUMBER: Key<usize> =
    Key::new("sequence-number", "The first N(S) that is sent, and the FARM's first V(R)")
        .within(0..=255)
        .or("0");

/// The settings of `pack tc` and `unpack tc`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    /// TC or USLP.
    pub frame_type: FrameType,
    /// The spacecraft ID. Without one, a packer sends 0 and an unpacker takes all.
    pub spacecraft: Option<usize>,
    /// The virtual channel, likewise. Each channel has a FARM of its own.
    pub virtual_channel: Option<usize>,
    /// Whether frames end with a CRC.
    pub fecf: bool,
    /// The width of the FARM's window.
    pub window: usize,
    /// Whether the data frames have a segment header. USLP frames flag their segments in any case.
    pub segments: bool,
    /// The longest valid frame.
    pub max_frame_bytes: usize,
    /// The longest unit that is put together from segments.
    pub max_packet_bytes: usize,
    /// What is handed up.
    pub deliver: Deliver,
    /// The units that can be open at once.
    pub reassemblies: usize,
    /// The first N(S) and the first V(R).
    pub sequence_number: u8,
}

impl Settings {
    /// The flags that [`Self::new`] reads and a core has too.
    pub const SETTINGS: &[Setting] = &[
        SPACECRAFT_ID.setting,
        VIRTUAL_CHANNEL.setting,
        FECF.setting,
        WINDOW.setting,
        SEGMENTS.setting,
        MAX_FRAME_BYTES.setting,
        MAX_PACKET_BYTES.setting,
        DELIVER.setting,
        REASSEMBLIES.setting,
    ];
    /// The flags that it reads for the model alone.
    pub const MODEL_SETTINGS: &[Setting] = &[FRAME_TYPE.setting, SEQUENCE_NUMBER.setting];

    /// Checks those options, and ignores others.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let frame_type = FRAME_TYPE.read(options)?;
        let (last_spacecraft, most_bytes) = match frame_type {
            FrameType::Tc => (1023, MOST_FRAME_BYTES),
            FrameType::Uslp => (uslp::LAST_SPACECRAFT, 65536),
        };
        // Only a packet's length shows that a middle segment is missing.
        let segments = SEGMENTS.read(options)?;
        let deliver = DELIVER.or(if segments { "packets" } else { "data" }).read(options)?;
        let settings = Self {
            frame_type,
            spacecraft: SPACECRAFT_ID.within(0..=last_spacecraft).read(options)?,
            virtual_channel: VIRTUAL_CHANNEL.within(0..=63).read(options)?,
            fecf: FECF.read(options)?,
            window: WINDOW.read(options)?,
            segments,
            max_frame_bytes: most_bytes,
            max_packet_bytes: MAX_PACKET_BYTES.read(options)?,
            deliver,
            reassemblies: REASSEMBLIES.read(options)?,
            sequence_number: SEQUENCE_NUMBER.read(options)? as u8,
        };
        if settings.window % 2 == 1 {
            refuse!("--window cannot be {}: use an even number from 2 to 254", settings.window);
        }
        if settings.deliver == Deliver::Frames && settings.segments {
            refuse!("--deliver frames leaves segments as they are: leave out --segments");
        }
        // Every link must be able to carry the three bytes of Set V(R).
        let lengths = settings.overhead_bytes() + 3..=most_bytes;
        Ok(Self { max_frame_bytes: MAX_FRAME_BYTES.within(lengths).read(options)?, ..settings })
    }

    /// The bytes around a sequence-controlled frame's data, a TC segment header not counted.
    pub fn overhead_bytes(&self) -> usize {
        let header = match self.frame_type {
            FrameType::Tc => HEADER_BYTES,
            FrameType::Uslp => uslp::HEADER_BYTES + 2,
        };
        header + FECF_BYTES * usize::from(self.fecf)
    }

    /// Whether a frame of that spacecraft and virtual channel is for this receiver.
    pub fn admits(&self, (spacecraft, channel): (usize, usize)) -> bool {
        self.spacecraft.is_none_or(|id| id == spacecraft)
            && self.virtual_channel.is_none_or(|id| id == channel)
    }

    /// The flags that give these settings. Those of the model alone are left out at their defaults.
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        if self.frame_type != FrameType::Tc {
            options = options.and(FRAME_TYPE, self.frame_type);
        }
        if self.sequence_number != 0 {
            options = options.and(SEQUENCE_NUMBER, self.sequence_number.into());
        }
        options
            .and(SPACECRAFT_ID, self.spacecraft)
            .and(VIRTUAL_CHANNEL, self.virtual_channel)
            .and(FECF, self.fecf)
            .and(WINDOW, self.window)
            .and(SEGMENTS, self.segments)
            .and(MAX_FRAME_BYTES, self.max_frame_bytes)
            .and(MAX_PACKET_BYTES, self.max_packet_bytes)
            .and(DELIVER, self.deliver)
            .and(REASSEMBLIES, self.reassemblies)
    }
}
