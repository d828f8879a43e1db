//! The Golay code.

use crate::Bench;

/// The benches of this module.
pub const BENCHES: &[Bench] = &[];
