//! Benches of the reed_solomon cores.

use crate::Bench;

/// The benches of this module.
pub const BENCHES: &[Bench] = &[];
