//! The soft-decision Viterbi decoder (CCSDS 101.0-B-6, 2.1.1), and what goes in front of it.
//!
//! [`Decoder`] takes the two symbols of each bit. A [`Depuncturer`] makes those from channel symbols
//! once their place in the puncturing period is known, and [`NodeSync`] finds that place on a link
//! that has no marker to show it. [`StreamDecoder`] joins the three.

mod decoder;
mod depuncturer;
mod node_sync;
mod precision;
mod stream;

pub use decoder::{Decoder, Trellis, branch_signs};
pub use depuncturer::{Depuncturer, Slot};
pub use node_sync::{NodeSync, ParityCheck};
pub use precision::{Precision, SOFT_BITS, TRACEBACK};
pub use stream::StreamDecoder;
