//! The receivers' shortcuts.
//!
//! Each `Skimmer` holds one of the model's stages. It finds the runs of input in which nothing can
//! happen, and leaves the stage as each of them would. All other input it hands to the stage.

mod aligner;
pub mod bit_synchronizer;
mod correlator;
pub mod detector;
pub mod soft_synchronizer;
