//! IRIG 106 chapter 7.

use crate::Bench;

/// The benches of this module.
pub const BENCHES: &[Bench] = &[];
