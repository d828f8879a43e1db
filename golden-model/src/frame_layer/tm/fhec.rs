//! The Frame Header Error Control of AOS (CCSDS 732.0-B-4, 4.1.2.6): Reed-Solomon (10,6) over GF(16).
//!
//! It covers bytes 0, 1 and 5 of the primary header, and so not the frame count.

/// The length of the field.
pub const BYTES: usize = 2;

/// The generator polynomial without its highest term.
const GENERATOR: [u16; 4] = [8, 2, 8, 1];
/// The field's polynomial, x^4 + x + 1.
const FIELD: u16 = 0x13;

/// The field for a primary header's bytes 0, 1 and 5.
pub fn of(covered: [u8; 3]) -> u16 {
    let symbols = covered.into_iter().flat_map(|byte| [byte >> 4, byte & 15]);
    symbols.fold(0, |register: u16, symbol| {
        let feedback = register >> 12 ^ u16::from(symbol);
        register << 4 ^ GENERATOR.iter().fold(0, |terms, &g| terms << 4 | product(g, feedback))
    })
}

/// The covered bytes with up to two wrong symbols put right, or `None` if more are seen to be wrong.
pub fn correct(covered: [u8; 3], field: u16) -> Option<[u8; 3]> {
    let syndrome = of(covered) ^ field;
    if syndrome == 0 {
        return Some(covered);
    }
    let weight = |word: u32| (0..6).filter(|place| word >> (4 * place) & 15 != 0).count();
    let bytes = |error: u32| [16, 8, 0].map(|shift| (error >> shift) as u8);
    // No error, and each error in one symbol, with what it adds to the field. The code is linear.
    let singles = (0..6).flat_map(|place| (0..16_u32).map(move |value| value << (4 * place)));
    let singles = Vec::from_iter(singles.map(|error| (error, of(bytes(error)))));
    let mut pairs =
        singles.iter().flat_map(|a| singles.iter().map(move |b| (a.0 ^ b.0, a.1 ^ b.1)));
    let (error, _) =
        pairs.find(|&(error, added)| weight(error) + weight((syndrome ^ added).into()) <= 2)?;
    Some(std::array::from_fn(|index| covered[index] ^ bytes(error)[index]))
}

fn product(a: u16, b: u16) -> u16 {
    (0..4).rev().fold(0, |sum, bit| (sum << 1) ^ (FIELD * (sum >> 3)) ^ (a * (b >> bit & 1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_field_is_that_of_yamcs() {
        assert_eq!((of([0x12, 0x34, 0x56]), of([0x56, 0x83, 0x42])), (0x94DC, 0x4D5C));
    }

    #[test]
    fn two_wrong_symbols_are_corrected_wherever_they_are() {
        for (one, other) in (0..10).flat_map(|one| (0..10).map(move |other| (one, other))) {
            let word = 0x12_3456_94DC_u64 ^ 9 << (4 * one) ^ 5 << (4 * other);
            let [.., a, b, c, _, _] = word.to_be_bytes();
            assert_eq!(correct([a, b, c], word as u16), Some([0x12, 0x34, 0x56]));
        }
    }
}
