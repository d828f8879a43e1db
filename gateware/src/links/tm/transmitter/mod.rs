//! The telemetry transmitter.

mod idle;
mod slicer;
mod stages;
mod tm_tx;

use spacefec_model::links::bypass::BYPASS;
use spacefec_model::links::tm::{self, TransmitterSettings};
use spacefec_model::links::{SPLIT_PHASE, WIDTH};
use spacefec_model::options::{Options, SettingsError};
pub use tm_tx::TmTx;

use crate::catalogue::Entry;
use crate::design::Design;
use crate::links::outlet::Outlet;
use crate::links::switchboard::Switchboard;

/// The cores of this module.
pub const CORES: &[Entry] = &[Entry {
    name: "tm-tx",
    link: "tm",
    summary: "CCSDS telemetry transmitter: transfer frames in, channel symbols out",
    settings: &[tm::SETTINGS, &[WIDTH, SPLIT_PHASE, BYPASS], tm::idle::SETTINGS],
    build,
}];

/// Builds `tm-tx`.
pub fn build(options: &Options) -> Result<Design, SettingsError> {
    let settings = TransmitterSettings::new(options)?;
    let design = Design::new(TmTx::new(&settings), settings.options())
        .non_standard(settings.link().non_standard())
        .without(if settings.idle().is_some() { &[] } else { &["idle_frames"] })
        .describe("s_axis_tdata", "A byte of a transfer frame")
        .describe("s_axis_tlast", "It is the frame's last");
    let bypassable = if settings.bypass() { settings.stages() } else { Vec::new() };
    Ok(Outlet::channel_side(Switchboard::inputs(design, &bypassable), settings.side()))
}
