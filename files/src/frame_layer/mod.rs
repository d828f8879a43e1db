//! What is reported and said of transfer frames, and the proofs that their settings are wrong.

mod channels;
mod downlink;
mod headers;
mod unpacked;
mod uplink;

use anyhow::{Result, bail};
pub use headers::Headers;
use spacefec_model::stream::Detail;
pub use unpacked::Unpacked;

/// Fields of a frame's line in a report.
pub type Fields = Vec<(&'static str, Detail)>;

/// What there is to say of a stream's frames once it has ended.
#[derive(Default)]
pub struct Findings {
    /// Lines of the summary, and warnings.
    pub lines: Vec<String>,
    /// Why the job has failed. Its files are then not kept.
    pub failure: Option<String>,
}

/// Refuses a packet that is longer than `--max-packet-bytes`.
pub fn check_length(packet: &[u8], most_bytes: usize) -> Result<()> {
    if packet.len() > most_bytes {
        bail!(
            "the packet has {} bytes, and the longest {}; raise --max-packet-bytes at both ends",
            packet.len(),
            most_bytes
        );
    }
    Ok(())
}
