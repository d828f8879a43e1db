//! The settings on which the two ends of a chapter 7 link must agree.

use super::minor_frame::{self, MinorFrame};
use super::{EP_HEADER_BYTES, NO_OFFSET, TP_HEADER_BYTES};
use crate::choices;
use crate::codes::crc::{ANSI_16, Crc};
use crate::options::{Choice, Options, SettingsError};
use crate::setting::{Key, Kind, Setting, Value};

/// The longest packet of chapter 11, a setup record.
pub const MOST_PACKET_BYTES: usize = 1 << 27;

choices! {
    /// The type of a source packet (7.2.2), in the order of the codes from 1 up.
    pub enum Content {
        /// Application-specific.
        App = "app",
        /// One Golay word that holds a counter.
        TestCounter = "test-counter",
        /// A chapter 11 recorder packet.
        Ch11 = "ch11",
        /// An Ethernet frame with its check sequence.
        Ethernet = "ethernet",
        /// An IPv4 or IPv6 packet.
        Ip = "ip",
        /// A chapter 24 TmNS message.
        Tmns = "tmns",
    }
}

impl Content {
    /// Its code in an encapsulation packet's header.
    pub fn code(self) -> u8 {
        self as u8 + 1
    }

    /// The type with this code. Fill and the reserved codes have none.
    pub fn from_code(code: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|content| content.code() == code)
    }
}

choices! {
    /// The variant of the CRC-16-ANSI behind a payload. Both are sent high byte first.
    pub enum EpCrc {
        /// Top bit first, as chapter 4 sends its words.
        Plain = "plain",
        /// Low bit first, as AcraNetwork computes it.
        Reflected = "reflected",
    }
}

impl EpCrc {
    /// The trailer of a payload.
    pub fn of(self, payload: &[u8]) -> [u8; 2] {
        static CRC: Crc = Crc::new(ANSI_16);
        let check = if self == Self::Plain { CRC.of(payload) } else { CRC.reflected(payload) };
        (check as u16).to_be_bytes()
    }
}

/// `--tp-bytes`. A fill packet's header must fit, and an offset must reach every byte.
pub const TP_BYTES: Key<usize> =
    Key::new("tp-bytes", "The length of a transport packet with its 4-byte header")
        .within(TP_HEADER_BYTES + EP_HEADER_BYTES..=TP_HEADER_BYTES + NO_OFFSET);
/// `--stream-id`.
pub const STREAM_ID: Key<Option<usize>> =
    Key::new("stream-id", "Stream ID").within(0..=15).usually("0; a receiver takes every stream");
/// `--content`.
pub const CONTENT: Key<Option<String>> =
    Key::new("content", "Packet types: app, ethernet, ip, ch11, tmns or test-counter")
        .kind(Kind::Text("TYPE,..."))
        .usually("all, and app where none is named");
/// `--max-ep-bytes`.
pub const MAX_EP_BYTES: Key<usize> =
    Key::new("max-ep-bytes", "Longest encapsulation packet payload sent")
        .within(1..=0xFFFF)
        .or("65535");
/// `--max-packet-bytes`.
pub const MAX_PACKET_BYTES: Key<usize> =
    Key::new("max-packet-bytes", "Longest source packet reassembled")
        .within(1..=MOST_PACKET_BYTES)
        .or("131072");
/// `--ep-crc`.
pub const EP_CRC: Key<Option<EpCrc>> = Key::new("ep-crc", "CRC-16 of each encapsulation packet")
    .usually("none; a receiver then accepts either");
/// `--test-counter`.
pub const TEST_COUNTER: Key<Option<usize>> =
    Key::new("test-counter", "Send the test counter after every N packets").within(1..=1 << 20);

/// The flags that [`Settings::new`] reads.
pub const SETTINGS: &[Setting] = &[
    TP_BYTES.setting,
    STREAM_ID.setting,
    CONTENT.setting,
    MAX_EP_BYTES.setting,
    MAX_PACKET_BYTES.setting,
    EP_CRC.setting,
    TEST_COUNTER.setting,
    minor_frame::PCM.setting,
    minor_frame::PCM_SYNC.setting,
    minor_frame::PCM_SYNC_ERRORS.setting,
    minor_frame::PCM_CRC.setting,
    minor_frame::PCM_CRC_SYNC.setting,
    minor_frame::RNRZ_L.setting,
    minor_frame::NRZ_M.setting,
    minor_frame::NRZ_S.setting,
];

/// A chapter 7 link. Every value of this type is legal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    tp_bytes: usize,
    stream_id: Option<u8>,
    contents: Vec<Content>,
    max_ep_bytes: usize,
    max_packet_bytes: usize,
    ep_crc: Option<EpCrc>,
    test_counter: Option<usize>,
    minor_frame: Option<MinorFrame>,
}

impl Settings {
    /// Checks the options named in [`SETTINGS`], and ignores others.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let (tp_bytes, ep_crc) = (TP_BYTES.read(options)?, EP_CRC.read(options)?);
        let max_ep = if ep_crc.is_some() { MAX_EP_BYTES.within(3..=0xFFFF) } else { MAX_EP_BYTES };
        let (list, one) = (CONTENT.read(options)?, CONTENT.read_as::<Content>().setting);
        let named = list.iter().flat_map(|list| list.split(','));
        Ok(Self {
            tp_bytes,
            stream_id: STREAM_ID.read(options)?.map(|id| id as u8),
            contents: named
                .map(|word| Content::parse(&one, word.trim()))
                .collect::<Result<_, _>>()?,
            max_ep_bytes: max_ep.read(options)?,
            max_packet_bytes: MAX_PACKET_BYTES.read(options)?,
            ep_crc,
            test_counter: TEST_COUNTER.read(options)?,
            minor_frame: MinorFrame::new(options, tp_bytes)?,
        })
    }

    /// The length of a transport packet.
    pub fn tp_bytes(&self) -> usize {
        self.tp_bytes
    }

    /// The length of a transport packet's payload.
    pub fn payload_bytes(&self) -> usize {
        self.tp_bytes - TP_HEADER_BYTES
    }

    /// The stream that a receiver picks out, if any. A transmitter sends 0 without one.
    pub fn stream_id(&self) -> Option<u8> {
        self.stream_id
    }

    /// The types that were named. None means all.
    pub fn contents(&self) -> &[Content] {
        &self.contents
    }

    /// Whether the link carries this type.
    pub fn carries(&self, content: Content) -> bool {
        self.contents.is_empty() || self.contents.contains(&content)
    }

    /// The type of a packet that comes without one.
    pub fn default_content(&self) -> Content {
        self.contents.first().copied().unwrap_or(Content::App)
    }

    /// The CRC that a transmitter adds.
    pub fn ep_crc(&self) -> Option<EpCrc> {
        self.ep_crc
    }

    /// The CRCs that a receiver accepts where a header announces one.
    pub fn accepted_crcs(&self) -> &[EpCrc] {
        self.ep_crc.as_ref().map_or(EpCrc::ALL, std::slice::from_ref)
    }

    /// The length of the CRC that a transmitter adds.
    pub fn crc_bytes(&self) -> usize {
        if self.ep_crc.is_some() { 2 } else { 0 }
    }

    /// The most bytes of a source packet in one encapsulation packet.
    pub fn fragment_bytes(&self) -> usize {
        self.max_ep_bytes - self.crc_bytes()
    }

    /// What a low-latency packet takes beside its own bytes: header, CRC and end byte.
    pub fn low_latency_overhead(&self) -> usize {
        EP_HEADER_BYTES + self.crc_bytes() + 1
    }

    /// The longest source packet that can travel with low latency (7.4.2).
    pub fn low_latency_bytes(&self) -> usize {
        self.payload_bytes().saturating_sub(self.low_latency_overhead()).min(self.fragment_bytes())
    }

    /// The longest source packet that a receiver reassembles.
    pub fn max_packet_bytes(&self) -> usize {
        self.max_packet_bytes
    }

    /// After how many ordinary packets the test counter is sent.
    pub fn test_counter(&self) -> Option<usize> {
        self.test_counter
    }

    /// The PCM layer.
    pub fn minor_frame(&self) -> Option<&MinorFrame> {
        self.minor_frame.as_ref()
    }

    /// The channel bits for each transport packet.
    pub fn frame_bits(&self) -> usize {
        self.minor_frame().map_or(8 * self.tp_bytes, MinorFrame::bits)
    }

    /// The flags that give these settings, defaults included.
    pub fn options(&self) -> Options {
        let contents: Vec<String> = self.contents.iter().map(Content::to_string).collect();
        (self.minor_frame().map(MinorFrame::options).unwrap_or_default())
            .and(TP_BYTES, self.tp_bytes)
            .and(STREAM_ID, self.stream_id.map(usize::from))
            .and(CONTENT, (!contents.is_empty()).then(|| contents.join(",")))
            .and(MAX_EP_BYTES, self.max_ep_bytes)
            .and(MAX_PACKET_BYTES, self.max_packet_bytes)
            .and(EP_CRC, self.ep_crc)
            .and(TEST_COUNTER, self.test_counter)
    }

    /// The settings that work but lie outside the standard, as flags.
    pub fn non_standard(&self) -> Vec<String> {
        self.minor_frame().map(MinorFrame::non_standard).unwrap_or_default()
    }
}
