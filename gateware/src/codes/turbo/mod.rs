//! The turbo codes (CCSDS 101.0-B-6, section 4).

mod banks;
mod decoder;
mod encoder;
mod packed;
mod permutation;

pub use decoder::TurboDecoder;
pub use encoder::TurboEncoder;
use packed::PackedEncoder;
use spacefec_hdl::design::Design;
use spacefec_model::codes::turbo::{DECODER_SETTINGS, DecoderSettings, Rate, TurboCode};
use spacefec_model::links::Link;
use spacefec_model::links::tm;
use spacefec_model::links::{ChannelSide, WIDTH};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::setting::Key;

use crate::links::outlet::Outlet;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{self, Timing};

const RATE: Key<Rate> = tm::TURBO.read_as().or("1/2");
const FRAME_BYTES: Key<usize> =
    Key::new("frame-bytes", "Bytes in a frame").among(&TurboCode::FRAME_BYTES).or("223");

fn code(options: &Options) -> Result<TurboCode, SettingsError> {
    TurboCode::new(RATE.read(options)?, FRAME_BYTES.read(options)?)
}

/// The settings of `turbo-encoder`.
#[derive(Clone, Copy, Debug)]
pub struct EncoderSpec {
    /// The code.
    pub code: TurboCode,
    /// Symbols in an output beat.
    pub width: usize,
}

impl CoreSpec for EncoderSpec {
    const ENTRY: Entry = Entry {
        name: "turbo-encoder",
        link: Some(Link::Tm),
        role: Role::Encoder,
        summary: "Turns frames into turbo codeblocks, a frame bit a clock",
        settings: &[&[FRAME_BYTES.setting, RATE.setting, WIDTH.setting]],
        usual: "--turbo 1/2 --frame-bytes 223",
        small: &[],
        others: &["--turbo 1/2 --frame-bytes 223"],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        Ok(Self { code: code(options)?, width: WIDTH.read(options)? })
    }

    fn options(&self) -> Options {
        tm::Coding::Turbo(self.code).options().and(WIDTH, self.width)
    }

    fn design(&self) -> Design {
        let design = Design::new(PackedEncoder::new(self.code, self.width));
        Outlet::channel_side(design, ChannelSide::plain(self.width))
            .describe("s_axis_tdata", "A byte of a frame")
            .describe("s_axis_tlast", "It ends the frame")
    }

    fn timing(&self) -> Timing {
        let (bits, sending) =
            (self.code.frame_bits(), self.code.codeblock_symbols().div_ceil(self.width));
        Timing::new("frame", bits, sending.max(bits + 9))
    }
}

/// The settings of `turbo-decoder`.
#[derive(Clone, Copy, Debug)]
pub struct DecoderSpec(pub DecoderSettings);

impl CoreSpec for DecoderSpec {
    const ENTRY: Entry = Entry {
        name: "turbo-decoder",
        link: Some(Link::Tm),
        role: Role::Decoder,
        summary: "Decodes turbo codeblocks from soft symbols, and gives its confidence",
        settings: &[&[FRAME_BYTES.setting, RATE.setting], DECODER_SETTINGS],
        usual: "--turbo 1/2 --frame-bytes 223",
        small: &[],
        others: &["--turbo 1/2 --frame-bytes 223 --iterations 2"],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        DecoderSettings::new(code(options)?, options).map(Self)
    }

    fn options(&self) -> Options {
        tm::Coding::Turbo(self.0.code()).options().merged(self.0.options())
    }

    fn design(&self) -> Design {
        Design::new(TurboDecoder::new(self.0))
            .without(&["idle"])
            .describe(
                "s_axis_tdata",
                "A derandomized soft symbol: signed, positive for 1, of mean magnitude 32",
            )
            .describe(
                "s_axis_tlast",
                "It ends the codeblock; if it comes early, the codeblock is dropped",
            )
            .describe("m_axis_tdata", "A byte of a frame")
            .describe("m_axis_tlast", "It ends the frame")
    }

    fn timing(&self) -> Timing {
        let (code, decoding) = (self.0.code(), TurboDecoder::most_clocks_per_block(self.0));
        Timing::new("frame", code.frame_bits(), decoding.max(code.codeblock_symbols()))
            .within(code.codeblock_symbols() + decoding)
            .remark(timing::ITERATIONS)
    }
}
