//! The convolutional code of constraint length 7 (CCSDS 101.0-B-6, section 2).

mod encoder;
pub mod viterbi;

pub use encoder::ConvEncoder;
use spacefec_model::codes::convolutional::{ConvolutionalCode, Rate};
use spacefec_model::links::ChannelSide;
use spacefec_model::links::{self, tm};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;

use crate::catalogue::Entry;
use crate::design::Design;
use crate::links::outlet::Outlet;

/// The cores of this module.
pub const CORES: &[Entry] = &[Entry {
    name: "conv-encoder",
    link: "tm",
    summary: "Convolutional encoder, at rate 1/2 or punctured: bytes in, symbols out",
    settings: &[tm::SETTINGS, &[links::WIDTH]],
    build,
}];

/// The code of a convolutional core, which has rate 1/2 unless `--conv` says otherwise.
pub fn code(options: &Options) -> Result<ConvolutionalCode, SettingsError> {
    match tm::convolutional_code(options, Some(Rate::Half))? {
        Some(code) => Ok(code),
        None => {
            refuse!("--conv none leaves this core nothing to do: use 1/2, 2/3, 3/4, 5/6 or 7/8")
        }
    }
}

fn build(options: &Options) -> Result<Design, SettingsError> {
    let (code, width) = (code(options)?, links::width(options)?);
    let settings = Options::default()
        .with("conv", code.rate())
        .with("conv-order", code.order())
        .with("width", width);
    let design =
        Design::new(Outlet::new(8, Some(code), width), settings).non_standard(code.non_standard());
    Ok(Outlet::channel_side(design, ChannelSide::plain(width))
        .without(&["more_coming"])
        .narrow("s_axis_tdata", 8)
        .describe(
            "s_axis_tdata",
            "Eight bits, the first of them highest; the code runs on across blocks",
        ))
}
