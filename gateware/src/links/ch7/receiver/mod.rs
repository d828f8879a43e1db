//! The chapter 7 receiver.
//!
//! ```text
//!                                   +-> Parser ---------------> Assembler -+
//! s_axis -> PCM -> Window -> Transport                                     +-> Reader -> Restorer
//!                                   +-> Window -> Follower ---> Assembler -+
//! ```
//!
//! A header of the ordinary packets may be split by a transport packet's header and by low-latency
//! packets. So those are taken out first, and a second Golay decoder reads what is left. From the
//! input to the assemblers nothing ever stalls: `tready` drops while the rings still have room for
//! what is on its way.

mod assembler;
mod ch7_rx;
mod follower;
mod parser;
mod reader;
mod restorer;
mod transport;
mod window;

pub use ch7_rx::Ch7Rx;
use spacefec_model::links::ch7::Settings;
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::refuse;

use crate::design::Design;

/// The longest packet that a core reassembles. The longest of chapter 11, but for a setup record,
/// has an eighth of this.
const MOST_PACKET_BYTES: usize = 1 << 22;

pub fn build(options: &Options) -> Result<Design, SettingsError> {
    let link = Settings::new(options)?;
    if link.max_packet_bytes() > MOST_PACKET_BYTES {
        refuse!(
            "a core holds a whole packet in its memory: use --max-packet-bytes {MOST_PACKET_BYTES} \
             or less, or decode with --engine model"
        );
    }
    let design = Design::new(Ch7Rx::new(&link), link.options())
        .non_standard(link.non_standard())
        .describe("s_axis_tdata", "A byte of the stream, its first bit highest")
        .describe("m_axis_tdata", "A byte of a packet")
        .describe("m_axis_tlast", "It ends the packet");
    Ok(match link.minor_frame() {
        Some(frame) => {
            let last = match frame.crc {
                Some(_) => "Ignored",
                None => {
                    "It ends the stream, so that the last frame need not wait for a sync pattern"
                }
            };
            design.without(&["s_axis_tuser"]).describe("s_axis_tlast", last)
        }
        None => design
            .without(&["locked", "bad_frames", "sync_losses"])
            .describe("s_axis_tlast", "It ends a transport packet; may be tied to 0"),
    })
}
