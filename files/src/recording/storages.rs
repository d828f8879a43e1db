//! The ways in which a file may store its symbols, from its name and the spread of its values.

use std::path::Path;

use spacefec_identify::Packing;

use crate::formats::SymbolFormat::{
    self, Bits, BitsLsb, BitsSwap16, BitsSwap32, ComplexF32, SoftF32, SoftF64, SoftI8, SoftI16,
    SoftU8, Unpacked,
};
use crate::formats::{Storage, are_floats, symbol_format};

/// The ways to try on a file that begins with `start` and is `named` as one, the likeliest first.
pub fn likeliest(named: Option<SymbolFormat>, start: &[u8]) -> Vec<Storage> {
    let packed = Packing::likeliest(start).map(|packing| match packing {
        Packing::Bits => Bits,
        Packing::Signed => SoftI8,
        Packing::Unsigned => SoftU8,
    });
    let by_content = match symbol_format(Path::new(""), start) {
        Some(Unpacked) if start.iter().skip(1).step_by(2).all(|&byte| byte == 0) => vec![SoftI16],
        Some(Unpacked) if start.contains(&2) => vec![Unpacked, SoftU8],
        Some(sure) => vec![sure],
        None => {
            let floats = [SoftF32, SoftF64].into_iter().find(|&format| are_floats(start, format));
            let wide = floats.or(has_two_kinds_of_bytes(start).then_some(SoftI16));
            wide.into_iter()
                .chain(packed)
                .chain([BitsLsb, BitsSwap16, BitsSwap32, SoftI16])
                .collect()
        }
    };
    let mut storages = Vec::new();
    for storage in named.into_iter().chain(by_content).flat_map(|format| variants(format, start)) {
        if !storages.contains(&storage) {
            storages.push(storage);
        }
    }
    storages
}

/// A format, behind what its values suggest in its place: complex numbers, or symbols without a sign.
pub fn variants(format: SymbolFormat, start: &[u8]) -> Vec<Storage> {
    let words = start.chunks_exact(format.word_bytes()).filter(|_| format.is_soft());
    let values = Vec::from_iter(words.map(|word| format.value(word)));
    let is_complex = format == SoftF32 && {
        let size = |rail: usize| -> f32 {
            values.iter().skip(rail).step_by(2).filter(|x| x.is_finite()).map(|x| x.abs()).sum()
        };
        size(0) > 1.2 * size(1)
    };
    let is_binary = [SoftI8, SoftU8, SoftI16, SoftF32, SoftF64].contains(&format);
    let midpoint = midpoint(&values)
        .filter(|&midpoint| is_binary && !is_complex && (format != SoftU8 || midpoint < 96.0));
    let unsigned = midpoint.map(|_| Storage { midpoint, ..format.into() });
    let complex = is_complex.then(|| ComplexF32.into());
    complex.into_iter().chain(unsigned).chain([format.into()]).collect()
}

/// The value between the two levels of a signal, if they do not lie about zero.
fn midpoint(values: &[f32]) -> Option<f32> {
    let values = || values.iter().filter(|x| x.is_finite()).map(|&x| f64::from(x));
    let mean = |from: f64, to: f64| {
        let some = values().filter(|x| (from..to).contains(x));
        some.clone().sum::<f64>() / some.count() as f64
    };
    let (mut middle, mut levels) = (mean(f64::MIN, f64::MAX), [0.0; 2]);
    for _ in 0..4 {
        levels = [mean(f64::MIN, middle), mean(middle, f64::MAX)];
        middle = (levels[0] + levels[1]) / 2.0;
    }
    // A quantizer has as many steps on either side.
    let (least, most) = values().fold((f64::MAX, 0.0_f64), |(a, b), x| (a.min(x), b.max(x)));
    let is_quantized = least == 0.0 && most.fract() == 0.0 && (most + 1.0).log2().fract() == 0.0;
    let rounded = if is_quantized { most / 2.0 } else { format!("{middle:.2e}").parse().ok()? };
    (middle > (levels[1] - levels[0]) / 6.0).then_some(rounded as f32)
}

/// Whether the even and the odd bytes are spread differently, as the halves of 16-bit numbers are.
fn has_two_kinds_of_bytes(start: &[u8]) -> bool {
    let mut lead = [0_isize; 256];
    for &[low, high] in start.as_chunks().0 {
        lead[usize::from(low)] += 1;
        lead[usize::from(high)] -= 1;
    }
    let difference: usize = lead.iter().map(|lead| lead.unsigned_abs()).sum();
    // Chance gives about the second term.
    difference > start.len() / 5 + 13 * start.len().isqrt()
}
