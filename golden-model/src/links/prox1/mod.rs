//! Proximity-1.
