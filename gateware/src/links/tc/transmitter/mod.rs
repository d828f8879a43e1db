//! `tc-tx`: the data of each CLTU in, channel symbols out.

mod chain;
mod framer;
mod plop;

use spacefec_model::links::{ChannelSide, SPLIT_PHASE, WIDTH, tc};
use spacefec_model::options::{Options, SettingsError};

use crate::catalogue::Entry;
use crate::design::Design;
use crate::links::outlet::Outlet;

pub(super) const ENTRY: Entry = Entry {
    name: "tc-tx",
    link: "tc",
    summary: "Telecommand transmitter: makes CLTUs, with or without a PLOP",
    settings: &[tc::SETTINGS, &[WIDTH, SPLIT_PHASE]],
    build,
};

/// The most clocks for which the core neither takes nor gives a beat while it has work.
pub fn longest_silence(settings: &tc::Settings) -> u64 {
    100 + settings.coding().codeblock_bits() as u64
}

fn build(options: &Options) -> Result<Design, SettingsError> {
    let (settings, side) = (tc::Settings::new(options)?, ChannelSide::new(options)?);
    let modes: &[&str] = if settings.plop().is_some() { &[] } else { &["cmm", "m_axis_tuser"] };
    let design =
        Design::new(chain::TcTx::new(&settings, side), settings.options().merged(side.options()));
    Ok(Outlet::channel_side(design, side)
        .non_standard(settings.non_standard())
        .without(modes)
        .describe("s_axis_tdata", "The data of a CLTU: one transfer frame or several")
        .describe("s_axis_tlast", "Ends the data of a CLTU")
        .describe("m_axis_tlast", "The beat holds the last symbol of a CLTU"))
}
