//! The block code of a telemetry link, and the flags that choose it.

use super::marker;
use crate::codes::convolutional::{self, ConvolutionalCode, Order};
use crate::codes::ldpc::{Ar4jaLength, Ar4jaRate, LdpcCode};
use crate::codes::reed_solomon::{Basis, DEPTHS, ReedSolomonCode, Strength};
use crate::codes::turbo::TurboCode;
use crate::options::{Choice, Options, SettingsError, either};
use crate::{choices, refuse};

/// The longest transfer frame: that of USLP.
const MOST_FRAME_BYTES: usize = 65536;

choices! {
    /// The value of `--ldpc`.
    pub(super) enum LdpcRate { Half = "1/2", TwoThirds = "2/3", FourFifths = "4/5", C2 = "7/8" }
}

/// What turns transfer frames into codeblocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// No block code: the codeblock is the frame.
    Uncoded {
        /// The length of a frame.
        frame_bytes: usize,
    },
    /// Section 3.
    ReedSolomon(ReedSolomonCode),
    /// Section 4.
    Turbo(TurboCode),
    /// One frame in each codeword.
    Ldpc(LdpcCode),
    /// Frames, each behind [`marker::STANDARD`], run across codewords.
    SlicedLdpc {
        /// The code of each slice.
        code: LdpcCode,
        /// The codewords behind each code sync marker.
        codewords: usize,
        /// The length of a frame.
        frame_bytes: usize,
    },
}

impl Coding {
    /// Reads the flags of the block codes, of which a link has at most one.
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let frame_bytes = options.number("frame-bytes", 1..=MOST_FRAME_BYTES)?;
        let turbo = options.choice_or_none("turbo", None)?;
        let ldpc = options.choice_or_none("ldpc", None)?;
        let given = |name: &str| options.text(name).is_some();
        let sliced = ldpc.is_some() && given("slice-bytes");
        if let Some(name) = ["slice-bytes", "slices"].iter().find(|name| given(name) && !sliced) {
            refuse!("--{name} belongs to a sliced stream: give --ldpc and --slice-bytes");
        }
        match (reed_solomon_code(options, None)?, turbo, ldpc, frame_bytes) {
            (Some(code), None, None, _) => Ok(Self::ReedSolomon(code)),
            (None, Some(rate), None, Some(bytes)) => TurboCode::new(rate, bytes).map(Self::Turbo),
            (None, Some(_), None, None) => {
                refuse!("--turbo needs --frame-bytes: use {}", either(&TurboCode::FRAME_BYTES))
            }
            (None, None, Some(rate), _) if !sliced => {
                ldpc_code(rate, options, "frame-bytes").map(Self::Ldpc)
            }
            (None, None, Some(rate), Some(frame_bytes)) => Ok(Self::SlicedLdpc {
                code: ldpc_code(rate, options, "slice-bytes")?,
                codewords: options.number("slices", 1..=8)?.unwrap_or(1),
                frame_bytes,
            }),
            (None, None, None, Some(frame_bytes)) => Ok(Self::Uncoded { frame_bytes }),
            (None, None, _, None) => refuse!(
                "no code sets the frame length of this link: give --frame-bytes, \
                 from 1 to {MOST_FRAME_BYTES}, or a code such as --rs 223"
            ),
            _ => refuse!("a link has one block code: keep one of --rs, --turbo and --ldpc"),
        }
    }

    /// The length of a transfer frame.
    pub fn frame_bytes(&self) -> usize {
        match *self {
            Self::Uncoded { frame_bytes } | Self::SlicedLdpc { frame_bytes, .. } => frame_bytes,
            Self::ReedSolomon(code) => code.frame_bytes(),
            Self::Turbo(code) => code.frame_bytes(),
            Self::Ldpc(code) => code.message_bytes(),
        }
    }

    /// The bits between two markers, before any convolutional code.
    pub fn codeblock_bits(&self) -> usize {
        match *self {
            Self::Uncoded { frame_bytes } => 8 * frame_bytes,
            Self::ReedSolomon(code) => 8 * code.codeblock_bytes(),
            Self::Turbo(code) => code.codeblock_symbols(),
            Self::Ldpc(code) => code.codeword_symbols(),
            Self::SlicedLdpc { code, codewords, .. } => codewords * code.codeword_symbols(),
        }
    }

    /// Whether the code is decoded from soft symbols, with its marker found among them.
    pub fn is_iterative(&self) -> bool {
        !matches!(self, Self::Uncoded { .. } | Self::ReedSolomon(_))
    }

    /// The marker that the standard gives this code.
    pub fn marker(&self) -> Vec<u8> {
        match *self {
            Self::Turbo(code) => marker::turbo(code.rate()),
            Self::Ldpc(code) | Self::SlicedLdpc { code, .. } if code != LdpcCode::C2 => {
                marker::LONG.to_vec()
            }
            _ => marker::STANDARD.to_vec(),
        }
    }

    /// The flags that give this coding.
    pub fn options(&self) -> Options {
        let options = Options::default().with("frame-bytes", self.frame_bytes());
        let rate = |code: LdpcCode| match code {
            LdpcCode::Ar4ja(rate, _) => rate.to_string(),
            _ => LdpcRate::C2.to_string(),
        };
        match *self {
            Self::Uncoded { .. } => options.with("rs", "none"),
            Self::ReedSolomon(code) => options
                .with("rs", code.strength())
                .with("interleave", code.depth())
                .with("basis", code.basis()),
            Self::Turbo(code) => options.with("turbo", code.rate()),
            Self::Ldpc(code) => options.with("ldpc", rate(code)),
            Self::SlicedLdpc { code, codewords, .. } => options
                .with("ldpc", rate(code))
                .with("slice-bytes", code.message_bytes())
                .with("slices", codewords),
        }
    }
}

/// Reads `--rs`, which is `default` if not given, with `--interleave`, `--basis` and `--frame-bytes`.
pub fn reed_solomon_code(
    options: &Options,
    default: Option<Strength>,
) -> Result<Option<ReedSolomonCode>, SettingsError> {
    let depth = options.number_among("interleave", &DEPTHS)?.unwrap_or(1);
    let basis = options.choice("basis")?.unwrap_or(Basis::Dual);
    let frame_bytes = options.number("frame-bytes", 1..=MOST_FRAME_BYTES)?;
    match options.choice_or_none("rs", default)? {
        Some(strength) => ReedSolomonCode::new(strength, depth, basis, frame_bytes).map(Some),
        None if depth != 1 => refuse!("--interleave {depth} needs --rs 223 or --rs 239"),
        None if basis != Basis::Dual => refuse!("--basis {basis} needs --rs 223 or --rs 239"),
        None => Ok(None),
    }
}

/// Reads `--conv`, which is `default` if not given, with `--conv-order`.
pub fn convolutional_code(
    options: &Options,
    default: Option<convolutional::Rate>,
) -> Result<Option<ConvolutionalCode>, SettingsError> {
    let order = options.choice("conv-order")?.unwrap_or(Order::Ccsds);
    match options.choice_or_none("conv", default)? {
        Some(rate) => ConvolutionalCode::new(rate, order).map(Some),
        None if order != Order::Ccsds => refuse!("--conv-order {order} needs --conv 1/2"),
        None => Ok(None),
    }
}

/// The code of that rate whose message has the length that the setting `length` gives.
fn ldpc_code(rate: LdpcRate, options: &Options, length: &str) -> Result<LdpcCode, SettingsError> {
    let family = |rate| Ar4jaLength::ALL.iter().map(|&k| LdpcCode::Ar4ja(rate, k)).collect();
    let codes: Vec<LdpcCode> = match rate {
        LdpcRate::Half => family(Ar4jaRate::Half),
        LdpcRate::TwoThirds => family(Ar4jaRate::TwoThirds),
        LdpcRate::FourFifths => family(Ar4jaRate::FourFifths),
        LdpcRate::C2 => vec![LdpcCode::C2],
    };
    let lengths: Vec<usize> = codes.iter().map(|code| code.message_bytes()).collect();
    let legal = either(&lengths);
    let Some(bytes) = options.number(length, 1..=MOST_FRAME_BYTES)? else {
        return match codes[..] {
            [only] => Ok(only),
            _ => refuse!("--ldpc {rate} needs --{length}: use {legal}"),
        };
    };
    match codes.into_iter().find(|code| code.message_bytes() == bytes) {
        Some(code) => Ok(code),
        None => refuse!("--{length} cannot be {bytes} with --ldpc {rate}: use {legal}"),
    }
}
