//! The telecommand cores: their benches, and each as an end of the link.

mod ends;
mod receiver;
mod transmitter;

pub use ends::{CoreReceiver, CoreTransmitter};
pub(crate) use receiver::any_level;

use crate::Bench;

/// The benches of this module.
pub const BENCHES: &[Bench] = &[
    Bench { core: "tc-tx", workload: transmitter::workload },
    Bench { core: "tc-rx", workload: receiver::workload },
];
