//! The cyclic redundancy checks, as the linear maps that a core needs.

use spacefec_hdl::prelude::XorMatrix;
use spacefec_model::codes::crc::CrcCode;

/// One step of a CRC register over `width` bits, up to 32, the first of them highest.
///
/// The argument holds the register in bits 63..32 and the data in its low bits; both the register
/// and the result lie in the low `code.bits` of their 32.
pub fn crc_step(code: CrcCode, width: usize) -> XorMatrix<64, 32> {
    XorMatrix::new(|argument| {
        let shift = |register: u128, bit: usize| {
            let feedback = (register >> (code.bits - 1) ^ argument >> bit) & 1;
            ((register << 1) ^ (feedback * u128::from(code.polynomial))) % (1 << code.bits)
        };
        (0..width).rev().fold(argument >> 32, shift)
    })
}

/// Like [`crc_step`] for a reflected CRC, whose register is mirrored and whose data enters low bit
/// first.
pub fn reflected_crc_step(code: CrcCode, width: usize) -> XorMatrix<64, 32> {
    let polynomial = u128::from(code.polynomial.reverse_bits() >> (32 - code.bits));
    XorMatrix::new(|argument| {
        let shift = |register: u128, bit: usize| {
            (register >> 1) ^ (((register ^ argument >> bit) & 1) * polynomial)
        };
        (0..width).fold((argument >> 32) % (1 << code.bits), shift)
    })
}
