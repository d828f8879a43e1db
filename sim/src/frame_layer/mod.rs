//! The frame layer's cores: their benches, and each as an engine of `pack` or `unpack`.

mod audit;
pub mod deframer;
mod ends;
pub mod framer;

pub use audit::FrameAudit;
pub use ends::{CorePacker, CoreUnpacker};
