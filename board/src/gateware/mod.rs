//! The hardware around a core, in rust-hdl. It is the same on every board.

mod crc;
mod inbox;
mod lamps;
mod outbox;
mod reset;
pub mod self_test;
mod shell;
mod socket;
mod symbol_pins;
pub mod turnaround;
mod uart;

pub use lamps::Lamps;
pub use shell::{Shell, ShellSettings, pin};
pub use socket::Socket;
pub use symbol_pins::{LEAST_CLOCKS_A_SYMBOL, SymbolPins};
pub use uart::LEAST_CLOCKS_A_BIT;
