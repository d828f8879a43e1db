//! The chapter 7 transmitter.
//!
//! ```text
//! s_axis ----> Intake -> test counter -> Merge -> Collector -> Sender -+
//!                                          ^ too long                  +-> Sequencer -> PCM -> m_axis
//! s_axis_ll -> Intake -----------------> LowLatency ---------> Sender -+
//! ```
//!
//! Up to the collectors a beat is a byte, with its packet's type in `tuser`.

mod ch7_tx;
mod collector;
mod header_words;
mod intake;
mod low_latency;
mod merge;
mod rewriter;
mod sender;
mod sequencer;
mod store;
mod trimmer;

pub use ch7_tx::Ch7Tx;
