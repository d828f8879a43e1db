//! The chapter 7 transmitter.
//!
//! ```text
//! s_axis ----> Intake -> test counter -> Merge -> Collector -> Sender -+
//!                                          ^ too long                  +-> Sequencer -> PCM -> m_axis
//! s_axis_ll -> Intake -----------------> LowLatency ---------> Sender -+
//! ```
//!
//! Up to the collectors a beat is a byte with its packet's type in bits 10..8.

mod ch7_tx;
mod collector;
mod intake;
mod ledger;
mod low_latency;
mod merge;
mod rewriter;
mod sender;
mod sequencer;

pub use ch7_tx::Ch7Tx;
use spacefec_model::links::ch7::Settings;
use spacefec_model::options::{Options, SettingsError};

use crate::design::Design;

pub fn build(options: &Options) -> Result<Design, SettingsError> {
    let link = Settings::new(options)?;
    let counter: &[&str] = if link.test_counter().is_some() { &[] } else { &["send_counter"] };
    let words = ["words_tdata", "words_tvalid", "words_tready"];
    let unit = if link.minor_frame().is_some() { "minor frame" } else { "transport packet" };
    Ok(Design::new(Ch7Tx::new(&link), link.options())
        .non_standard(link.non_standard())
        .without(counter)
        .without(if link.minor_frame().is_some() { &[] } else { &words })
        .describe("s_axis_tdata", "A byte of a packet")
        .describe("s_axis_tlast", "It ends the packet")
        .describe("m_axis_tdata", "A byte of the stream, its first bit highest")
        .describe("m_axis_tlast", &format!("It holds the end of a {unit}")))
}
