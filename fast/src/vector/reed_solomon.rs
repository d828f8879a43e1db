//! The Reed-Solomon decoder, 32 field elements at a time.
//!
//! A product with one element is two byte shuffles, one for each nibble of the other factors. The
//! syndromes and the values of a polynomial are both sums of such products with constant rows.

use std::array::from_fn;
use std::sync::LazyLock;

use spacefec_model::codes::reed_solomon::field::{beta, multiply};
use spacefec_model::codes::reed_solomon::{Basis, Correct, ReedSolomonCode};

use super::Avx2;

/// The first root of the stronger code. Its 32 roots include those of the weaker.
const FIRST_ROOT: isize = 112;
/// The most coefficients of an error locator.
const TERMS: usize = 17;
/// The symbols in a quarter of a codeword, with a zero before its first.
const QUARTER: usize = 64;

/// The low and the high nibbles of 32 elements.
#[derive(Debug)]
#[repr(align(64))]
struct Row([[u8; 32]; 2]);

/// For each byte, its element's products with every low nibble and every high nibble.
#[derive(Debug)]
#[repr(align(64))]
struct Multiples([[[u8; 16]; 2]; 256]);

#[derive(Debug)]
struct Tables {
    conventional: Multiples,
    dual: Multiples,
    /// What a 1 at each place in the last quarter of a codeword adds to the syndromes.
    syndromes: [Row; QUARTER],
    /// The factors by which the syndromes grow over a quarter, times each bit, the highest first.
    growth: [[u8; 32]; 8],
    /// For each 32 powers of x that may be in error, each term of a polynomial at their roots.
    terms: Vec<[Row; TERMS]>,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let multiples = |basis: Basis| {
        Multiples(from_fn(|byte| {
            let element = basis.element(byte as u8);
            [0, 4].map(|shift| from_fn(|nibble| multiply(element, (nibble as u8) << shift)))
        }))
    };
    let row = |first: isize, step: isize| {
        Row([0, 4].map(|shift| from_fn(|j| (beta((first + j as isize) * step) >> shift) & 15)))
    };
    Tables {
        conventional: multiples(Basis::Conventional),
        dual: multiples(Basis::Dual),
        syndromes: from_fn(|place| row(FIRST_ROOT, (QUARTER - 1 - place) as isize)),
        growth: from_fn(|bit| {
            from_fn(|j| multiply(0x80 >> bit, beta((FIRST_ROOT + j as isize) * QUARTER as isize)))
        }),
        terms: (0..8).map(|block| from_fn(|term| row(32 * block, -(term as isize)))).collect(),
    }
});

#[derive(Clone, Debug)]
pub(crate) struct Decoder {
    avx2: Avx2,
    code: ReedSolomonCode,
    tables: &'static Tables,
}

impl Decoder {
    /// A decoder, if the processor allows one.
    pub fn new(code: ReedSolomonCode) -> Option<Self> {
        Some(Self { avx2: Avx2::detect()?, code, tables: &TABLES })
    }
}

impl Correct for Decoder {
    fn decode(&self, codeblock: &mut [u8]) -> Vec<Option<usize>> {
        assert_eq!(codeblock.len(), self.code.codeblock_bytes());
        let correct = |first: usize| self.avx2.correct(self, &mut codeblock[first..]);
        (0..self.code.depth()).map(correct).collect()
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2 {
    use std::arch::x86_64::*;
    use std::array::from_fn;

    use bytemuck::cast;
    use spacefec_model::codes::reed_solomon::Basis;
    use spacefec_model::codes::reed_solomon::field::{beta, inverse, multiply};

    use super::{Decoder, FIRST_ROOT, Multiples, QUARTER, Row, TERMS, Tables};

    /// 32 field elements, or the coefficients of a polynomial, the lowest first.
    type Elements = [u8; 32];

    /// Corrects the codeword that starts at `symbols[0]`.
    #[target_feature(enable = "avx2,popcnt")]
    pub fn correct(decoder: &Decoder, symbols: &mut [u8]) -> Option<usize> {
        let Decoder { code, tables, .. } = decoder;
        let (length, multiples) = (code.codeword_symbols(), &tables.conventional);
        let received = if code.basis() == Basis::Dual { &tables.dual } else { multiples };
        let mut word = [0; 4 * QUARTER];
        match (&mut word[4 * QUARTER - length..], code.depth()) {
            (sent, 1) => sent.copy_from_slice(symbols),
            (sent, depth) => {
                sent.iter_mut()
                    .enumerate()
                    .for_each(|(at, to)| *to = symbols[at.wrapping_mul(depth)]);
            }
        }
        let sums = syndromes(tables, received, &word);
        let (unused, checks) = ((code.first_root() - FIRST_ROOT) as usize, code.check_symbols());
        if (zeros(sums) >> unused).trailing_ones() as usize >= checks {
            return Some(0);
        }
        let mut syndromes = [0; 32];
        syndromes[..checks].copy_from_slice(&sums[unused..][..checks]);
        let (count, locator, evaluator) = berlekamp_massey(multiples, syndromes, checks)?;

        let odd_terms: [u8; TERMS] = from_fn(|term| if term % 2 == 1 { locator[term] } else { 0 });
        let (mut errors, mut found) = ([(0, 0); TERMS], 0);
        for (first, terms) in (0..length).step_by(32).zip(&tables.terms) {
            let values = |polynomial: &[u8]| combine(multiples, polynomial, &terms[..=count]);
            // Only sent symbols are searched, so a root in the virtual fill leaves one root missing.
            let sent = u32::MAX >> (first + 32).saturating_sub(length);
            let mut roots = zeros(values(&locator)) & sent;
            let (numerators, denominators) = (values(&evaluator), values(&odd_terms));
            while roots != 0 {
                let lane = roots.trailing_zeros() as usize;
                let shift = beta(-((first + lane) as isize) * code.first_root());
                let ratio = multiply(numerators[lane], inverse(denominators[lane]));
                errors[found] = (first + lane, multiply(ratio, shift));
                (roots, found) = (roots & (roots - 1), found + 1);
            }
        }
        if found != count {
            return None;
        }
        for &(power, value) in &errors[..count] {
            symbols[(length - 1 - power) * code.depth()] ^= code.basis().symbol(value);
        }
        Some(count)
    }

    /// The number of errors, their locator and their evaluator, unless they are too many.
    ///
    /// Each polynomial goes with its product with the syndromes, from which a discrepancy is read.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn berlekamp_massey(
        multiples: &Multiples,
        syndromes: Elements,
        checks: usize,
    ) -> Option<(usize, Elements, Elements)> {
        let mut locator: [__m256i; 2] = [_mm256_setr_epi64x(1, 0, 0, 0), cast(syndromes)];
        let (mut correction, mut scale, mut length) = (locator, 1, 0);
        for step in 0..checks {
            correction = [times_x(correction[0]), times_x(correction[1])];
            let discrepancy = cast::<_, Elements>(locator[1])[step];
            let (before, factor) = (locator, multiply(discrepancy, scale));
            for (sum, term) in locator.iter_mut().zip(correction) {
                *sum = _mm256_xor_si256(*sum, times(multiples, factor, nibbles(term)));
            }
            if discrepancy != 0 && 2 * length <= step {
                (correction, scale, length) = (before, inverse(discrepancy), step + 1 - length);
            }
        }
        (2 * length <= checks).then_some((length, cast(locator[0]), cast(locator[1])))
    }

    /// The word's values at all 32 roots. Its quarters share the rows, and Horner's rule joins them.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn syndromes(tables: &Tables, multiples: &Multiples, word: &[u8; 4 * QUARTER]) -> Elements {
        let zero = _mm256_setzero_si256();
        let mut quarters = [zero; 4];
        for (place, row) in tables.syndromes.iter().enumerate() {
            for (quarter, sum) in quarters.iter_mut().enumerate() {
                let symbol = word[quarter * QUARTER + place];
                *sum = _mm256_xor_si256(*sum, times(multiples, symbol, cast(row.0)));
            }
        }
        let mut sums = quarters[0];
        for &quarter in &quarters[1..] {
            let mut bits = std::mem::replace(&mut sums, quarter);
            for &growth in &tables.growth {
                sums = _mm256_xor_si256(sums, _mm256_blendv_epi8(zero, cast(growth), bits));
                bits = _mm256_add_epi8(bits, bits);
            }
        }
        cast(sums)
    }

    /// The sum of the rows, each times its factor.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn combine(multiples: &Multiples, factors: &[u8], rows: &[Row]) -> Elements {
        let mut sum = _mm256_setzero_si256();
        for (&factor, row) in factors.iter().zip(rows) {
            sum = _mm256_xor_si256(sum, times(multiples, factor, cast(row.0)));
        }
        cast(sum)
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn times(multiples: &Multiples, factor: u8, nibbles: [__m256i; 2]) -> __m256i {
        let [low, high] = multiples.0[usize::from(factor)];
        _mm256_xor_si256(
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(low)), nibbles[0]),
            _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(cast(high)), nibbles[1]),
        )
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn nibbles(elements: __m256i) -> [__m256i; 2] {
        let low = _mm256_set1_epi8(15);
        [_mm256_and_si256(elements, low), _mm256_and_si256(_mm256_srli_epi16::<4>(elements), low)]
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn times_x(polynomial: __m256i) -> __m256i {
        let raised_by_16 = _mm256_permute2x128_si256::<0x08>(polynomial, polynomial);
        _mm256_alignr_epi8::<15>(polynomial, raised_by_16)
    }

    /// A bit for each element that is zero.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn zeros(elements: Elements) -> u32 {
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(cast(elements), _mm256_setzero_si256())) as u32
    }
}
