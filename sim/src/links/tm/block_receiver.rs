//! The telemetry receiver for turbo and LDPC links.
