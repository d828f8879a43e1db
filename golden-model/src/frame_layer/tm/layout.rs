//! Where the fields of a downlink frame lie.

use super::fhec;
use crate::frame_layer::{FECF, FECF_BYTES, OCF_BYTES, packet, uslp};
use crate::links::tm::idle::HEADER_BYTES;
use crate::links::tm::{Coding, FRAME_BYTES};
use crate::options::{Options, SettingsError};
use crate::setting::{Key, Kind, Setting};
use crate::{choices, refuse};

/// The length of the frame count in the USLP frames that are made here. Any length is read.
pub const USLP_COUNT_BYTES: usize = 4;
/// The most data in a TM secondary header.
const MOST_SECONDARY_BYTES: usize = 63;

choices! {
    /// The kind of transfer frame on a downlink.
    pub enum FrameType {
        /// Version 1.
        Tm = "tm",
        /// Version 2.
        Aos = "aos",
        /// Version 4.
        Uslp = "uslp",
    }
}

impl FrameType {
    /// The greatest spacecraft ID.
    pub fn last_spacecraft(self) -> usize {
        match self {
            Self::Tm => 1023,
            Self::Aos => 255,
            Self::Uslp => uslp::LAST_SPACECRAFT,
        }
    }

    /// The greatest virtual channel that carries packets.
    pub fn last_channel(self) -> usize {
        if self == Self::Tm { 7 } else { super::IDLE_CHANNEL - 1 }
    }

    /// The length of the longest frame.
    pub fn most_frame_bytes(self) -> usize {
        if self == Self::Uslp { 65536 } else { 2048 }
    }
}

/// `--frame-type`.
pub const FRAME_TYPE: Key<FrameType> =
    Key::new("frame-type", "The kind of transfer frame").or("tm");
/// `--insert-bytes`.
pub const INSERT_BYTES: Key<usize> =
    Key::new("insert-bytes", "Length of the insert zone of AOS or USLP frames")
        .within(0..=2048)
        .or("0");
/// `--fhec`.
pub const FHEC: Key<bool> = Key::new("fhec", "AOS headers have their error control field");
/// `--ocf`.
pub const OCF: Key<bool> = Key::new("ocf", "Frames have an Operational Control Field");
/// `--secondary-header`.
pub const SECONDARY_HEADER: Key<Option<String>> =
    Key::new("secondary-header", "Send a secondary header with this data in each TM frame")
        .kind(Kind::Text("HEX"));

/// The fields of a link's frames. A receiver takes from each frame what the frame itself flags: the
/// secondary header of TM, the OCF of TM and USLP, and the length of a USLP count.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// TM, AOS or USLP.
    pub frame_type: FrameType,
    /// The length of the whole frame.
    pub frame_bytes: usize,
    /// Whether it ends with a CRC.
    pub fecf: bool,
    /// The length of the insert zone, which is sent as zeros.
    pub insert_bytes: usize,
    /// Whether an AOS header has its error control field.
    pub fhec: bool,
    /// Whether there is an Operational Control Field.
    pub ocf: bool,
    /// The data of a TM secondary header, without its first byte. If empty, there is none.
    pub secondary_header: Vec<u8>,
}

impl Layout {
    /// The flags that [`Self::new`] reads, beside those of a code that sets the frame length.
    pub const SETTINGS: &[Setting] = &[
        FRAME_TYPE.setting,
        FRAME_BYTES.setting,
        FECF.setting,
        INSERT_BYTES.setting,
        FHEC.setting,
        OCF.setting,
        SECONDARY_HEADER.setting,
    ];

    /// Checks those options, and ignores others.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let layout = Self {
            frame_type: FRAME_TYPE.read(options)?,
            frame_bytes: Coding::new(options)?.frame_bytes(),
            fecf: FECF.read(options)?,
            insert_bytes: INSERT_BYTES.read(options)?,
            fhec: FHEC.read(options)?,
            ocf: OCF.read(options)?,
            secondary_header: secondary_header(options)?,
        };
        let frame_type = layout.frame_type;
        if layout.fhec && frame_type != FrameType::Aos {
            refuse!("only AOS frames have --fhec: give --frame-type aos, or leave it out");
        }
        if layout.insert_bytes > 0 && frame_type == FrameType::Tm {
            refuse!("TM frames have no insert zone: give --frame-type aos or uslp with it");
        }
        if !layout.secondary_header.is_empty() && frame_type != FrameType::Tm {
            refuse!("only TM frames have a --secondary-header: use --insert-bytes in its place");
        }
        layout.check_length(1).map(|()| layout)
    }

    /// Refuses frames too short for an idle packet, which a packer must be able to complete them with.
    pub fn check_packing(&self) -> Result<(), SettingsError> {
        self.check_length(packet::SHORTEST_BYTES)
    }

    fn check_length(&self, data_bytes: usize) -> Result<(), SettingsError> {
        let Self { frame_type, frame_bytes, .. } = self;
        let least = self.header_bytes() + data_bytes + self.trailer_bytes();
        let most = frame_type.most_frame_bytes();
        if least > most {
            refuse!("these fields leave no room in a frame of {most} bytes: lower --insert-bytes");
        }
        if !(least..=most).contains(frame_bytes) {
            refuse!(
                "--frame-bytes cannot be {frame_bytes} with --frame-type {frame_type} and these \
                 fields: use {least} to {most}"
            );
        }
        Ok(())
    }

    /// The length of all that comes before the packet area.
    pub fn header_bytes(&self) -> usize {
        let secondary = self.secondary_header.len();
        self.insert_bytes
            + match self.frame_type {
                FrameType::Tm => HEADER_BYTES + secondary + usize::from(secondary > 0),
                FrameType::Aos => HEADER_BYTES + fhec::BYTES * usize::from(self.fhec) + 2,
                FrameType::Uslp => uslp::HEADER_BYTES + USLP_COUNT_BYTES + 3,
            }
    }

    /// The length of the OCF and the CRC.
    pub fn trailer_bytes(&self) -> usize {
        OCF_BYTES * usize::from(self.ocf) + FECF_BYTES * usize::from(self.fecf)
    }

    /// The length of the packet area.
    pub fn data_bytes(&self) -> usize {
        self.frame_bytes - self.header_bytes() - self.trailer_bytes()
    }

    /// The flags that give this layout.
    pub fn options(&self) -> Options {
        let secondary = Some(hex::encode_upper(&self.secondary_header));
        Options::default()
            .and(FRAME_TYPE, self.frame_type)
            .and(FRAME_BYTES, Some(self.frame_bytes))
            .and(FECF, self.fecf)
            .and(INSERT_BYTES, self.insert_bytes)
            .and(FHEC, self.fhec)
            .and(OCF, self.ocf)
            .and(SECONDARY_HEADER, secondary.filter(|digits| !digits.is_empty()))
    }
}

fn secondary_header(options: &Options) -> Result<Vec<u8>, SettingsError> {
    let Some(text) = SECONDARY_HEADER.read(options)? else { return Ok(Vec::new()) };
    let digits: String = text.to_ascii_lowercase().split_whitespace().collect();
    match hex::decode(digits.strip_prefix("0x").unwrap_or(&digits)) {
        Ok(data) if (1..=MOST_SECONDARY_BYTES).contains(&data.len()) => Ok(data),
        _ => refuse!(
            "--secondary-header cannot be {text:?}: use 1 to {MOST_SECONDARY_BYTES} bytes in \
             hexadecimal, without the byte that gives their length"
        ),
    }
}
