//! The links: codes wired together and framed.

pub mod bypass;
pub mod ch7;
mod channel_side;
pub mod prox1;
mod stage;
pub mod tc;
pub mod tm;

pub use channel_side::{ChannelSide, SPLIT_PHASE};
pub use stage::Stage;

use crate::options::{Kind, Options, Setting, SettingsError};

/// The flag of a transmitter core's channel side.
pub const WIDTH: Setting =
    Setting::new("width", Kind::Number, "Symbols in a beat of the channel side: 1, 2, 8 or 16 [8]");

/// Reads [`WIDTH`].
pub fn width(options: &Options) -> Result<usize, SettingsError> {
    Ok(options.number_among("width", &[1, 2, 8, 16])?.unwrap_or(8))
}
