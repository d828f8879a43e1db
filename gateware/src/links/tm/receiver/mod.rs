//! The receiving end of the telemetry link: `tm-rx` and `frame-sync`.

mod bits;
mod frame_buffer;
mod output;
mod report;
mod rivals;
mod settings;
mod soft;
mod tm_rx;
mod verdict;
mod wide;

pub(crate) use report::SyncState;
pub use report::tuser;
pub use settings::CoreSettings;
pub use soft::BlockCoreSettings;
pub(crate) use soft::SoftSynchronizer;
use spacefec_hdl::design::Design;
use spacefec_model::links::tm::block_receiver::Decoding;
pub use tm_rx::TmRx;

use self::wide::WideTmRx;
use crate::links::wide_ports::frame_side;
use crate::spec::soft_stream;

/// The core, with the ports that these settings have.
pub fn design(settings: &CoreSettings) -> Design {
    let mut absent = Vec::new();
    absent.extend(settings.reed_solomon().is_none().then_some("corrected_symbols"));
    absent.extend((!settings.never_stall).then_some("dropped_frames"));
    soft_stream(Design::new(TmRx::new(settings)), settings.chips.unwrap_or(settings.width))
        .narrow("m_axis_tuser", tuser::BITS)
        .without(&absent)
}

/// The same for a turbo or LDPC link.
pub fn iterative_design(settings: &BlockCoreSettings) -> Design {
    let is_turbo = matches!(settings.receiver.decoding(), Decoding::Turbo(_));
    let report = "Bit 0: the frame is bad; bit 6: it is unchecked; also polarity, sync state, \
                  fault, marker errors, iterations, position and, with --turbo, confidence";
    let design = match settings.parallel() {
        Some(decoder) => frame_side(
            Design::new(WideTmRx::new(settings, &decoder)),
            "m_axis",
            settings.frame_width,
        ),
        None => Design::new(TmRx::iterative(settings)).without(&["corrected_symbols"]),
    };
    soft_stream(design, settings.chips.unwrap_or(settings.width))
        .describe("m_axis_tuser", report)
        .describe("inverted", "The marker of the latest codeword came inverted")
        .describe("marker_errors", "Wrong symbols in that marker")
        .describe("dropped_frames", "Whole frames or codewords dropped for want of room; wraps")
        .narrow("m_axis_tuser", tuser::CONFIDENCE + if is_turbo { 4 } else { 0 })
        .without(if settings.never_stall { &[] } else { &["dropped_frames"] })
}
