//! The LDPC encoder, with carry-less products of 64 bits.
//!
//! A block is read as a number whose highest bit is its first. Rotating it to the right then divides
//! it by x, so a circulant is the polynomial that has x^-t for each bit t of its first row.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex};

use spacefec_model::codes::ldpc::{Generator, LdpcCode, Parity};
use spacefec_model::symbols::Symbols;

use crate::vector::Avx2;

#[derive(Debug)]
pub(crate) struct Encoder {
    avx2: Avx2,
    code: LdpcCode,
    /// For each parity block, the words of its circulant in each row, the lowest word first.
    columns: Vec<Vec<u64>>,
}

impl Encoder {
    /// The encoder of `code`. Solving for its generator takes as long as many codewords, so that is
    /// done once.
    pub fn shared(avx2: Avx2, code: LdpcCode) -> Arc<Self> {
        static ALL: LazyLock<Mutex<HashMap<LdpcCode, Arc<Encoder>>>> =
            LazyLock::new(Mutex::default);
        let mut all = ALL.lock().expect("no thread panics while it holds the encoders");
        Arc::clone(all.entry(code).or_insert_with(|| Arc::new(Self::new(avx2, code))))
    }

    fn new(avx2: Avx2, code: LdpcCode) -> Self {
        let (generator, size) = (&Generator::new(code), code.circulant_size());
        let word = |row: usize, column: usize, first: usize| {
            let bit = |power: usize| u64::from(generator.bit(row, column, (size - power) % size));
            (first..size.min(first + 64)).map(|power| bit(power) << (power - first)).sum()
        };
        let column = |column: usize| {
            let circulant = |row: usize| (0..size).step_by(64).map(move |at| word(row, column, at));
            (0..generator.rows()).flat_map(circulant).collect()
        };
        Self { avx2, code, columns: (0..generator.columns()).map(column).collect() }
    }
}

impl Parity for Encoder {
    fn append(&self, message: &[u8], out: &mut Symbols) {
        let (size, fill) = (self.code.circulant_size(), self.code.fill_bits());
        // The bits of each word of a block.
        let (words, bits) = (size.div_ceil(64), |word: usize| (size - 64 * word).min(64));
        // The zeros before the message hold the fill, and room to read 16 bytes.
        let padded = [&[0; 24], message].concat();
        let mut blocks = Vec::with_capacity(self.columns[0].len());
        for last in (size..=fill + 8 * message.len()).step_by(size) {
            blocks.extend((0..words).map(|word| {
                let end = 8 * 24 + last - fill - 64 * word;
                let bytes = padded[..end.div_ceil(8)].last_chunk().expect("it is padded");
                let number = u128::from_be_bytes(*bytes) >> (end.wrapping_neg() % 8);
                number as u64 & u64::MAX >> (64 - bits(word))
            }));
        }

        let mut product = vec![0; 2 * words + 1];
        for column in &self.columns {
            product.fill(0);
            self.avx2.sum_of_products(&blocks, column, &mut product[..2 * words]);
            // x^Z is 1, so the upper half folds onto the lower.
            for word in (0..words).rev() {
                let at = word + size / 64;
                let upper =
                    (u128::from(product[at + 1]) << 64 | u128::from(product[at])) >> (size % 64);
                match (product[word] ^ upper as u64, bits(word)) {
                    (parity, 64) => out.push_bytes(&parity.to_be_bytes()),
                    (parity, bits) => out.push_bits(parity, bits),
                }
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub(in crate::vector) mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    /// Adds the products of the polynomials in `a` and those in `b`, each half as long as `sum`.
    #[target_feature(enable = "avx2,pclmulqdq")]
    pub fn sum_of_products(a: &[u64], b: &[u64], sum: &mut [u64]) {
        let words = sum.len() / 2;
        let mut add = |at: usize, product: __m128i| {
            let [low, high]: [u64; 2] = cast(product);
            (sum[at], sum[at + 1]) = (sum[at] ^ low, sum[at + 1] ^ high);
        };
        if words == 1 {
            let product =
                |(&a, &b): (&u64, &u64)| _mm_clmulepi64_si128::<0>(cast([a, 0]), cast([b, 0]));
            return a.iter().zip(b).for_each(|pair| add(0, product(pair)));
        }
        // Every other length is even, so two words of each are taken at once.
        let ([a, b], pairs) = ([a, b].map(|words| words.as_chunks::<2>().0), words / 2);
        for i in 0..pairs {
            for j in 0..pairs {
                let [mut low, mut middle, mut high] = [_mm_setzero_si128(); 3];
                for first in (0..a.len()).step_by(pairs) {
                    let (a, b): (__m128i, __m128i) = (cast(a[first + i]), cast(b[first + j]));
                    low = _mm_xor_si128(low, _mm_clmulepi64_si128::<0x00>(a, b));
                    middle = _mm_xor_si128(middle, _mm_clmulepi64_si128::<0x01>(a, b));
                    middle = _mm_xor_si128(middle, _mm_clmulepi64_si128::<0x10>(a, b));
                    high = _mm_xor_si128(high, _mm_clmulepi64_si128::<0x11>(a, b));
                }
                (2 * (i + j)..).zip([low, middle, high]).for_each(|(at, part)| add(at, part));
            }
        }
    }
}
