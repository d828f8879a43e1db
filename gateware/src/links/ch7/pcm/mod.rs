//! The PCM minor frame around a transport packet (7.5, and chapter 4).
//!
//! Both ends walk through the frame in chunks of up to eight bits, the first of them in bit 7.

mod cutter;
mod deframer;
mod framer;
mod layout;
mod lock;
mod nrz;
mod search;

pub use deframer::PcmDeframer;
pub use framer::PcmFramer;
