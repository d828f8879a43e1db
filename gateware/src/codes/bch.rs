//! The BCH code of CCSDS 230.1-G-1.

use crate::catalogue::Entry;

/// The cores of this module.
pub const CORES: &[Entry] = &[];
