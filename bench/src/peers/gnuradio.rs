//! GNU Radio's `cc_decoder`, through `bench/gnuradio.cpp`.

use std::ffi::c_int;
use std::path::Path;

use anyhow::Result;

use super::{TAIL, library};

pub struct GnuRadio(unsafe extern "C" fn(*const u8, *mut u8, usize, c_int));

impl GnuRadio {
    pub fn load(folder: &Path) -> Result<Self> {
        let library = library(&folder.join("libgnuradio_viterbi.so"))?;
        // SAFETY: the type is that of gnuradio.cpp.
        Ok(Self(unsafe { *library.get(b"gnuradio_viterbi")? }))
    }

    /// Decodes [`offset_binary`](super::offset_binary) symbols in blocks, to one bit a byte.
    pub fn viterbi(&self, symbols: &[u8], block_bits: usize, bits: &mut [u8]) {
        assert_eq!(symbols.len(), 2 * bits.len() + TAIL);
        let blocks = bits.len() / block_bits;
        // SAFETY: both slices hold that many blocks, and the symbols, which it only reads, a tail.
        unsafe { self.0(symbols.as_ptr(), bits.as_mut_ptr(), blocks, block_bits as c_int) }
    }
}
