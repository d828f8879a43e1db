//! The turbo codes (CCSDS 101.0-B-6, section 4).

mod banks;
mod decoder;
mod encoder;
mod packed;
mod permutation;

pub use decoder::TurboDecoder;
pub use encoder::TurboEncoder;
use packed::PackedEncoder;
use spacefec_model::codes::turbo::{DECODER_SETTINGS, DecoderSettings, TurboCode};
use spacefec_model::links::ChannelSide;
use spacefec_model::links::{self, tm};
use spacefec_model::options::{Options, SettingsError};

use crate::catalogue::Entry;
use crate::design::Design;
use crate::links::outlet::Outlet;

/// The cores of this module.
pub const CORES: &[Entry] = &[
    Entry {
        name: "turbo-encoder",
        link: "tm",
        summary: "Turns frames into turbo codeblocks, a frame bit a clock",
        settings: &[tm::SETTINGS, &[links::WIDTH]],
        build: build_encoder,
    },
    Entry {
        name: "turbo-decoder",
        link: "tm",
        summary: "Decodes turbo codeblocks from soft symbols, and gives its confidence",
        settings: &[tm::SETTINGS, DECODER_SETTINGS],
        build: build_decoder,
    },
];

fn build_encoder(options: &Options) -> Result<Design, SettingsError> {
    let (code, width) = (TurboCode::from_options(options)?, links::width(options)?);
    let design = Design::new(PackedEncoder::new(code, width), code.options().with("width", width));
    Ok(Outlet::channel_side(design, ChannelSide::plain(width))
        .describe("s_axis_tdata", "A byte of a frame")
        .describe("s_axis_tlast", "It ends the frame"))
}

fn build_decoder(options: &Options) -> Result<Design, SettingsError> {
    let code = TurboCode::from_options(options)?;
    let settings = DecoderSettings::new(code, options)?;
    Ok(Design::new(TurboDecoder::new(settings), code.options().merged(settings.options()))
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
        .describe("m_axis_tlast", "It ends the frame"))
}
