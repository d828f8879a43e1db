//! The search of recordings whose link and settings are known.

mod common;
mod mismatch;
mod other_links;
mod payloads;
mod proof;
mod telemetry;
