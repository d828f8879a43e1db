//! The Reed-Solomon codes (CCSDS 101.0-B-6, section 3).

mod encoder;

pub use encoder::RsEncoder;
use spacefec_model::codes::reed_solomon::{ReedSolomonCode, Strength};
use spacefec_model::links::tm::{self, Coding};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;

use crate::catalogue::Entry;
use crate::design::Design;

/// The cores of this module.
pub const CORES: &[Entry] = &[Entry {
    name: "rs-encoder",
    link: "tm",
    summary: "Reed-Solomon encoder: frames in, interleaved codeblocks out",
    settings: &[tm::SETTINGS],
    build: build_encoder,
}];

/// The code of a Reed-Solomon core, which is (255,223) unless `--rs` says otherwise.
pub fn code(options: &Options) -> Result<ReedSolomonCode, SettingsError> {
    match tm::reed_solomon_code(options, Some(Strength::E16))? {
        Some(code) => Ok(code),
        None => refuse!("--rs none leaves this core nothing to do: use 223 or 239"),
    }
}

fn build_encoder(options: &Options) -> Result<Design, SettingsError> {
    let code = code(options)?;
    Ok(Design::new(RsEncoder::new(code), Coding::ReedSolomon(code).options())
        .non_standard(code.non_standard())
        .describe("s_axis_tdata", "A byte of a transfer frame")
        .describe("m_axis_tdata", "A byte of the frame, then of its check symbols"))
}
