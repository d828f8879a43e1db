//! IRIG 106 chapter 7.

mod ends;
pub(crate) mod receiver;
pub mod traffic;
pub(crate) mod transmitter;

pub use ends::{CoreReceiver, CoreTransmitter};
