//! IRIG 106 chapter 7.

use crate::catalogue::Entry;

/// The cores of this module.
pub const CORES: &[Entry] = &[];
