//! The Golay code.

use crate::catalogue::Entry;

/// The cores of this module.
pub const CORES: &[Entry] = &[];
