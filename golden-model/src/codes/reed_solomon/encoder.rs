//! The systematic Reed-Solomon encoder (3.2(6), 3.2(7)).

use super::{ReedSolomonCode, field};

/// The division register, highest coefficient in the top byte of the first word.
type Register = [u128; 2];

/// Computes the check symbols of interleaved codewords.
#[derive(Clone, Debug)]
pub struct Encoder {
    code: ReedSolomonCode,
    /// The generator times each feedback symbol. Both are written in the code's own basis, which
    /// works because a change of basis keeps sums.
    products: Box<[Register; 256]>,
}

impl Encoder {
    /// An encoder for `code`.
    pub fn new(code: ReedSolomonCode) -> Self {
        let (basis, generator) = (code.basis(), code.generator());
        let products = std::array::from_fn(|feedback| {
            let feedback = basis.element(feedback as u8);
            let mut register = [0; 2];
            for (index, &g) in generator.iter().rev().skip(1).enumerate() {
                let product = u128::from(basis.symbol(field::multiply(g, feedback)));
                register[index / 16] |= product << (120 - 8 * (index % 16));
            }
            register
        });
        Self { code, products: Box::new(products) }
    }

    /// The check symbols of a frame of the code's length, interleaved as they are sent.
    ///
    /// Virtual fill needs no work: leading zeros leave a cleared register clear (3.2(9)).
    pub fn check_symbols(&self, frame: &[u8]) -> Vec<u8> {
        assert_eq!(frame.len(), self.code.frame_bytes());
        let depth = self.code.depth();
        let mut registers = [[0; 2]; 8];
        for round in frame.chunks_exact(depth) {
            for ([high, low], symbol) in registers.iter_mut().zip(round) {
                let product = &self.products[usize::from(symbol ^ (*high >> 120) as u8)];
                *high = (*high << 8 | *low >> 120) ^ product[0];
                *low = (*low << 8) ^ product[1];
            }
        }
        let symbol = |index: usize| {
            let (codeword, place) = (index % depth, index / depth);
            registers[codeword][place / 16].to_be_bytes()[place % 16]
        };
        (0..self.code.check_symbols() * depth).map(symbol).collect()
    }

    /// The transmitted codeblock of a frame.
    pub fn encode(&self, frame: &[u8]) -> Vec<u8> {
        [frame, &self.check_symbols(frame)].concat()
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Basis, Strength};
    use super::*;

    #[test]
    fn a_counting_frame_has_the_check_symbols_that_libfec_gives() {
        for (strength, basis, expected) in [
            (
                Strength::E16,
                Basis::Dual,
                "4FFB92DD557EC67F27FB8982CF58F8FD028AD117FCEF6B2793D0418826578651",
            ),
            (
                Strength::E16,
                Basis::Conventional,
                "2FBD4FB4748494B9ACD554627212EEB3EBED41191DE1D36320EA49290B25ABCF",
            ),
            (Strength::E8, Basis::Dual, "9755133F2714A3FBE0101E8F0E0AC1D2"),
            (Strength::E8, Basis::Conventional, "2AA9A33235AEFE260E3C55BE8F495000"),
        ] {
            let code = ReedSolomonCode::new(strength, 1, basis, None).unwrap();
            let frame: Vec<u8> = (0..code.frame_bytes() as u8).collect();
            assert_eq!(hex::encode_upper(Encoder::new(code).check_symbols(&frame)), expected);
        }
    }

    #[test]
    fn the_generator_is_that_of_annex_b() {
        let code = ReedSolomonCode::new(Strength::E8, 1, Basis::Dual, None).unwrap();
        assert_eq!(
            code.generator()[..9],
            [0, 30, 230, 49, 235, 129, 81, 76, 173].map(field::alpha)
        );
    }
}
