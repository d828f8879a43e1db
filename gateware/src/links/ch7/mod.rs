//! IRIG 106 chapter 7: packets over a PCM downlink.

mod buffers;
mod header;
mod pcm;
mod receiver;
mod specs;
mod transmitter;

use spacefec_hdl::prelude::XorMatrix;
use spacefec_model::codes::crc::ANSI_16;
use spacefec_model::links::ch7::EpCrc;
pub use specs::{Ch7RxSpec, Ch7TxSpec};

use crate::codes::crc;

/// A block if `wanted`, as the `Vec` that stands for an optional one.
fn optional<T>(wanted: bool, block: impl FnOnce() -> T) -> Vec<T> {
    wanted.then(block).into_iter().collect()
}

/// The map of one byte into a CRC of this variant.
fn crc_byte(variant: EpCrc) -> XorMatrix<64, 32> {
    match variant {
        EpCrc::Plain => crc::crc_step(ANSI_16, 8),
        EpCrc::Reflected => crc::reflected_crc_step(ANSI_16, 8),
    }
}
