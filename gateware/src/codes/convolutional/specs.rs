//! `conv-encoder` and `viterbi-decoder`.

use spacefec_hdl::design::Design;
use spacefec_model::codes::convolutional::viterbi::{Precision, SOFT_BITS, TRACEBACK};
use spacefec_model::codes::convolutional::{ConvolutionalCode, Rate};
use spacefec_model::links::Link;
use spacefec_model::links::tm;
use spacefec_model::links::{ChannelSide, SOFT_WIDTH, WIDTH};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
use spacefec_model::setting::Key;

use super::viterbi::ViterbiDecoder;
use crate::links::outlet::Outlet;
use crate::spec::soft_stream;
use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::{self, Timing};

const CONV: Key<Option<Rate>> =
    tm::CONV.about("Convolutional code rate, other than none").or("1/2");

fn code(options: &Options) -> Result<ConvolutionalCode, SettingsError> {
    let Some(code) = tm::convolutional_code(options, CONV)? else {
        refuse!("--conv none leaves this core nothing to do: use 1/2, 2/3, 3/4, 5/6 or 7/8");
    };
    Ok(code)
}

/// The settings of `conv-encoder`.
#[derive(Clone, Copy, Debug)]
pub struct EncoderSpec {
    /// The code.
    pub code: ConvolutionalCode,
    /// Symbols in an output beat.
    pub width: usize,
}

impl CoreSpec for EncoderSpec {
    const ENTRY: Entry = Entry {
        name: "conv-encoder",
        link: Some(Link::Tm),
        role: Role::Encoder,
        summary: "Convolutional encoder, at rate 1/2 or punctured: bytes in, symbols out",
        settings: &[&[CONV.setting, tm::CONV_ORDER.setting, WIDTH.setting]],
        usual: "--conv 3/4",
        small: &["--conv 3/4 --width 2"],
        others: &[
            "--conv 1/2 --width 16",
            "--conv 5/6 --width 16",
            "--conv 3/4 --conv-order metop",
        ],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        Ok(Self { code: code(options)?, width: WIDTH.read(options)? })
    }

    fn options(&self) -> Options {
        tm::convolutional_options(Some(self.code)).and(WIDTH, self.width)
    }

    fn non_standard(&self) -> Vec<String> {
        Vec::from_iter(self.code.non_standard())
    }

    fn design(&self) -> Design {
        let design = Design::new(Outlet::new(8, Some(self.code), self.width));
        Outlet::channel_side(design, ChannelSide::plain(self.width))
            .without(&["more_coming"])
            .narrow("s_axis_tdata", 8)
            .describe(
                "s_axis_tdata",
                "Eight bits, the first of them highest; the code runs on across blocks",
            )
    }

    fn timing(&self) -> Timing {
        let bits = 2 * timing::PUNCTURED_BITS;
        let symbols = self.code.symbols_for(bits as u64) as usize;
        Timing::new("block", bits, symbols.div_ceil(self.width).max(bits / 8))
    }
}

/// The settings of `viterbi-decoder`.
#[derive(Clone, Copy, Debug)]
pub struct DecoderSpec {
    /// The code.
    pub code: ConvolutionalCode,
    /// How finely it is decoded.
    pub precision: Precision,
    /// Symbols in an input beat.
    pub width: usize,
}

impl CoreSpec for DecoderSpec {
    const ENTRY: Entry = Entry {
        name: "viterbi-decoder",
        link: Some(Link::Tm),
        role: Role::Decoder,
        summary: "Decodes the convolutional code at any rate, finding pairing and puncture phase itself",
        settings: &[&[
            CONV.setting,
            tm::CONV_ORDER.setting,
            SOFT_BITS.usually("4").setting,
            TRACEBACK.usually("128; 160 above rate 3/4").setting,
            SOFT_WIDTH.setting,
        ]],
        usual: "--conv 3/4",
        small: &[],
        others: &["--width 2", "--conv 3/4", "--conv 3/4 --conv-order metop"],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        let code = code(options)?;
        let precision = Precision::hardware(code).with(options)?;
        Ok(Self { code, precision, width: SOFT_WIDTH.read(options)? })
    }

    fn options(&self) -> Options {
        let code = tm::convolutional_options(Some(self.code));
        code.merged(self.precision.options()).and(SOFT_WIDTH, self.width)
    }

    fn non_standard(&self) -> Vec<String> {
        Vec::from_iter(self.code.non_standard())
    }

    fn design(&self) -> Design {
        let design = Design::new(ViterbiDecoder::new(self.code, self.precision, self.width));
        soft_stream(design, self.width)
            .describe(
                "m_axis_tdata",
                "Decoded bits, the first highest; inverted if the symbols are",
            )
            .describe("m_axis_tlast", "It ends the stream; the byte is completed with zeros")
    }

    fn timing(&self) -> Timing {
        let bits = timing::PUNCTURED_BITS;
        Timing::new(
            "block",
            bits,
            bits.max(self.code.symbols_for(bits as u64) as usize / self.width),
        )
    }
}
