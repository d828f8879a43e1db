//! The parts that are cells of the netlist. Each is simulated by hand.

mod dual_clock_ram;
mod lookup;
mod memory;
mod register;

pub use dual_clock_ram::DualClockRam;
pub use lookup::{Table, XorMatrix};
pub use memory::{Ram, Rom};
pub use register::{DataReg, Reg};
