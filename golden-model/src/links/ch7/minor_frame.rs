//! The settings of the PCM minor frame that carries a transport packet (7.5, and chapter 4).

use crate::codes::crc::{ANSI_16, CrcCode};
use crate::codes::nrz_m::Nrz;
use crate::options::{Options, SettingsError};
use crate::setting::{Key, Kind};
use crate::{choices, refuse};

/// The longest minor frame of chapter 4, in class II.
const STANDARD_BITS: usize = 16384;
const MOST_BITS: usize = 65536;
const MOST_FIELDS: usize = 120;

/// `--pcm`.
pub const PCM: Key<String> = Key::new(
    "pcm",
    "Minor frame behind the sync pattern: tp, or fields in bits such as 16,tp:804,32,tp",
)
.kind(Kind::Text("LAYOUT"))
.or("none");
/// `--pcm-sync`.
pub const PCM_SYNC: Key<String> = Key::new("pcm-sync", "Sync pattern of 16 to 33 bits")
    .kind(Kind::Text("HEX[/BITS]"))
    .or("FE6B2840");
/// `--pcm-sync-errors`.
pub const PCM_SYNC_ERRORS: Key<Option<usize>> =
    Key::new("pcm-sync-errors", "Wrong sync bits that keep the lock")
        .usually("3; 2 below 24 bits without --rnrz-l");
/// `--pcm-crc`.
pub const PCM_CRC: Key<Option<FrameCrc>> =
    Key::new("pcm-crc", "CRC at the end of the minor frame").or("none");
/// `--pcm-crc-sync`.
pub const PCM_CRC_SYNC: Key<bool> =
    Key::new("pcm-crc-sync", "The frame CRC covers the sync pattern too");
/// `--rnrz-l`.
pub const RNRZ_L: Key<bool> = Key::new("rnrz-l", "Randomize the PCM stream (RNRZ-L)");
/// `--nrz-m`.
pub const NRZ_M: Key<bool> = Key::new("nrz-m", "NRZ-M on the PCM stream, behind any randomizer");
/// `--nrz-s`.
pub const NRZ_S: Key<bool> = Key::new("nrz-s", "NRZ-S in its place: a 0 changes the level");

choices! {
    /// The CRCs of chapter 4, 4.3.3.
    pub enum FrameCrc {
        /// CRC-16-ANSI.
        Ansi = "ansi",
        /// CRC-16-CCITT.
        Ccitt = "ccitt",
        /// CRC-32.
        Crc32 = "crc32",
    }
}

impl FrameCrc {
    /// Its polynomial. The register starts at zero.
    pub fn code(self) -> CrcCode {
        match self {
            Self::Ansi => ANSI_16,
            Self::Ccitt => CrcCode { bits: 16, polynomial: 0x1021, preset: 0 },
            Self::Crc32 => CrcCode { bits: 32, polynomial: 0x04C1_1DB7, preset: 0 },
        }
    }
}

/// A run of bits between the sync pattern and the CRC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// Words that are no part of the transport packet.
    Words(usize),
    /// A segment of the transport packet: its whole bytes, then fill bits.
    Segment(usize),
}

impl Field {
    /// Its length.
    pub fn bits(self) -> usize {
        let (Self::Words(bits) | Self::Segment(bits)) = self;
        bits
    }
}

/// The sync pattern, the fields and the CRC of a minor frame, and the line code.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MinorFrame {
    /// The sync pattern, in the low bits.
    pub sync: u64,
    /// Its length.
    pub sync_bits: usize,
    /// The wrong bits with which an expected sync pattern still counts.
    pub sync_errors: usize,
    /// What follows it. The segments hold one transport packet.
    pub fields: Vec<Field>,
    /// The CRC that ends the frame.
    pub crc: Option<FrameCrc>,
    /// Whether the CRC covers the sync pattern as well as the fields.
    pub crc_covers_sync: bool,
    /// Whether the stream is randomized.
    pub rnrz_l: bool,
    /// The differential code on the line.
    pub nrz: Option<Nrz>,
}

impl MinorFrame {
    /// Reads `--pcm` and the flags that go with it.
    pub(super) fn new(options: &Options, tp_bytes: usize) -> Result<Option<Self>, SettingsError> {
        let (crc_covers_sync, rnrz_l) = (PCM_CRC_SYNC.read(options)?, RNRZ_L.read(options)?);
        let (layout, nrz) = (PCM.read(options)?, Nrz::read(options, [NRZ_M, NRZ_S])?);
        if layout.eq_ignore_ascii_case("none") {
            let own = [PCM_SYNC.setting, PCM_SYNC_ERRORS.setting, PCM_CRC.setting];
            let stray = (own.into_iter().find(|setting| setting.is_given(options)))
                .or(crc_covers_sync.then_some(PCM_CRC_SYNC.setting))
                .or(rnrz_l.then_some(RNRZ_L.setting))
                .or(nrz.map(|nrz| if nrz == Nrz::Mark { NRZ_M } else { NRZ_S }.setting));
            match stray.filter(|_| !PCM.setting.is_given(options)) {
                Some(stray) => refuse!("--{} belongs to the minor frame: add --pcm tp", stray.name),
                None => return Ok(None),
            }
        }
        let (sync, sync_bits) = sync_pattern(&PCM_SYNC.read(options)?)?;
        let sync_errors = PCM_SYNC_ERRORS.within(0..=sync_bits / 4).read(options)?;
        // RNRZ-L makes three wrong bits of each error on the line.
        let usual_errors = if rnrz_l || sync_bits >= 24 { 3 } else { 2 };
        let frame = Self {
            sync,
            sync_bits,
            sync_errors: sync_errors.unwrap_or(usual_errors),
            fields: fields(&layout, tp_bytes)?,
            crc: PCM_CRC.read(options)?,
            crc_covers_sync,
            rnrz_l,
            nrz,
        };
        if crc_covers_sync && frame.crc.is_none() {
            refuse!("--pcm-crc-sync needs a CRC: add --pcm-crc ansi, ccitt or crc32");
        }
        if frame.bits() > MOST_BITS {
            refuse!("--pcm gives a minor frame of {} bits: use at most {MOST_BITS}", frame.bits());
        }
        Ok(Some(frame))
    }

    /// The most wrong bits in a missed sync pattern that are put down to noise, and not to a fade.
    pub fn noise_errors(&self) -> usize {
        self.sync_bits / 4
    }

    /// What the pattern that opens a stream becomes if the line is inverted, and whether the frames
    /// are then inverted. It is given where that is not simply the complement: a line code looks
    /// back at bits that never came, and those are not inverted.
    pub fn inverted_opening(&self) -> Option<(u64, bool)> {
        let bit = |index: usize| 1 << (self.sync_bits - 1 - index);
        match (self.nrz, self.rnrz_l) {
            (None, false) => None,
            (None, true) => Some((self.sync ^ (2 * bit(0) - 1) ^ bit(14), true)),
            (Some(_), false) => Some((self.sync ^ bit(0), false)),
            (Some(_), true) => Some((self.sync ^ bit(0) ^ bit(14) ^ bit(15), false)),
        }
    }

    /// The length of the CRC.
    pub fn crc_bits(&self) -> usize {
        self.crc.map_or(0, |crc| crc.code().bits)
    }

    /// The length of the whole frame.
    pub fn bits(&self) -> usize {
        self.sync_bits
            + self.fields.iter().map(|field| field.bits()).sum::<usize>()
            + self.crc_bits()
    }

    pub(super) fn options(&self) -> Options {
        let word = |field: &Field| match field {
            Field::Words(bits) => bits.to_string(),
            Field::Segment(bits) => format!("tp:{bits}"),
        };
        Options::default()
            .and(PCM, self.fields.iter().map(word).collect::<Vec<String>>().join(","))
            .and(PCM_SYNC, format!("{:X}/{}", self.sync, self.sync_bits))
            .and(PCM_SYNC_ERRORS, Some(self.sync_errors))
            .and(PCM_CRC, self.crc)
            .and(PCM_CRC_SYNC, self.crc_covers_sync)
            .and(RNRZ_L, self.rnrz_l)
            .merged(Nrz::options(self.nrz, [NRZ_M, NRZ_S]))
    }

    pub(super) fn non_standard(&self) -> Vec<String> {
        let is_long = self.bits() > STANDARD_BITS;
        let length = is_long.then(|| format!("--pcm with a frame of {} bits", self.bits()));
        length.into_iter().chain(self.nrz.map(|nrz| nrz.flag().to_owned())).collect()
    }
}

fn sync_pattern(text: &str) -> Result<(u64, usize), SettingsError> {
    let (digits, length) = text.split_once('/').map_or((text, None), |(d, l)| (d, Some(l.trim())));
    let digits = digits.to_ascii_lowercase().replace([' ', '_'], "");
    let digits = digits.trim_start_matches("0x");
    let bits = length.map_or(Some(4 * digits.len()), |length| length.parse().ok());
    match (u64::from_str_radix(digits, 16), bits) {
        (Ok(sync), Some(bits @ 16..=33)) if sync >> bits == 0 => Ok((sync, bits)),
        _ => refuse!(
            "--pcm-sync cannot be {text:?}: use 16 to 33 bits in hexadecimal, such as EB90, \
             or with their number, such as 1E6A0/17"
        ),
    }
}

fn fields(layout: &str, tp_bytes: usize) -> Result<Vec<Field>, SettingsError> {
    let (mut fields, mut placed) = (Vec::new(), 0);
    for item in layout.split(',').map(|item| item.trim().to_ascii_lowercase()) {
        let number = |text: &str| text.trim().parse().ok().filter(|&bits| bits <= MOST_BITS);
        let field = match item.strip_prefix("tp:") {
            Some(bits) => number(bits).map(Field::Segment),
            None if item == "tp" => Some(Field::Segment(8 * tp_bytes.saturating_sub(placed))),
            None => number(&item).map(Field::Words),
        };
        match field {
            Some(Field::Segment(bits @ 8..)) => placed += bits / 8,
            Some(Field::Words(1..)) => {}
            _ => refuse!(
                "--pcm cannot hold {item:?}: use BITS for other words, tp:BITS for a segment of \
                 8 bits or more, or one tp for what is left of the transport packet"
            ),
        }
        fields.extend(field);
    }
    if placed != tp_bytes {
        refuse!(
            "the segments of --pcm hold {placed} whole bytes, and --tp-bytes is {tp_bytes}: \
             make them agree"
        );
    }
    if fields.len() > MOST_FIELDS {
        refuse!("--pcm has {} fields: use at most {MOST_FIELDS}", fields.len());
    }
    Ok(fields)
}
