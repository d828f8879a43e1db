//! `tc-rx`: soft symbols in, the data of each CLTU out.

mod bch;
mod bch_start;
mod delivery;
mod ldpc;
mod ldpc_ending;
mod ldpc_start;
mod replay;

use spacefec_model::codes::ldpc::DecoderSettings;
use spacefec_model::links::tc::{self, Coding};
use spacefec_model::options::{Options, SettingsError};

use crate::catalogue::Entry;
use crate::codes::bch::SymbolPort;
use crate::design::Design;

pub(super) const ENTRY: Entry = Entry {
    name: "tc-rx",
    link: "tc",
    summary: "Telecommand receiver: finds CLTUs, decodes and derandomizes them",
    settings: &[tc::SETTINGS, DecoderSettings::SETTINGS, &[SymbolPort::WIDTH]],
    build,
};

/// The most clocks for which the core neither takes nor gives a beat while it has work.
pub fn longest_silence(settings: &tc::Settings) -> u64 {
    match settings.coding() {
        Coding::Bch(_) => 100,
        Coding::Ldpc(coding) => ldpc::LdpcRx::longest_silence(&coding),
    }
}

fn build(options: &Options) -> Result<Design, SettingsError> {
    let (settings, width) = (tc::Settings::new(options)?, SymbolPort::width(options)?);
    let flags = settings.receiver_options().with("width", width);
    let design = match settings.coding() {
        Coding::Bch(coding) => Design::new(bch::BchRx::new(&settings, coding, width), flags),
        Coding::Ldpc(coding) => Design::new(ldpc::LdpcRx::new(&settings, coding, width), flags),
    };
    Ok(SymbolPort::describe(design, width)
        .non_standard(settings.non_standard())
        .describe("s_axis_tlast", "Ends the stream, as a loss of the channel does")
        .describe("m_axis_tdata", "The data of accepted codeblocks, derandomized, fill included")
        .describe("m_axis_tlast", "Ends a CLTU, however it ended"))
}
