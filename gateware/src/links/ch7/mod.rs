//! IRIG 106 chapter 7: packets over a PCM downlink.

mod buffers;
mod pcm;
mod receiver;
mod transmitter;

use spacefec_hdl::prelude::XorMatrix;
use spacefec_model::codes::crc::ANSI_16;
use spacefec_model::links::ch7::{self, EpCrc};

use crate::catalogue::Entry;
use crate::codes::crc;

/// The cores of this module.
pub const CORES: &[Entry] = &[
    Entry {
        name: "ch7-tx",
        link: "ch7",
        summary: "Chapter 7 transmitter: source packets to transport packets or minor frames",
        settings: &[ch7::SETTINGS],
        build: transmitter::build,
    },
    Entry {
        name: "ch7-rx",
        link: "ch7",
        summary: "Chapter 7 receiver: transport packets or minor frames to source packets",
        settings: &[ch7::SETTINGS],
        build: receiver::build,
    },
];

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
