//! Phil Karn's libfec.

use std::ffi::{c_int, c_uint, c_void};
use std::path::Path;

use anyhow::Result;

use super::{TAIL, library};

type Viterbi = *mut c_void;

pub struct Libfec {
    create: unsafe extern "C" fn(c_int) -> Viterbi,
    init: unsafe extern "C" fn(Viterbi, c_int) -> c_int,
    update: unsafe extern "C" fn(Viterbi, *const u8, c_int) -> c_int,
    trace: unsafe extern "C" fn(Viterbi, *mut u8, c_uint, c_uint) -> c_int,
    delete: unsafe extern "C" fn(Viterbi),
    polynomials: unsafe extern "C" fn(*const c_int),
    correct: unsafe extern "C" fn(*mut u8, *mut c_int, c_int, c_int) -> c_int,
}

impl Libfec {
    pub fn load() -> Result<Self> {
        let library = library(Path::new("libfec.so.0"))?;
        // SAFETY: the types are those of fec.h.
        unsafe {
            Ok(Self {
                create: *library.get(b"create_viterbi27")?,
                init: *library.get(b"init_viterbi27")?,
                update: *library.get(b"update_viterbi27_blk")?,
                trace: *library.get(b"chainback_viterbi27")?,
                delete: *library.get(b"delete_viterbi27")?,
                polynomials: *library.get(b"set_viterbi27_polynomial")?,
                correct: *library.get(b"decode_rs_ccsds")?,
            })
        }
    }

    /// Decodes [`offset_binary`](super::offset_binary) symbols of the CCSDS rate 1/2 code.
    ///
    /// libfec takes only blocks with known ends, so each of at most `block_bits` runs on into the
    /// next. Its first bits are unsure, and are those of the marker if a block is a CADU.
    pub fn viterbi(&self, symbols: &[u8], block_bits: usize) -> Vec<u8> {
        const OVERLAP: usize = 128;
        let total = (symbols.len() - TAIL) / 16 * 8;
        let (block_bits, mut bytes) = (block_bits.min(total) / 8 * 8, vec![0; total / 8]);
        // SAFETY: the decoder is made for the most bits that it is given, and six of tail. The
        // slices hold two symbols for each of those, and room for the bits.
        unsafe {
            let decoder = (self.create)((block_bits + OVERLAP) as c_int);
            (self.polynomials)([0x4F, -0x6D].as_ptr());
            for first in (0..total).step_by(block_bits) {
                let bits = (block_bits + OVERLAP).min(total - first);
                let (from, to) = (&symbols[2 * first..], &mut bytes[first / 8..]);
                (self.init)(decoder, 0);
                (self.update)(decoder, from.as_ptr(), bits as c_int + 6);
                (self.trace)(decoder, to.as_mut_ptr(), bits as c_uint, 0);
            }
            (self.delete)(decoder);
        }
        bytes
    }

    /// Corrects a codeword in the dual basis, if it can.
    pub fn reed_solomon(&self, codeword: &mut [u8; 255]) {
        // SAFETY: the codeword is whole, and with no erasures none is read or written.
        unsafe { (self.correct)(codeword.as_mut_ptr(), std::ptr::null_mut(), 0, 0) };
    }
}
