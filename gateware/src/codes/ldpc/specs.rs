//! `ldpc-encoder` and `ldpc-decoder`, and the flags that choose their code.

use spacefec_hdl::design::Design;
use spacefec_model::choices;
use spacefec_model::codes::ldpc::{self, DecoderSettings, LdpcCode};
use spacefec_model::links::Link;
use spacefec_model::links::tm;
use spacefec_model::links::tm::{ENCODER_LANES, LdpcRate, Wide};
use spacefec_model::links::{ChannelSide, FRAME_WIDTH, SOFT_WIDE, WIDE};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
use spacefec_model::setting::Value;
use spacefec_model::setting::{Key, Setting};

use super::parallel::ParallelDecoder;
use super::standalone::{AnyDecoder, GuardedEncoder};
use super::{LdpcDecoder, LdpcEncoder};
use crate::codes::bch::SymbolPort;
use crate::links::outlet::Outlet;
use crate::links::tm::transmitter::WideTmTx;
use crate::links::wide_ports::frame_side;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{self, Timing};

choices! {
    /// The values of `--code`.
    enum Telecommand { Short = "ldpc128", Long = "ldpc512" }
}

const CODE: Key<Option<Telecommand>> =
    Key::new("code", "A telecommand code, in place of --ldpc").kind(Telecommand::KIND);
const RATE: Key<Option<LdpcRate>> = tm::LDPC.or("1/2");
const DERANDOMIZED: Key<bool> = Key::new(
    "derandomized",
    "The symbols come from a derandomizer, so those of one sign are a message of zeros",
);
const CODE_SETTINGS: &[Setting] = &[
    tm::FRAME_BYTES
        .about("Bytes in a message")
        .among(&[128, 512, 892, 2048])
        .usually("128; 892 at rate 7/8")
        .setting,
    RATE.kind(LdpcRate::KIND).setting,
    tm::SLICE_BYTES
        .about("The message, in place of --frame-bytes; the core does not slice")
        .setting,
    CODE.setting,
];

/// The code that `--code`, or `--ldpc` with its length, names: (2048,1024) by default.
fn code(options: &Options) -> Result<LdpcCode, SettingsError> {
    if let Some(name) = CODE.read(options)? {
        let rivals = ["ldpc", "frame-bytes", "slice-bytes", "slices", "rs", "turbo", "conv"];
        let is_given =
            |flag: &&str| options.text(flag).is_some_and(|word| !word.eq_ignore_ascii_case("none"));
        if let Some(flag) = rivals.into_iter().find(is_given) {
            refuse!("--code {name} names the code and its length: drop --{flag}");
        }
        // The link's other settings must be as legal as they are beside `--ldpc`.
        tm::Settings::new(&options.clone().and(RATE, Some(LdpcRate::C2)))?;
        return Ok(if name == Telecommand::Short { LdpcCode::Tc128 } else { LdpcCode::Tc512 });
    }
    let rate = RATE.read(options)?;
    let usual = (rate != Some(LdpcRate::C2)).then_some(LdpcCode::PROXIMITY_1.message_bytes());
    let length = tm::FRAME_BYTES.read(options)?.or(usual);
    match tm::Settings::new(&options.clone().and(RATE, rate).and(tm::FRAME_BYTES, length))?.coding()
    {
        tm::Coding::Ldpc(code) | tm::Coding::SlicedLdpc { code, .. } => Ok(code),
        _ => refuse!("this core needs an LDPC code: use --ldpc 1/2, 2/3, 4/5 or 7/8"),
    }
}

/// The flags that give an LDPC core this code.
pub fn code_options(code: LdpcCode) -> Options {
    match code {
        LdpcCode::Tc128 => Options::default().and(CODE, Some(Telecommand::Short)),
        LdpcCode::Tc512 => Options::default().and(CODE, Some(Telecommand::Long)),
        _ => tm::Coding::Ldpc(code).options(),
    }
}

impl LdpcEncoder {
    /// The clocks of a codeword that leaves on this side. Its message passes at a bit a clock.
    pub fn period(code: LdpcCode, side: ChannelSide) -> usize {
        let (k, n) = (code.message_bits(), code.codeword_symbols());
        let beats = timing::beats(n, side);
        let (message, parity) = ((beats * k).div_ceil(n), (beats * (n - k)).div_ceil(n));
        message.max(k) + parity.max(Self::clocks_per_codeword(code) - k)
    }
}

/// The settings of `ldpc-encoder`.
#[derive(Clone, Copy, Debug)]
pub struct EncoderSpec {
    /// The code.
    pub code: LdpcCode,
    /// Symbols in an output beat.
    pub width: usize,
    /// How much it takes at once, if it works on two bytes a clock.
    pub wide: Option<Wide>,
}

impl CoreSpec for EncoderSpec {
    const ENTRY: Entry = Entry {
        name: "ldpc-encoder",
        link: Some(Link::Tm),
        role: Role::Encoder,
        summary: "LDPC encoder: AR4JA, rate 7/8 or telecommand",
        settings: &[CODE_SETTINGS, &[WIDE.setting, ENCODER_LANES.setting, FRAME_WIDTH.setting]],
        usual: "--ldpc 1/2 --frame-bytes 128",
        small: &[],
        others: &[
            "",
            "--ldpc 1/2 --frame-bytes 128 --width 1",
            "--lanes max --width 32 --frame-width 4",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let (code, width) = (code(options)?, WIDE.read(options)?);
        Ok(Self { code, width, wide: Wide::new(code, ChannelSide::plain(width), options)? })
    }

    fn options(&self) -> Options {
        code_options(self.code)
            .and(WIDE, self.width)
            .merged(self.wide.map(Wide::options).unwrap_or_default())
    }

    fn design(&self) -> Design {
        if let Some(wide) = self.wide {
            return WideTmTx::design(self.code, None, wide, ChannelSide::plain(self.width))
                .without(&["flush", "cadus"])
                .describe("m_axis_tlast", "It ends a codeword");
        }
        let design = Design::new(GuardedEncoder::new(self.code, self.width));
        Outlet::channel_side(design, ChannelSide::plain(self.width))
            .describe("s_axis_tdata", "A message byte")
            .describe("s_axis_tlast", "It ends a message")
            .describe("m_axis_tlast", "It ends a codeword")
    }

    fn timing(&self) -> Timing {
        let side = ChannelSide::plain(self.width);
        let period = match self.wide {
            Some(wide) => WideTmTx::period(self.code, 0, wide, side),
            None => LdpcEncoder::period(self.code, side),
        };
        Timing::new("message", self.code.message_bits(), period)
    }
}

/// The settings of `ldpc-decoder`.
#[derive(Clone, Copy, Debug)]
pub struct DecoderSpec {
    /// The code, and how it is decoded.
    pub decoder: DecoderSettings,
    /// Symbols in an input beat.
    pub width: usize,
    /// Bytes in an output beat.
    pub frame_width: usize,
}

impl CoreSpec for DecoderSpec {
    const ENTRY: Entry = Entry {
        name: "ldpc-decoder",
        link: Some(Link::Tm),
        role: Role::Decoder,
        summary: "Sum-product LDPC decoder: AR4JA, rate 7/8 or telecommand",
        settings: &[
            CODE_SETTINGS,
            ldpc::SETTINGS,
            &[
                ldpc::ITERATIONS.usually("50").setting,
                DERANDOMIZED.setting,
                SOFT_WIDE.setting,
                FRAME_WIDTH.setting,
            ],
        ],
        usual: "--ldpc 1/2 --frame-bytes 128",
        small: &[],
        others: &[
            "--code ldpc128 --iterations 10",
            "--ldpc 1/2 --frame-bytes 128 --iterations 4",
            "--lanes 60 --iterations 2 --width 16 --frame-width 2",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let decoder = DecoderSettings::from_options(code(options)?, options)?;
        let decoder = if DERANDOMIZED.read(options)? { decoder.derandomized() } else { decoder };
        Ok(Self {
            decoder,
            width: SOFT_WIDE.read(options)?,
            frame_width: FRAME_WIDTH.read(options)?,
        })
    }

    fn options(&self) -> Options {
        (code_options(self.decoder.code()).merged(self.decoder.options()))
            .and(DERANDOMIZED, self.decoder.is_derandomized())
            .and(SOFT_WIDE, self.width)
            .and(FRAME_WIDTH, self.frame_width)
    }

    fn design(&self) -> Design {
        let design = Design::new(AnyDecoder::new(&self.decoder, (self.width, self.frame_width)));
        frame_side(SymbolPort::describe(design, self.width), "m_axis", self.frame_width)
            .describe("s_axis_tlast", "It ends a block; a block that ends early is dropped")
            .describe("m_axis_tdata", "Message bytes, the first in lane 0")
            .describe("m_axis_tlast", "It ends a message")
    }

    fn timing(&self) -> Timing {
        let (period, latency) = if self.decoder.is_parallel() {
            let [loading, decoding, unloading] =
                ParallelDecoder::most_clocks(&self.decoder, (self.width, self.frame_width));
            (loading.max(decoding).max(unloading), loading + decoding + 64)
        } else {
            let period = LdpcDecoder::most_clocks_per_block(&self.decoder);
            (period, period)
        };
        Timing::new("message", self.decoder.code().message_bits(), period)
            .within(latency)
            .remark(timing::ITERATIONS)
    }
}
