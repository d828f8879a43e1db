//! The two ends of the telecommand link (CCSDS 230.1-G-1 and 231.0-B-4).

pub mod receiver;
pub mod transmitter;
