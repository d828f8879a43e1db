//! Scaling soft symbols, 32 at a time, in the double precision of the plain scaler.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;

    /// Multiplies each sign by its scaled magnitude. The lengths are a multiple of 32.
    #[target_feature(enable = "avx2")]
    pub fn scale_bytes(magnitudes: &[u8], gain: f64, signs: &mut [i8]) {
        let signs = signs.as_chunks_mut::<32>().0;
        for (magnitudes, signs) in magnitudes.as_chunks::<32>().0.iter().zip(signs) {
            let mut levels = [_mm_setzero_si128(); 8];
            for (level, &four) in levels.iter_mut().zip(magnitudes.as_chunks::<4>().0) {
                let four = _mm256_cvtepi32_pd(_mm_cvtepu8_epi32(_mm_cvtsi32_si128(cast(four))));
                *level = _mm256_cvttpd_epi32(amplified(four, gain));
            }
            *signs = cast(_mm256_sign_epi8(packed(levels), cast(*signs)));
        }
    }

    /// Scales finite symbols. The lengths are a multiple of 32.
    #[target_feature(enable = "avx2")]
    pub fn scale_floats(symbols: &[f32], gain: f64, out: &mut [i8]) {
        for (symbols, out) in symbols.as_chunks::<32>().0.iter().zip(out.as_chunks_mut::<32>().0) {
            let mut levels = [_mm_setzero_si128(); 8];
            for (level, &four) in levels.iter_mut().zip(symbols.as_chunks::<4>().0) {
                let four = _mm256_cvtps_pd(_mm_andnot_ps(_mm_set1_ps(-0.0), cast(four)));
                let limited = _mm256_min_pd(amplified(four, gain), _mm256_set1_pd(127.0));
                *level = _mm256_cvttpd_epi32(limited);
            }
            let mut signs = [0_i8; 32];
            for (sign, &symbol) in signs.iter_mut().zip(symbols) {
                *sign = i8::from(symbol > 0.0).wrapping_sub(i8::from(symbol < 0.0));
            }
            *out = cast(_mm256_sign_epi8(packed(levels), cast(signs)));
        }
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn amplified(magnitudes: __m256d, gain: f64) -> __m256d {
        _mm256_add_pd(_mm256_mul_pd(magnitudes, _mm256_set1_pd(gain)), _mm256_set1_pd(0.5))
    }

    /// 32 integers as bytes from 1 to 127.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn packed(levels: [__m128i; 8]) -> __m256i {
        let words = |first: usize| _mm_packs_epi32(levels[first], levels[first + 1]);
        let bytes = |first: usize| _mm_packs_epi16(words(first), words(first + 2));
        _mm256_max_epi8(_mm256_setr_m128i(bytes(0), bytes(4)), _mm256_set1_epi8(1))
    }
}
