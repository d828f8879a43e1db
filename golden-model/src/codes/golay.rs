//! The Golay code.
