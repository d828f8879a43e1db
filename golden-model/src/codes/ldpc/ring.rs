//! Circulants as polynomials over GF(2) modulo x^Z + 1.

use crate::symbols::Symbols;

/// A circulant, or Z bits of a codeword: bit `t` is the coefficient of x^t, so that multiplying
/// by x rotates one place to the right.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Polynomial {
    size: usize,
    words: Vec<u64>,
}

impl Polynomial {
    pub fn zero(size: usize) -> Self {
        Self { size, words: vec![0; size.div_ceil(64)] }
    }

    pub fn one(size: usize) -> Self {
        let mut one = Self::zero(size);
        one.flip(0);
        one
    }

    pub fn bit(&self, power: usize) -> bool {
        self.words[power / 64] >> (power % 64) & 1 == 1
    }

    pub fn flip(&mut self, power: usize) {
        self.add_term(power, true);
    }

    pub fn add_term(&mut self, power: usize, coefficient: bool) {
        self.words[power / 64] ^= u64::from(coefficient) << (power % 64);
    }

    /// Appends the Z coefficients, that of x^0 first.
    pub fn append_to(&self, out: &mut Symbols) {
        for (index, word) in self.words.iter().enumerate() {
            let count = (self.size - 64 * index).min(64);
            out.push_bits(word.reverse_bits() >> (64 - count), count);
        }
    }

    /// The powers of x that are present, in rising order.
    fn powers(&self) -> impl Iterator<Item = usize> + '_ {
        self.words.iter().enumerate().flat_map(|(index, &word)| {
            let nonzero = |rest: u64| (rest != 0).then_some(rest);
            std::iter::successors(nonzero(word), move |rest| nonzero(rest & (rest - 1)))
                .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }

    /// Adds `a` times `b`. The time grows with the weight of `a`.
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        let count = self.words.len();
        let mut wide = vec![0u64; 2 * count + 1];
        for power in a.powers() {
            let (skip, shift) = (power / 64, power % 64);
            for (sum, word) in wide[skip..].iter_mut().zip(&b.words) {
                *sum ^= word << shift;
            }
            for (sum, word) in wide[skip + 1..].iter_mut().zip(&b.words) {
                *sum ^= word >> 1 >> (63 - shift);
            }
        }
        // x^Z is 1, so the upper half folds onto the lower.
        let (skip, shift) = (self.size / 64, self.size % 64);
        for (index, word) in self.words.iter_mut().enumerate() {
            let upper = wide[skip + index] >> shift | wide[skip + index + 1] << 1 << (63 - shift);
            *word ^= wide[index] ^ upper;
        }
        self.words[count - 1] &= u64::MAX >> (64 * count - self.size);
    }

    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::zero(self.size);
        product.add_product(self, other);
        product
    }

    /// For an odd Z, the remainder modulo 1 + x + ... + x^(Z-1); otherwise the polynomial itself.
    ///
    /// C2's matrix is two short of full rank: a block of all ones is in its null space. This
    /// drops that block and leaves the solution whose last bit is 0, which is the standard's.
    pub fn reduced(mut self) -> Self {
        if self.size % 2 == 1 && self.bit(self.size - 1) {
            (0..self.size).for_each(|power| self.flip(power));
        }
        self
    }

    /// The inverse, if there is one. Where Z is a power of two, or one less, the order of every
    /// invertible polynomial divides Z, so that the inverse is the power Z - 1.
    pub fn inverse(&self) -> Option<Self> {
        let exponent = self.size - 1;
        let mut power = Self::one(self.size);
        for digit in (0..=exponent.ilog2()).rev() {
            power = power.times(&power);
            if exponent >> digit & 1 == 1 {
                power = self.times(&power);
            }
        }
        (self.times(&power).reduced() == Self::one(self.size)).then_some(power)
    }
}
