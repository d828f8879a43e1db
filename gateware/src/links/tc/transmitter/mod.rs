//! `tc-tx`: the data of each CLTU in, channel symbols out.

mod chain;
mod framer;
mod plop;

use spacefec_model::links::tc;
use spacefec_model::options::{Kind, Options, Setting, SettingsError};

use crate::catalogue::Entry;
use crate::design::Design;

const WIDTH: Setting =
    Setting::new("width", Kind::Number, "Symbols in an output beat: 1, 2, 8 or 16 [8]");

pub(super) const ENTRY: Entry = Entry {
    name: "tc-tx",
    link: "tc",
    summary: "Telecommand transmitter: makes CLTUs, with or without a PLOP",
    settings: &[tc::SETTINGS, &[WIDTH]],
    build,
};

/// Reads `--width`.
pub fn width(options: &Options) -> Result<usize, SettingsError> {
    Ok(options.number_among("width", &[1, 2, 8, 16])?.unwrap_or(8))
}

/// The most clocks for which the core neither takes nor gives a beat while it has work.
pub fn longest_silence(settings: &tc::Settings) -> u64 {
    100 + settings.coding().codeblock_bits() as u64
}

fn build(options: &Options) -> Result<Design, SettingsError> {
    let (settings, width) = (tc::Settings::new(options)?, width(options)?);
    let modes: &[&str] = if settings.plop().is_some() { &[] } else { &["cmm", "m_axis_tuser"] };
    Ok(Design::new(chain::TcTx::new(&settings, width), settings.options().with("width", width))
        .non_standard(settings.non_standard())
        .narrow("m_axis_tdata", width)
        .without(modes)
        .describe("s_axis_tdata", "The data of a CLTU: one transfer frame or several")
        .describe("s_axis_tlast", "Ends the data of a CLTU")
        .describe(
            "m_axis_tdata",
            "Channel symbols; the first byte in lane 0, the first symbol highest",
        )
        .describe("m_axis_tlast", "The beat holds the last symbol of a CLTU"))
}
