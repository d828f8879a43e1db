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
