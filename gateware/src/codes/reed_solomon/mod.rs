//! The Reed-Solomon codes (CCSDS 101.0-B-6, section 3).

mod decoder;
mod encoder;
mod serial_encoder;

pub(crate) use decoder::Corrections;
pub use decoder::{RsCorrector, RsDecoder, Speed};
pub use encoder::RsEncoder;
pub use serial_encoder::SerialRsEncoder;
use spacefec_hdl::design::Design;
use spacefec_model::codes::reed_solomon::{ReedSolomonCode, Strength};
use spacefec_model::links::Link;
use spacefec_model::links::tm::{self, Coding};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;
use spacefec_model::setting::{Key, Setting};

use crate::spec::{CoreSpec, Entry, Role};
use crate::timing::Timing;

const RS: Key<Option<Strength>> = tm::RS.about("Reed-Solomon code: 223 or 239").or("223");
const SETTINGS: &[Setting] =
    &[tm::FRAME_BYTES.setting, RS.setting, tm::INTERLEAVE.setting, tm::BASIS.setting];

fn code(options: &Options) -> Result<ReedSolomonCode, SettingsError> {
    match tm::reed_solomon_code(options, RS)? {
        Some(code) => Ok(code),
        None => refuse!("--rs none leaves this core nothing to do: use 223 or 239"),
    }
}

/// The settings of `rs-encoder`.
#[derive(Clone, Copy, Debug)]
pub struct EncoderSpec(pub ReedSolomonCode);

impl CoreSpec for EncoderSpec {
    const ENTRY: Entry = Entry {
        name: "rs-encoder",
        link: Some(Link::Tm),
        role: Role::Encoder,
        summary: "Reed-Solomon encoder: frames in, interleaved codeblocks out",
        settings: &[SETTINGS],
        usual: "--rs 223 --interleave 5",
        small: &["--rs 239 --interleave 3 --frame-bytes 60"],
        others: &[],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        code(options).map(Self)
    }

    fn options(&self) -> Options {
        Coding::ReedSolomon(self.0).options()
    }

    fn non_standard(&self) -> Vec<String> {
        self.0.non_standard()
    }

    fn design(&self) -> Design {
        Design::new(RsEncoder::new(self.0))
            .describe("s_axis_tdata", "A byte of a transfer frame")
            .describe("m_axis_tdata", "A byte of the frame, then of its check symbols")
    }

    fn timing(&self) -> Timing {
        Timing::new("frame", 8 * self.0.frame_bytes(), self.0.codeblock_bytes())
    }
}

/// The settings of `rs-decoder`.
#[derive(Clone, Copy, Debug)]
pub struct DecoderSpec(pub ReedSolomonCode);

impl CoreSpec for DecoderSpec {
    const ENTRY: Entry = Entry {
        name: "rs-decoder",
        link: Some(Link::Tm),
        role: Role::Decoder,
        summary: "Reed-Solomon decoder: interleaved codeblocks in at a byte a clock, corrected frames out",
        settings: &[SETTINGS],
        usual: "--rs 223 --interleave 5",
        small: &[],
        others: &["", "--rs 239 --interleave 2 --frame-bytes 60", "--rs 239 --interleave 4"],
    };

    fn read(options: &Options) -> Result<Self, SettingsError> {
        code(options).map(Self)
    }

    fn options(&self) -> Options {
        Coding::ReedSolomon(self.0).options()
    }

    fn non_standard(&self) -> Vec<String> {
        self.0.non_standard()
    }

    fn design(&self) -> Design {
        Design::new(RsDecoder::new(self.0))
            .narrow("m_axis_tuser", 16 + 6 * self.0.depth())
            .describe("s_axis_tdata", "A byte of a derandomized codeblock")
            .describe(
                "m_axis_tdata",
                "A byte of the frame; a codeword that failed is left as it came",
            )
    }

    fn timing(&self) -> Timing {
        let Self(code) = *self;
        // The key equations of a codeblock take this long at best.
        let solving = code.depth() * (5 * (code.check_symbols() + 1) + 1);
        Timing::new("frame", 8 * code.frame_bytes(), code.codeblock_bytes().max(solving))
            .within(code.codeblock_bytes() + RsCorrector::latency(code, Speed::ByteAClock))
            .remark("The figures hold for any number of errors.")
    }
}
