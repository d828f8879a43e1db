//! Daniel Estévez's ldpc-toolbox, through its own C interface.

use std::ffi::{CString, c_char, c_void};
use std::path::Path;

use anyhow::{Result, ensure};
use spacefec_model::codes::ldpc::ParityChecks;

use super::library;

type Text = *const c_char;

pub struct LdpcToolbox {
    create: unsafe extern "C" fn(Text, Text, Text) -> *mut c_void,
    decode: unsafe extern "C" fn(*mut c_void, *mut u8, usize, *const f64, usize, u32) -> i32,
    delete: unsafe extern "C" fn(*mut c_void),
}

pub struct Decoder<'a>(&'a LdpcToolbox, *mut c_void);

impl LdpcToolbox {
    pub fn load(folder: &Path) -> Result<Self> {
        let library = library(&folder.join("release/libldpc_toolbox.so"))?;
        // SAFETY: the types are those of ldpc_toolbox.h.
        unsafe {
            Ok(Self {
                create: *library.get(b"ldpc_toolbox_decoder_ctor_alist_string")?,
                decode: *library.get(b"ldpc_toolbox_decoder_decode_f64")?,
                delete: *library.get(b"ldpc_toolbox_decoder_dtor")?,
            })
        }
    }

    /// A decoder that visits the checks in spacefec's order, which suits a layered one best.
    pub fn decoder(&self, checks: &ParityChecks, implementation: &str) -> Result<Decoder<'_>> {
        let (matrix, name) = (CString::new(alist(checks))?, CString::new(implementation)?);
        // SAFETY: all three are C strings, which it copies.
        let decoder = unsafe { (self.create)(matrix.as_ptr(), name.as_ptr(), c"".as_ptr()) };
        ensure!(!decoder.is_null(), "ldpc-toolbox has no decoder {implementation}");
        Ok(Decoder(self, decoder))
    }
}

impl Decoder<'_> {
    /// Takes a log-likelihood ratio for each column, and gives the first bits, one a byte.
    pub fn decode(&mut self, ratios: &[f64], iterations: u8, bits: &mut [u8]) {
        let (to, from) = (bits.as_mut_ptr(), ratios.as_ptr());
        // SAFETY: the decoder is alive, and each pointer goes with its length.
        unsafe { (self.0.decode)(self.1, to, bits.len(), from, ratios.len(), iterations.into()) };
    }
}

impl Drop for Decoder<'_> {
    fn drop(&mut self) {
        // SAFETY: it came from `create`, and is not used again.
        unsafe { (self.0.delete)(self.1) }
    }
}

/// The parts of an alist file that ldpc-toolbox reads: the size, and the rows of each column.
fn alist(checks: &ParityChecks) -> String {
    let (rows, mut columns) =
        (checks.layers.len() * checks.size, vec![String::new(); checks.bits()]);
    for row in 0..rows {
        for &circulant in &checks.layers[row / checks.size] {
            columns[checks.position(circulant, row % checks.size)] += &format!("{} ", row + 1);
        }
    }
    format!("{} {rows}\n\n\n\n{}\n", checks.bits(), columns.join("\n"))
}
