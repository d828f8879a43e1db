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
use spacefec_model::links::tm::{self, block_receiver, receiver};
use spacefec_model::options::{Kind, Options, Setting, SettingsError};
pub use tm_rx::TmRx;

use crate::catalogue::Entry;
use crate::codes::convolutional::viterbi::WIDTH;
use crate::design::Design;

/// The flag of a receiver that never holds up its input.
pub const NEVER_STALL: Setting = Setting::new(
    "never-stall",
    Kind::Switch,
    "Keep s_axis_tready high; a stalled consumer then loses whole frames, which are counted",
);

/// The cores of this module.
pub const CORES: &[Entry] = &[
    Entry {
        name: "tm-rx",
        link: "tm",
        summary: "The whole telemetry receiver: soft symbols in, checked transfer frames out",
        settings: &[
            tm::SETTINGS,
            receiver::SETTINGS,
            block_receiver::SETTINGS,
            &[WIDTH, NEVER_STALL],
        ],
        build: build_receiver,
    },
    Entry {
        name: "frame-sync",
        link: "tm",
        summary: "Finds markers in any polarity and QPSK mapping, and gives the codeblocks behind them",
        settings: &[tm::SETTINGS, receiver::SYNC_SETTINGS, &[WIDTH, NEVER_STALL]],
        build: |options| Ok(design(&CoreSettings::of_frame_sync(options)?)),
    },
];

fn build_receiver(options: &Options) -> Result<Design, SettingsError> {
    if tm::Settings::new(options)?.coding().is_iterative() {
        return super::block_receiver::design(options);
    }
    Ok(design(&CoreSettings::new(options)?))
}

fn design(settings: &CoreSettings) -> Design {
    let mut absent = Vec::new();
    absent.extend(settings.reed_solomon().is_none().then_some("corrected_symbols"));
    absent.extend((!settings.never_stall).then_some("dropped_frames"));
    Design::new(TmRx::new(settings), settings.options())
        .non_standard(settings.receiver.link().non_standard())
        .narrow("s_axis_tdata", 8 * settings.width)
        .narrow("m_axis_tuser", tuser::BITS)
        .without(&absent)
        .describe("s_axis_tdata", "Soft symbols, signed, positive for 1; the first in lane 0")
        .describe("s_axis_tlast", "It ends the stream and flushes the core")
}
