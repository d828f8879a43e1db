//! The receiving end of turbo and LDPC links.

mod block_rx;
mod decoder;
mod deframer;
mod extractor;
mod feeder;
mod rail;
mod scorer;
mod sequel;
mod settings;
mod synchronizer;
mod thresholds;
mod traces;
mod tracker;

use block_rx::BlockRx;
pub use settings::BlockCoreSettings;
use spacefec_model::links::tm::block_receiver::Decoding;
use spacefec_model::options::{Options, SettingsError};
pub(crate) use synchronizer::SoftSynchronizer;

use super::receiver::tuser;
use crate::design::Design;

/// Where `m_axis_tuser` has the decoder's iterations: eight bits, in place of the corrections.
pub const ITERATIONS: usize = tuser::CORRECTED;
/// Where it has a turbo decoder's confidence: four bits, above the fields of every receiver.
pub const CONFIDENCE: usize = tuser::BITS;

/// Builds `tm-rx` for a turbo or LDPC link.
pub fn design(options: &Options) -> Result<Design, SettingsError> {
    let settings = BlockCoreSettings::new(options)?;
    let confidence_bits = if let Decoding::Turbo(_) = settings.receiver.decoding() { 4 } else { 0 };
    Ok(Design::new(BlockRx::new(&settings), settings.options())
        .non_standard(settings.receiver.link().non_standard())
        .narrow("s_axis_tdata", 8 * settings.width)
        .narrow("m_axis_tuser", CONFIDENCE + confidence_bits)
        .without(if settings.never_stall { &[] } else { &["dropped_frames"] })
        .describe("s_axis_tdata", "Soft symbols, signed, positive for 1; the first in lane 0")
        .describe("s_axis_tlast", "It ends the stream and flushes the core"))
}
