//! Streams data through a board, and holds what comes back against the golden model.

mod receiving;
mod self_test;
mod sending;
mod turning;

pub use receiving::Receiving;
pub use self_test::{Tally, self_test};
pub use sending::{Sending, fills_gaps};
use spacefec_model::stream::Error;
pub use turning::Turning;

fn mismatch(what: String) -> Error {
    Error::Engine(format!("the board differs from the model: {what}"))
}
