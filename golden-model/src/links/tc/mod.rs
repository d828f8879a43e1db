//! The telecommand link (CCSDS 230.1-G-1, with the LDPC codes of 231.0-B-4).

mod bch_receiver;
pub mod cltu;
mod coding;
pub mod frames;
mod ldpc_receiver;
pub mod performance;
pub mod reception;
mod settings;
mod transmitter;

pub use coding::*;
pub use reception::TcReceiver;
pub use settings::*;
pub use transmitter::TcTransmitter;
