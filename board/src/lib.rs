//! A core on an FPGA board: the gateware around it, its bitstream, and the host's side of the link.
//!
//! No physical board was tried. `docs/reference/boards.md` says what was tested instead. This crate
//! is internal: the stable interface is the `spacefec` crate.

mod assembly;
pub mod bitstream;
mod boards;
pub mod check;
pub mod gateware;
pub mod host;
pub mod pads;
pub mod protocol;
pub mod route;

pub use assembly::{Assembly, Role, Subject, Wiring};
pub use boards::{BOARDS, Board, Family};
