//! The other decoders. Each is a shared library, so that building this crate needs none of them.

#![expect(unsafe_code, reason = "they have C interfaces")]

mod gnuradio;
mod ldpc_toolbox;
mod libfec;

use std::path::Path;

use anyhow::{Context, Result};
use libloading::Library;

pub use gnuradio::GnuRadio;
pub use ldpc_toolbox::LdpcToolbox;
pub use libfec::Libfec;

/// The symbols that the six last bits of a convolutional code need after them.
const TAIL: usize = 12;

/// Loads a library for good, so that its functions stay valid.
fn library(path: &Path) -> Result<&'static Library> {
    // SAFETY: these libraries do nothing on loading that concerns this program.
    let library = unsafe { Library::new(path) };
    let missing = || format!("cannot load {}; `make bench` provides it", path.display());
    Ok(Box::leak(Box::new(library.with_context(missing)?)))
}

/// Soft symbols as both Viterbi decoders take them, with erasures for a tail.
pub fn offset_binary(symbols: &[i8]) -> Vec<u8> {
    symbols.iter().chain(&[0; TAIL]).map(|&symbol| symbol as u8 ^ 0x80).collect()
}

/// Bytes from bits, of which each has a byte to itself.
pub fn packed(bits: &[u8]) -> Vec<u8> {
    bits.chunks(8).map(|bits| bits.iter().fold(0, |byte, bit| byte << 1 | bit)).collect()
}
