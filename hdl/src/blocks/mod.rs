//! Blocks that many cores use.

mod chain;
mod counter;
mod delay;
mod fifo;
mod frame_guard;
mod gearbox;
mod ring;
mod skid;
mod watchdog;

pub use chain::Chain;
pub use counter::{Counter, Tally};
pub use delay::Delay;
pub use fifo::Fifo;
pub use frame_guard::FrameGuard;
pub use gearbox::{Gearbox, Regroup};
pub use ring::{Reading, Ring, RingPlan};
pub use skid::Skid;
pub use watchdog::Watchdog;
