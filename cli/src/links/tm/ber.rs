//! The telemetry link under `ber`.
