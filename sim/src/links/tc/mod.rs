//! The telecommand cores: their benches, and each as an end of the link.

mod ends;
mod inputs;
pub(crate) mod receiver;
pub(crate) mod transmitter;

pub use ends::{CoreReceiver, CoreTransmitter};
pub(crate) use receiver::any_level;
