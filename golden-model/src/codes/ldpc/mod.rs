//! The LDPC codes of CCSDS 131.0-B and 231.0-B.

mod code;

pub use code::{Ar4jaLength, Ar4jaRate, LdpcCode};
