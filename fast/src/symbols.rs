//! Scaling, packing and unpacking symbols.

use spacefec_model::parts::Plain;
use spacefec_model::soft::{self, BLOCK, Bytes, Mean, Scaling};
use spacefec_model::symbols::pack;

use crate::Fast;
use crate::vector::Avx2;

impl Scaling for Fast {
    fn floats(&self, mean: &mut Mean, block: &mut [f32; BLOCK], as_floats: bool) -> [i8; BLOCK] {
        let Some(avx2) = Avx2::detect() else { return Plain.floats(mean, block, as_floats) };
        let mut scaled = [0; BLOCK];
        avx2.run(
            #[inline(always)]
            || {
                let gain = mean.measure(block, as_floats);
                avx2.scale_floats(block, gain, &mut scaled);
            },
        );
        scaled
    }

    /// Whole blocks of bytes need not become floats first.
    fn bytes(&self, mean: &mut Mean, blocks: &[[u8; BLOCK]], format: Bytes, out: &mut Vec<i8>) {
        let Some(avx2) = Avx2::detect() else { return Plain.bytes(mean, blocks, format, out) };
        let unit = if format == Bytes::Signed { 1.0 } else { 0.5 };
        avx2.run(
            #[inline(always)]
            || {
                // Measuring some blocks before scaling any lets their divisions overlap.
                for blocks in blocks.chunks(16) {
                    let mut gains = [0.0; 16];
                    for (gain, block) in gains.iter_mut().zip(blocks) {
                        let (sum, count) = avx2.measure_bytes(block, format);
                        *gain = unit * mean.gain(unit * f64::from(sum), count);
                    }
                    for (block, gain) in blocks.iter().zip(gains) {
                        avx2.scale_bytes(block, format, gain, out);
                    }
                }
            },
        );
    }
}

/// Does what [`soft::unpack`] does.
pub fn unpack(mut bytes: &[u8], out: &mut Vec<i8>) {
    if let Some(avx2) = Avx2::detect() {
        let (parts, rest) = bytes.as_chunks();
        avx2.unpack(parts, out);
        bytes = rest;
    }
    soft::unpack(bytes, out);
}

/// Appends a byte for each whole eight of `bits`.
#[inline]
pub fn pack_all(mut bits: &[bool], out: &mut Vec<u8>) {
    if let Some(avx2) = Avx2::detect() {
        let (start, words) = (out.len(), bits.len() / 32);
        out.resize(start + 4 * words, 0);
        avx2.pack(bits, out[start..].as_chunks_mut().0);
        bits = &bits[32 * words..];
    }
    out.extend(bits.as_chunks().0.iter().map(|&byte| pack(byte)));
}
