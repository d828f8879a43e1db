//! Benches of the turbo cores.

use crate::Bench;

/// The benches of this module.
pub const BENCHES: &[Bench] = &[];
