//! The block code of a telemetry link, and the flags that choose it.

use super::marker;
use crate::codes::convolutional::{self, ConvolutionalCode, Order};
use crate::codes::ldpc::{Ar4jaLength, Ar4jaRate, LdpcCode};
use crate::codes::reed_solomon::{Basis, DEPTHS, ReedSolomonCode, Strength};
use crate::codes::turbo::{self, TurboCode};
use crate::options::{Choice, Options, SettingsError, either};
use crate::setting::Key;
use crate::{choices, refuse};

/// The longest transfer frame: that of USLP.
const MOST_FRAME_BYTES: usize = 65536;

choices! {
    /// The value of `--ldpc`.
    pub enum LdpcRate {
        /// AR4JA at rate 1/2.
        Half = "1/2",
        /// AR4JA at rate 2/3.
        TwoThirds = "2/3",
        /// AR4JA at rate 4/5.
        FourFifths = "4/5",
        /// The (8160,7136) code.
        C2 = "7/8",
    }
}

/// `--frame-bytes`.
pub const FRAME_BYTES: Key<Option<usize>> = Key::new(
    "frame-bytes",
    "Bytes in a transfer frame, with virtual fill if the Reed-Solomon code holds more",
)
.within(1..=MOST_FRAME_BYTES)
.usually("the code's capacity");
/// `--rs`.
pub const RS: Key<Option<Strength>> = Key::new("rs", "Reed-Solomon code").or("none");
/// `--interleave`.
pub const INTERLEAVE: Key<usize> =
    Key::new("interleave", "Reed-Solomon interleaving").within(1..=DEPTHS.len()).or("1");
/// `--basis`.
pub const BASIS: Key<Basis> = Key::new("basis", "Reed-Solomon symbol basis").or("dual");
/// `--conv`.
pub const CONV: Key<Option<convolutional::Rate>> =
    Key::new("conv", "Convolutional code rate").or("none");
/// `--conv-order`.
pub const CONV_ORDER: Key<Order> =
    Key::new("conv-order", "Order and sense of the code's symbols").or("ccsds");
/// `--turbo`.
pub const TURBO: Key<Option<turbo::Rate>> = Key::new("turbo", "Turbo code rate").or("none");
/// `--ldpc`.
pub const LDPC: Key<Option<LdpcRate>> = Key::new("ldpc", "LDPC code rate").or("none");
/// `--slice-bytes`.
pub const SLICE_BYTES: Key<Option<usize>> = Key::new(
    "slice-bytes",
    "Run frames of any length across LDPC codewords with messages of this length",
);
/// `--slices`.
pub const SLICES: Key<usize> =
    Key::new("slices", "Codewords behind each marker of a sliced stream").within(1..=8).or("1");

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
        let frame_bytes = FRAME_BYTES.read(options)?;
        let (turbo, ldpc) = (TURBO.read(options)?, LDPC.read(options)?);
        let sliced = ldpc.is_some() && SLICE_BYTES.setting.is_given(options);
        for setting in [SLICE_BYTES.setting, SLICES.setting] {
            if setting.is_given(options) && !sliced {
                refuse!(
                    "--{} belongs to a sliced stream: give --ldpc and --slice-bytes",
                    setting.name
                );
            }
        }
        match (reed_solomon_code(options, RS)?, turbo, ldpc, frame_bytes) {
            (Some(code), None, None, _) => Ok(Self::ReedSolomon(code)),
            (None, Some(rate), None, Some(bytes)) => TurboCode::new(rate, bytes).map(Self::Turbo),
            (None, Some(_), None, None) => {
                refuse!("--turbo needs --frame-bytes: use {}", either(&TurboCode::FRAME_BYTES))
            }
            (None, None, Some(rate), _) if !sliced => {
                ldpc_code(rate, options, FRAME_BYTES).map(Self::Ldpc)
            }
            (None, None, Some(rate), Some(frame_bytes)) => Ok(Self::SlicedLdpc {
                code: ldpc_code(rate, options, SLICE_BYTES)?,
                codewords: SLICES.read(options)?,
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
        let options = Options::default().and(FRAME_BYTES, Some(self.frame_bytes()));
        let rate = |code: LdpcCode| match code {
            LdpcCode::Ar4ja(rate, _) => LdpcRate::named(rate.word()),
            _ => Some(LdpcRate::C2),
        };
        match *self {
            Self::Uncoded { .. } => options.and(RS, None),
            Self::ReedSolomon(code) => options
                .and(RS, Some(code.strength()))
                .and(INTERLEAVE, code.depth())
                .and(BASIS, code.basis()),
            Self::Turbo(code) => options.and(TURBO, Some(code.rate())),
            Self::Ldpc(code) => options.and(LDPC, rate(code)),
            Self::SlicedLdpc { code, codewords, .. } => options
                .and(LDPC, rate(code))
                .and(SLICE_BYTES, Some(code.message_bytes()))
                .and(SLICES, codewords),
        }
    }
}

/// Reads `rs`, which is [`RS`] with some default, with `--interleave`, `--basis` and `--frame-bytes`.
pub fn reed_solomon_code(
    options: &Options,
    rs: Key<Option<Strength>>,
) -> Result<Option<ReedSolomonCode>, SettingsError> {
    let (depth, basis) = (INTERLEAVE.read(options)?, BASIS.read(options)?);
    let frame_bytes = FRAME_BYTES.read(options)?;
    match rs.read(options)? {
        Some(strength) => ReedSolomonCode::new(strength, depth, basis, frame_bytes).map(Some),
        None if depth != 1 => refuse!("--interleave {depth} needs --rs 223 or --rs 239"),
        None if basis != Basis::Dual => refuse!("--basis {basis} needs --rs 223 or --rs 239"),
        None => Ok(None),
    }
}

/// Reads `conv`, which is [`CONV`] with some default, with `--conv-order`.
pub fn convolutional_code(
    options: &Options,
    conv: Key<Option<convolutional::Rate>>,
) -> Result<Option<ConvolutionalCode>, SettingsError> {
    let order = CONV_ORDER.read(options)?;
    match conv.read(options)? {
        Some(rate) => ConvolutionalCode::new(rate, order).map(Some),
        None if order != Order::Ccsds => refuse!("--conv-order {order} needs --conv and its rate"),
        None => Ok(None),
    }
}

/// The flags from which [`convolutional_code`] gives `code`.
pub fn convolutional_options(code: Option<ConvolutionalCode>) -> Options {
    let options = Options::default().and(CONV, code.map(|code| code.rate()));
    code.iter().fold(options, |options, code| options.and(CONV_ORDER, code.order()))
}

/// The code of that rate whose message has the length that `key` gives.
fn ldpc_code(
    rate: LdpcRate,
    options: &Options,
    key: Key<Option<usize>>,
) -> Result<LdpcCode, SettingsError> {
    let family = |rate| Ar4jaLength::ALL.iter().map(|&k| LdpcCode::Ar4ja(rate, k)).collect();
    let codes: Vec<LdpcCode> = match rate {
        LdpcRate::Half => family(Ar4jaRate::Half),
        LdpcRate::TwoThirds => family(Ar4jaRate::TwoThirds),
        LdpcRate::FourFifths => family(Ar4jaRate::FourFifths),
        LdpcRate::C2 => vec![LdpcCode::C2],
    };
    let lengths: Vec<usize> = codes.iter().map(|code| code.message_bytes()).collect();
    let (legal, length) = (either(&lengths), key.setting.name);
    let Some(bytes) = key.within(1..=MOST_FRAME_BYTES).read(options)? else {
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
