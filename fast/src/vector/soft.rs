//! Scaling, packing and unpacking symbols, 32 at a time.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::{cast, cast_slice};
    use spacefec_model::codes::block_gain::{BlockGain, FRACTION, Measure};
    use spacefec_model::soft::{BLOCK, Bytes};
    use spacefec_model::stream::SOFT_LEVEL;

    /// The shuffle that puts the first of each eight bytes last.
    const REVERSED: [[u8; 16]; 2] = [[7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8]; 2];

    /// The sum of a block's magnitudes, in units, and the number of them that are not zero.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn measure_bytes(block: &[u8; BLOCK], format: Bytes) -> (u32, u32) {
        let zero = _mm256_setzero_si256();
        let (mut sums, mut counts) = (zero, zero);
        for &bytes in block.as_chunks().0 {
            let (magnitudes, _) = split(bytes, format);
            sums = _mm256_add_epi64(sums, _mm256_sad_epu8(magnitudes, zero));
            counts = _mm256_add_epi8(counts, _mm256_min_epu8(magnitudes, _mm256_set1_epi8(1)));
        }
        let both = _mm256_or_si256(sums, _mm256_slli_epi64::<32>(_mm256_sad_epu8(counts, zero)));
        let total = cast::<_, [u64; 4]>(both).into_iter().fold(0, u64::wrapping_add);
        (total as u32, (total >> 32) as u32)
    }

    /// The same for any number of signed symbols.
    #[target_feature(enable = "avx2")]
    pub fn measure(symbols: &[i8]) -> Measure {
        let (blocks, rest) = cast_slice(symbols).as_chunks();
        let mut last = [0; BLOCK];
        last[..rest.len()].copy_from_slice(rest);
        let (mut total, mut received) = measure_bytes(&last, Bytes::Signed);
        for block in blocks {
            let (sum, count) = measure_bytes(block, Bytes::Signed);
            (total, received) = (total + sum, received + count);
        }
        (total, received)
    }

    /// Applies a gain whose limit fits a byte.
    #[target_feature(enable = "avx2")]
    pub fn apply_gain(gain: BlockGain, symbols: &[i8], out: &mut [i8]) {
        let ((whole, rest), zero) = (symbols.as_chunks::<32>(), _mm256_setzero_si256());
        // A symbol in the top byte of a word, times this and rounded, has lost the gain's fraction.
        let factor = _mm256_set1_epi16(gain.gain << (7 - FRACTION));
        let (least, most) =
            (_mm256_set1_epi8(-gain.limit as i8), _mm256_set1_epi8(gain.limit as i8));
        for (&symbols, out) in whole.iter().zip(out.as_chunks_mut::<32>().0) {
            let low = _mm256_mulhrs_epi16(_mm256_unpacklo_epi8(zero, cast(symbols)), factor);
            let high = _mm256_mulhrs_epi16(_mm256_unpackhi_epi8(zero, cast(symbols)), factor);
            *out =
                cast(_mm256_min_epi8(_mm256_max_epi8(_mm256_packs_epi16(low, high), least), most));
        }
        let last = out[32 * whole.len()..].iter_mut().zip(rest);
        last.for_each(|(out, &symbol)| *out = gain.apply(symbol) as i8);
    }

    /// Appends a one for each negative value, of which there are a multiple of 32.
    #[target_feature(enable = "avx2")]
    pub fn pack_signs(values: &[i8], out: &mut Vec<u8>) {
        out.reserve(values.len() / 8);
        for &values in values.as_chunks::<32>().0 {
            let signs = _mm256_movemask_epi8(_mm256_shuffle_epi8(cast(values), cast(REVERSED)));
            out.extend_from_slice(&signs.to_le_bytes());
        }
    }

    /// Appends a block scaled by a gain for each unit. The scaler's gains for bytes, from 1/8 to 32, are
    /// whole multiples of 2^-15 with at most 15 significant bits, so the products are exact.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn scale_bytes(block: &[u8; BLOCK], format: Bytes, gain: f64, out: &mut Vec<i8>) {
        let gain = (gain * 32768.0) as u32;
        let excess = 17_u32.saturating_sub(gain.leading_zeros());
        let (factor, shift) =
            (_mm256_set1_epi16((gain >> excess) as i16), _mm_cvtsi32_si128(excess as i32));
        let scaled = |magnitudes| _mm256_mulhrs_epi16(_mm256_sll_epi16(magnitudes, shift), factor);
        let zero = _mm256_setzero_si256();
        let mut symbols = [zero; BLOCK / 32];
        for (&bytes, symbols) in block.as_chunks().0.iter().zip(&mut symbols) {
            let (magnitudes, signs) = split(bytes, format);
            let low = scaled(_mm256_unpacklo_epi8(magnitudes, zero));
            let levels = _mm256_packs_epi16(low, scaled(_mm256_unpackhi_epi8(magnitudes, zero)));
            *symbols = _mm256_sign_epi8(_mm256_max_epi8(levels, _mm256_set1_epi8(1)), signs);
        }
        out.extend_from_slice(cast_slice(&symbols));
    }

    /// The magnitudes of 32 symbols, in units, and bytes with their signs.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn split(bytes: [u8; 32], format: Bytes) -> (__m256i, __m256i) {
        let (bytes, one) = (cast(bytes), _mm256_set1_epi8(1));
        if format == Bytes::Signed {
            return (_mm256_abs_epi8(bytes), bytes);
        }
        let far = _mm256_max_epu8(bytes, _mm256_xor_si256(bytes, _mm256_set1_epi8(-1)));
        let signs = _mm256_or_si256(_mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN)), one);
        (_mm256_or_si256(_mm256_add_epi8(far, far), one), signs)
    }

    /// Scales finite symbols, in the double precision of the plain scaler.
    #[target_feature(enable = "avx2")]
    pub fn scale_floats(symbols: &[f32], gain: f64, out: &mut [i8]) {
        for (symbols, out) in symbols.as_chunks::<32>().0.iter().zip(out.as_chunks_mut::<32>().0) {
            let mut levels = [_mm_setzero_si128(); 8];
            for (level, &four) in levels.iter_mut().zip(symbols.as_chunks::<4>().0) {
                let four = _mm256_cvtps_pd(_mm_andnot_ps(_mm_set1_ps(-0.0), cast(four)));
                let four = _mm256_mul_pd(four, _mm256_set1_pd(gain));
                let four = _mm256_add_pd(four, _mm256_set1_pd(0.5));
                *level = _mm256_cvttpd_epi32(_mm256_min_pd(four, _mm256_set1_pd(127.0)));
            }
            let words = |first: usize| _mm_packs_epi32(levels[first], levels[first + 1]);
            let bytes = |first: usize| _mm_packs_epi16(words(first), words(first + 2));
            let levels =
                _mm256_max_epi8(_mm256_setr_m128i(bytes(0), bytes(4)), _mm256_set1_epi8(1));
            let mut signs = [0_i8; 32];
            for (sign, &symbol) in signs.iter_mut().zip(symbols) {
                *sign = i8::from(symbol > 0.0).wrapping_sub(i8::from(symbol < 0.0));
            }
            *out = cast(_mm256_sign_epi8(levels, cast(signs)));
        }
    }

    /// Appends a symbol at the receivers' level for each bit, the top bit of a byte first.
    #[target_feature(enable = "avx2")]
    pub fn unpack(bytes: &[[u8; 16]], out: &mut Vec<i8>) {
        const EACH_BYTE: [[u8; 8]; 4] = [[0; 8], [1; 8], [2; 8], [3; 8]];
        let bits = _mm256_set1_epi64x(0x0102_0408_1020_4080);
        let (zero, one) = (_mm256_set1_epi8(-SOFT_LEVEL), _mm256_set1_epi8(SOFT_LEVEL));
        for sixteen in bytes {
            let mut symbols = [zero; 4];
            for (&four, symbols) in sixteen.as_chunks::<4>().0.iter().zip(&mut symbols) {
                let spread = _mm256_shuffle_epi8(_mm256_set1_epi32(cast(four)), cast(EACH_BYTE));
                let ones = _mm256_cmpeq_epi8(_mm256_and_si256(spread, bits), bits);
                *symbols = _mm256_blendv_epi8(zero, one, ones);
            }
            out.extend_from_slice(cast_slice(&symbols));
        }
    }

    /// For each pair of the symbols behind the first of `line`, whether the sign changes into one of
    /// the two. It leaves the last pairs if they are under 32, and gives the number that it did.
    #[target_feature(enable = "avx2")]
    pub fn changes_in_pairs(line: &[i8], changes: &mut [bool]) -> usize {
        let (earlier, later) = (line.as_chunks::<64>().0, line[1..].as_chunks::<64>().0);
        let zero = _mm256_setzero_si256();
        let differ =
            |a, b| _mm256_xor_si256(_mm256_cmpgt_epi8(a, zero), _mm256_cmpgt_epi8(b, zero));
        for ((&earlier, &later), changes) in
            earlier.iter().zip(later).zip(changes.as_chunks_mut::<32>().0)
        {
            let ([a, b], [c, d]): ([__m256i; 2], [__m256i; 2]) = (cast(earlier), cast(later));
            let words = _mm256_packs_epi16(differ(a, c), differ(b, d));
            let bytes: [u8; 32] = cast(_mm256_permute4x64_epi64::<0b11_01_10_00>(words));
            changes.iter_mut().zip(bytes).for_each(|(change, byte)| *change = byte != 0);
        }
        32 * later.len()
    }

    /// Packs bits, the first of each byte highest.
    #[target_feature(enable = "avx2")]
    pub fn pack(bits: &[bool], out: &mut [[u8; 4]]) {
        for (&bits, out) in cast_slice::<bool, u8>(bits).as_chunks::<32>().0.iter().zip(out) {
            let tops = _mm256_slli_epi16::<7>(_mm256_shuffle_epi8(cast(bits), cast(REVERSED)));
            *out = _mm256_movemask_epi8(tops).to_le_bytes();
        }
    }
}
