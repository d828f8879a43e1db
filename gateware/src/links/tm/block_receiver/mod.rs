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
use spacefec_hdl::design::Design;
use spacefec_model::links::tm::block_receiver::Decoding;
pub(crate) use synchronizer::SoftSynchronizer;

use super::receiver::tuser;
use crate::spec::soft_stream;

/// Where `m_axis_tuser` has the decoder's iterations: eight bits, in place of the corrections.
pub const ITERATIONS: usize = tuser::CORRECTED;
/// Where it has a turbo decoder's confidence: four bits, above the fields of every receiver.
pub const CONFIDENCE: usize = tuser::BITS;

/// The core, with the ports that these settings have.
pub fn design(settings: &BlockCoreSettings) -> Design {
    let confidence_bits = if let Decoding::Turbo(_) = settings.receiver.decoding() { 4 } else { 0 };
    soft_stream(Design::new(BlockRx::new(settings)), settings.width)
        .narrow("m_axis_tuser", CONFIDENCE + confidence_bits)
        .without(if settings.never_stall { &[] } else { &["dropped_frames"] })
}
