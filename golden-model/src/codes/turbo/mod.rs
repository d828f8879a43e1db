//! The turbo codes (CCSDS 101.0-B-6, section 4).

mod code;

pub use code::{Rate, TurboCode};
