//! The host's side of the serial link. The same code drives a serial port and a simulation.

mod packets;
mod serial;
mod session;
mod simulated;

pub use serial::Serial;
pub use session::{Session, Traffic};
pub use simulated::Simulated;
use spacefec_model::stream::Error;

/// A line to a board.
pub trait Port: Send {
    /// Queues bytes for the board.
    fn send(&mut self, bytes: &[u8]) -> Result<(), Error>;

    /// Waits a little, and appends the bytes that have come. A board never stops sending, so none
    /// at all is an error.
    fn receive(&mut self, bytes: &mut Vec<u8>) -> Result<(), Error>;
}
