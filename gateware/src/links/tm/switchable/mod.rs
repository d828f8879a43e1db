//! The telemetry transmitter whose mode can change in flight.

mod cadus;
mod coder;
mod gate;
mod line;
mod mode;
mod tm_tx;

pub use coder::SwitchableCoder;
pub use mode::Mode;
pub use tm_tx::SwitchableTmTx;
