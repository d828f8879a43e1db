//! Proximity-1.

use crate::catalogue::Entry;

/// The cores of this module.
pub const CORES: &[Entry] = &[];
