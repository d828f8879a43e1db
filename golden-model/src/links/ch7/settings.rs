//! The settings on which the two ends of a chapter 7 link must agree.

use super::minor_frame::MinorFrame;
use super::{EP_HEADER_BYTES, NO_OFFSET, TP_HEADER_BYTES};
use crate::codes::crc::{ANSI_16, Crc};
use crate::options::{Choice, Kind, Options, Setting, SettingsError, word_or_none};
use crate::{choices, refuse};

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

    /// Its name in settings and reports.
    pub fn word(self) -> &'static str {
        Self::WORDS[self as usize]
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

/// The flags that [`Settings::new`] reads.
pub const SETTINGS: &[Setting] = &[
    Setting::new("tp-bytes", Kind::Number, "Transport packet length with its header, 10 to 2051"),
    Setting::new("stream-id", Kind::Number, "Stream ID [0; a receiver takes every stream]"),
    Setting::new(
        "content",
        Kind::Text("TYPE,..."),
        "Packet types: app, ethernet, ip, ch11, tmns or test-counter [all, and app where none is named]",
    ),
    Setting::new("max-ep-bytes", Kind::Number, "Longest encapsulation packet payload sent [65535]"),
    Setting::new("max-packet-bytes", Kind::Number, "Longest source packet reassembled [131072]"),
    Setting::new(
        "ep-crc",
        Kind::Choice(&["none", "plain", "reflected"]),
        "CRC-16 of each encapsulation packet [none; a receiver then accepts either]",
    ),
    Setting::new("test-counter", Kind::Number, "Send the test counter after every N packets"),
    Setting::new(
        "pcm",
        Kind::Text("LAYOUT"),
        "Minor frame behind the sync pattern: tp, or fields in bits such as 16,tp:804,32,tp [none]",
    ),
    Setting::new("pcm-sync", Kind::Text("HEX[/BITS]"), "Sync pattern of 16 to 33 bits [FE6B2840]"),
    Setting::new(
        "pcm-sync-errors",
        Kind::Number,
        "Wrong sync bits that keep the lock [3; 2 below 24 bits without --rnrz-l]",
    ),
    Setting::new(
        "pcm-crc",
        Kind::Choice(&["none", "ansi", "ccitt", "crc32"]),
        "CRC at the end of the minor frame [none]",
    ),
    Setting::new("pcm-crc-sync", Kind::Switch, "The frame CRC covers the sync pattern too"),
    Setting::new("rnrz-l", Kind::Switch, "Randomize the PCM stream (RNRZ-L)"),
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
        // A fill packet's header must fit, and an offset must reach every byte.
        let lengths = TP_HEADER_BYTES + EP_HEADER_BYTES..=TP_HEADER_BYTES + NO_OFFSET;
        let Some(tp_bytes) = options.number("tp-bytes", lengths)? else {
            refuse!("give --tp-bytes: the length of a transport packet with its 4-byte header");
        };
        let ep_crc = options.choice_or_none("ep-crc", None)?;
        let least_ep = if ep_crc.is_some() { 3 } else { 1 };
        let named = options.text("content").into_iter().flat_map(|list| list.split(','));
        let contents = named.map(|word| Options::default().with("content", word).choice("content"));
        Ok(Self {
            tp_bytes,
            stream_id: options.number("stream-id", 0..=15)?.map(|id| id as u8),
            contents: contents.filter_map(Result::transpose).collect::<Result<_, _>>()?,
            max_ep_bytes: options.number("max-ep-bytes", least_ep..=0xFFFF)?.unwrap_or(0xFFFF),
            max_packet_bytes: options
                .number("max-packet-bytes", 1..=MOST_PACKET_BYTES)?
                .unwrap_or(1 << 17),
            ep_crc,
            test_counter: options.number("test-counter", 1..=1 << 20)?,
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
        let optional = [
            ("stream-id", self.stream_id.map(|id| id.to_string())),
            ("content", (!contents.is_empty()).then(|| contents.join(","))),
            ("test-counter", self.test_counter.map(|period| period.to_string())),
        ];
        let given = optional.into_iter().filter_map(|(name, value)| Some((name, value?)));
        let layer = self.minor_frame().map(MinorFrame::options).unwrap_or_default();
        given
            .fold(layer, |options, (name, value)| options.with(name, value))
            .with("tp-bytes", self.tp_bytes)
            .with("max-ep-bytes", self.max_ep_bytes)
            .with("max-packet-bytes", self.max_packet_bytes)
            .with("ep-crc", word_or_none(self.ep_crc))
    }

    /// The settings that work but lie outside the standard, as flags.
    pub fn non_standard(&self) -> Vec<String> {
        self.minor_frame().and_then(MinorFrame::non_standard).into_iter().collect()
    }
}
