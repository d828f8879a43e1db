//! The receiving end of the telemetry link: `tm-rx` and `frame-sync`.

mod aligner;
mod block_queue;
mod collector;
mod correlator;
mod detector;
mod echo;
mod follower;
mod frame_buffer;
mod less;
mod marker_finder;
mod marker_fit;
mod output;
mod settings;
mod synchronizer;
mod tm_rx;

pub use frame_buffer::FrameBuffer;
pub use output::tuser;
pub(super) use output::{FrameOutput, OutputSettings};
pub use settings::CoreSettings;
use spacefec_hdl::design::Design;
pub use tm_rx::TmRx;

use crate::spec::soft_stream;

/// The core, with the ports that these settings have.
pub fn design(settings: &CoreSettings) -> Design {
    let mut absent = Vec::new();
    absent.extend(settings.reed_solomon().is_none().then_some("corrected_symbols"));
    absent.extend((!settings.never_stall).then_some("dropped_frames"));
    soft_stream(Design::new(TmRx::new(settings)), settings.width)
        .narrow("m_axis_tuser", tuser::BITS)
        .without(&absent)
}
