//! The cyclic redundancy checks, as the linear maps that a core needs.

use spacefec_hdl::prelude::XorMatrix;
use spacefec_model::codes::crc::CrcCode;

/// One step of a CRC register over `width` bits, up to 32, the first of them highest.
///
/// The argument holds the register in bits 63..32 and the data in its low bits; both the register
/// and the result lie in the low `code.bits` of their 32.
pub fn crc_step(code: CrcCode, width: usize) -> XorMatrix<64, 32> {
    XorMatrix::new(|x| shifted(code, x >> 32, (0..width).rev().map(|bit| x >> bit)))
}

/// Like [`crc_step`] for a CRC of 16 bits over up to 8 bytes. They lie above the register, the first
/// of them lowest.
pub fn crc_of_beat(code: CrcCode, bytes: usize) -> XorMatrix<80, 16> {
    let bits = |x: u128| (0..8 * bytes).map(move |bit| x >> (16 + (bit ^ 7)));
    XorMatrix::new(|x| shifted(code, x % (1 << 16), bits(x)))
}

/// The register after it has taken the lowest bit of each of `data`.
fn shifted(code: CrcCode, register: u128, data: impl Iterator<Item = u128>) -> u128 {
    data.fold(register, |register, bit| {
        let feedback = (register >> (code.bits - 1) ^ bit) & 1;
        ((register << 1) ^ (feedback * u128::from(code.polynomial))) % (1 << code.bits)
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
