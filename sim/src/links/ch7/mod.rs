//! IRIG 106 chapter 7.

mod ends;
mod receiver;
pub mod traffic;
mod transmitter;

pub use ends::{CoreReceiver, CoreTransmitter};

use crate::Bench;

/// The benches of this module.
pub const BENCHES: &[Bench] = &[
    Bench { core: "ch7-tx", workload: transmitter::workload },
    Bench { core: "ch7-rx", workload: receiver::workload },
];
