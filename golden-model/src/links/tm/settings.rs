//! The settings on which the two ends of a telemetry link must agree.

use super::coding::{self, Coding, convolutional_code, convolutional_options};
use super::marker;
use crate::codes::convolutional::ConvolutionalCode;
use crate::codes::nrz_m::Nrz;
use crate::codes::randomizer::Sequence;
use crate::options::{Options, SettingsError};
use crate::setting::{Key, Kind, Setting};
use crate::stream::Error;
use crate::{choices, refuse};

choices! {
    /// The pseudo-randomizer, named by its period in bits.
    pub enum Period {
        /// That of section 6.
        Short = "255",
        /// That of CCSDS 131.0-B-5.
        Long = "131071",
    }
}

impl Period {
    /// The randomizer's sequence.
    pub fn sequence(self) -> Sequence {
        match self {
            Self::Short => Sequence::TM_255,
            Self::Long => Sequence::TM_131071,
        }
    }
}

choices! {
    /// The modulation, which decides the ambiguities that a receiver must resolve.
    pub enum Modulation {
        /// One symbol at a time, in either polarity.
        Bpsk = "bpsk",
        /// Symbols alternate I and Q, at any quarter turn or mirrored.
        Qpsk = "qpsk",
        /// As QPSK, and Q may also lie one symbol period away from its I.
        Oqpsk = "oqpsk",
    }
}

/// `--randomizer`.
pub const RANDOMIZER: Key<Option<Period>> =
    Key::new("randomizer", "Pseudo-randomizer, by its period").or("255");
/// `--asm`.
pub const ASM: Key<Option<String>> = Key::new("asm", "Sync marker, or the word embedded")
    .kind(Kind::Text("HEX"))
    .usually("the code's own");
/// `--nrz-m`.
pub const NRZ_M: Key<bool> =
    Key::new("nrz-m", "NRZ-M on marker and codeblock, before the convolutional code");
/// `--nrz-s`.
pub const NRZ_S: Key<bool> = Key::new("nrz-s", "NRZ-S in its place: a 0 changes the level");
/// `--fecf`.
pub const FECF: Key<bool> =
    Key::new("fecf", "Frames end with a CRC-16, which is checked and never added");
/// `--modulation`.
pub const MODULATION: Key<Modulation> =
    Key::new("modulation", "What the receiver resolves").or("bpsk");

/// The flags that [`Settings::new`] reads.
pub const SETTINGS: &[Setting] = &[
    coding::FRAME_BYTES.setting,
    coding::RS.setting,
    coding::INTERLEAVE.setting,
    coding::BASIS.setting,
    coding::CONV.setting,
    coding::CONV_ORDER.setting,
    coding::TURBO.setting,
    coding::LDPC.setting,
    coding::SLICE_BYTES.setting,
    coding::SLICES.setting,
    RANDOMIZER.setting,
    ASM.setting,
    NRZ_M.setting,
    NRZ_S.setting,
    FECF.setting,
    MODULATION.setting,
];

/// A telemetry link. Every value of this type is legal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    coding: Coding,
    convolutional: Option<ConvolutionalCode>,
    randomizer: Option<Period>,
    marker: Vec<u8>,
    nrz: Option<Nrz>,
    fecf: bool,
    modulation: Modulation,
}

impl Settings {
    /// Checks the options named in [`SETTINGS`], and ignores others.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let convolutional = convolutional_code(options, coding::CONV)?;
        let randomizer = RANDOMIZER.read(options)?;
        let marker = ASM.read(options)?.as_deref().map(marker::parse).transpose()?;
        let modulation = MODULATION.read(options)?;
        let (nrz, fecf) = (Nrz::read(options, [NRZ_M, NRZ_S])?, FECF.read(options)?);
        let coding = Coding::new(options)?;
        if coding.is_iterative() && convolutional.is_some() {
            refuse!("--turbo and --ldpc take the place of the convolutional code: drop --conv");
        }
        if let Some(flag) = nrz.filter(|_| coding.is_iterative()).map(Nrz::flag) {
            refuse!(
                "{flag} does not go with --turbo or --ldpc: differential detection would spoil \
                 the soft symbols, and the marker already resolves polarity; drop {flag}"
            );
        }
        if fecf && coding.frame_bytes() < 3 {
            refuse!("--fecf needs --frame-bytes of 3 or more: the CRC takes two");
        }
        let marker = marker.unwrap_or_else(|| coding.marker());
        Ok(Self { coding, convolutional, randomizer, marker, nrz, fecf, modulation })
    }

    /// The block code.
    pub fn coding(&self) -> Coding {
        self.coding
    }

    /// The length of a transfer frame.
    pub fn frame_bytes(&self) -> usize {
        self.coding.frame_bytes()
    }

    /// Refuses a frame of another length.
    pub fn check_frame(&self, frame: &[u8]) -> Result<(), Error> {
        let (found, wanted) = (frame.len(), self.frame_bytes());
        if found == wanted {
            return Ok(());
        }
        Err(Error::Input(format!(
            "the frame has {found} bytes, but this link's frames have {wanted}: \
             correct the frame or --frame-bytes"
        )))
    }

    /// The inner code.
    pub fn convolutional(&self) -> Option<ConvolutionalCode> {
        self.convolutional
    }

    /// The sequence that is added to each codeblock.
    pub fn randomizer(&self) -> Option<Sequence> {
        self.randomizer.map(Period::sequence)
    }

    /// The marker before each codeblock: 2 to [`marker::MOST_BYTES`] bytes.
    pub fn marker(&self) -> &[u8] {
        &self.marker
    }

    /// The differential code on marker and codeblock, ahead of the convolutional code.
    pub fn nrz(&self) -> Option<Nrz> {
        self.nrz
    }

    /// Whether a frame's last two bytes are its Frame Error Control Field.
    pub fn fecf(&self) -> bool {
        self.fecf
    }

    /// The modulation. It does not change what a transmitter sends.
    pub fn modulation(&self) -> Modulation {
        self.modulation
    }

    /// The channel symbols of the first `cadus` CADUs of a stream.
    pub fn symbols_for(&self, cadus: u64) -> u64 {
        let bits = cadus * (8 * self.marker.len() + self.coding.codeblock_bits()) as u64;
        self.convolutional.map_or(bits, |code| code.symbols_for(bits))
    }

    /// Transfer frame bits for each channel symbol, leaving the markers out.
    pub fn code_rate(&self) -> f64 {
        let block = match self.coding {
            Coding::SlicedLdpc { code, .. } => Coding::Ldpc(code),
            coding => coding,
        };
        let inner = self
            .convolutional
            .map_or(1.0, |code| code.period_bits() as f64 / code.period_symbols() as f64);
        inner * (8 * block.frame_bytes()) as f64 / block.codeblock_bits() as f64
    }

    /// The flags that give these settings, defaults included.
    pub fn options(&self) -> Options {
        (self.coding.options().merged(convolutional_options(self.convolutional)))
            .and(RANDOMIZER, self.randomizer)
            .and(ASM, Some(hex::encode_upper(&self.marker)))
            .merged(Nrz::options(self.nrz, [NRZ_M, NRZ_S]))
            .and(FECF, self.fecf)
            .and(MODULATION, self.modulation)
    }

    /// The settings that work but lie outside the standard, as flags.
    pub fn non_standard(&self) -> Vec<String> {
        let mut flags = Vec::new();
        if let Coding::ReedSolomon(code) = self.coding {
            flags.extend(code.non_standard());
        }
        flags.extend(self.convolutional.and_then(|code| code.non_standard()));
        flags.extend(self.nrz.filter(|&nrz| nrz == Nrz::Space).map(|nrz| nrz.flag().to_owned()));
        if self.marker != self.coding.marker() && self.marker != marker::EMBEDDED {
            flags.push(format!("--asm {}", hex::encode_upper(&self.marker)));
        }
        flags
    }
}
