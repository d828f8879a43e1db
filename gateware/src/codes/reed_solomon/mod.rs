//! The Reed-Solomon codes (CCSDS 101.0-B-6, section 3).

mod decoder;
mod encoder;

pub use decoder::{Corrector, RsDecoder, Speed};
pub use encoder::RsEncoder;
use spacefec_model::codes::reed_solomon::{ReedSolomonCode, Strength};
use spacefec_model::links::tm::{self, Coding};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;

use crate::catalogue::Entry;
use crate::design::Design;

/// The cores of this module.
pub const CORES: &[Entry] = &[
    Entry {
        name: "rs-encoder",
        link: "tm",
        summary: "Reed-Solomon encoder: frames in, interleaved codeblocks out",
        settings: &[tm::SETTINGS],
        build: build_encoder,
    },
    Entry {
        name: "rs-decoder",
        link: "tm",
        summary: "Reed-Solomon decoder: interleaved codeblocks in at a byte a clock, corrected frames out",
        settings: &[tm::SETTINGS],
        build: build_decoder,
    },
];

/// The code of a Reed-Solomon core, which is (255,223) unless `--rs` says otherwise.
pub fn code(options: &Options) -> Result<ReedSolomonCode, SettingsError> {
    match tm::reed_solomon_code(options, Some(Strength::E16))? {
        Some(code) => Ok(code),
        None => refuse!("--rs none leaves this core nothing to do: use 223 or 239"),
    }
}

fn build_decoder(options: &Options) -> Result<Design, SettingsError> {
    let code = code(options)?;
    Ok(Design::new(RsDecoder::new(code), Coding::ReedSolomon(code).options())
        .non_standard(code.non_standard())
        .narrow("m_axis_tuser", 16 + 6 * code.depth())
        .describe("s_axis_tdata", "A byte of a derandomized codeblock")
        .describe("m_axis_tdata", "A byte of the frame; a codeword that failed is left as it came"))
}

fn build_encoder(options: &Options) -> Result<Design, SettingsError> {
    let code = code(options)?;
    Ok(Design::new(RsEncoder::new(code), Coding::ReedSolomon(code).options())
        .non_standard(code.non_standard())
        .describe("s_axis_tdata", "A byte of a transfer frame")
        .describe("m_axis_tdata", "A byte of the frame, then of its check symbols"))
}
