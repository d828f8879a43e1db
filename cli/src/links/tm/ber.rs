//! The telemetry link under `ber`.

use crate::ber::Subject;

/// The link under `ber`.
pub const SUBJECTS: &[Subject] = &[];
