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
mod transport_header;
mod window;

pub use ch7_rx::Ch7Rx;
