//! Benches of the bch cores.

use crate::Bench;

/// The benches of this module.
pub const BENCHES: &[Bench] = &[];
