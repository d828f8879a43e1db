//! The telemetry receiver for uncoded, Reed-Solomon and convolutional links.
