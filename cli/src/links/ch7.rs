//! ch7.

use super::Ends;

/// The link of this module.
pub const LINKS: &[Ends] = &[];
