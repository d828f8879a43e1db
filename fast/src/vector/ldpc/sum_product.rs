//! The exact LDPC decoder, 16 parity checks at a time.
//!
//! It does the plain decoder's operations in the plain decoder's order, so even the rounding is the
//! same.

use spacefec_model::codes::ldpc::sum_product::{Propagation, ROWS};
use spacefec_model::codes::ldpc::{Circulant, ParityChecks};

use super::beliefs::{Beliefs, Run};
use crate::vector::Avx2;

/// Up to 16 rows of a layer.
#[derive(Clone, Debug)]
struct Rows {
    count: usize,
    runs: Vec<Run>,
    messages: Vec<Column>,
}

/// One value for each of those rows.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Column([f32; ROWS]);

#[derive(Clone, Debug)]
pub(crate) struct Decoder {
    avx2: Avx2,
    rows: Vec<Rows>,
    ratios: Beliefs<f32, ROWS>,
    /// For each circulant of the present rows: its tanh, and their product over the earlier ones.
    edges: Vec<[Column; 2]>,
}

impl Propagation for Decoder {
    fn settle(&mut self, ratios: &mut [f32], limit: u8) -> Option<u8> {
        self.ratios.load(ratios);
        self.rows.iter_mut().for_each(|rows| rows.messages.fill(Column([1.0; ROWS])));
        let settled_at = (1..=limit).find(|_| self.avx2.sum_product(self));
        self.ratios.unload(ratios);
        settled_at
    }
}

impl Decoder {
    pub fn new(avx2: Avx2, checks: &ParityChecks) -> Self {
        let ratios = Beliefs::new(checks);
        let rows = |(group, first): (Vec<Circulant>, usize)| Rows {
            count: ROWS.min(checks.size - first),
            runs: ratios.runs(&group),
            messages: vec![Column([1.0; ROWS]); group.len()],
        };
        Self {
            avx2,
            rows: checks
                .groups(ROWS)
                .zip((0..checks.size).step_by(ROWS).cycle())
                .map(rows)
                .collect(),
            ratios,
            edges: vec![[Column([1.0; ROWS]); 2]; checks.largest_degree()],
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub(in crate::vector) mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;
    use spacefec_model::codes::ldpc::sum_product::{MOST_CERTAIN, ROWS};

    use super::super::beliefs::Open;
    use super::{Column, Decoder, Rows};

    type Lanes = [__m256; 2];

    /// Applies a lane-wise operation to 16 lanes.
    macro_rules! both {
        ($operation:path, $a:expr, $b:expr) => {{
            let (a, b): (Lanes, Lanes) = ($a, $b);
            [$operation(a[0], b[0]), $operation(a[1], b[1])]
        }};
    }

    /// Updates every check once, and says whether all of them then hold.
    #[target_feature(enable = "avx2")]
    pub fn iterate(decoder: &mut Decoder) -> bool {
        let mut ratios = decoder.ratios.open();
        for rows in &mut decoder.rows {
            update(rows, &mut ratios, &mut decoder.edges);
        }
        for rows in &decoder.rows {
            if !hold(rows, &ratios) {
                return false;
            }
        }
        !decoder.ratios.columns_and_copies().any(|column| column.contains(&1.0))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn update(rows: &mut Rows, ratios: &mut Open<f32, ROWS>, edges: &mut [[Column; 2]]) {
        let one = [_mm256_set1_ps(1.0); 2];
        let mut before = [_mm256_set1_ps(MOST_CERTAIN); 2];
        for ((run, old), edge) in rows.runs.iter().zip(&rows.messages).zip(&mut *edges) {
            let (mut ratio, old): (Lanes, Lanes) = (cast(ratios.get(*run)), cast(old.0));
            if rows.count < ROWS {
                // Rows past the layer's end get 1, and so send 1, which changes nothing.
                let lanes = _mm256_setr_epi32(9, 10, 11, 12, 13, 14, 15, 16);
                let past = _mm256_cmpgt_epi32(lanes, _mm256_set1_epi32(rows.count as i32));
                ratio[1] = _mm256_blendv_ps(ratio[1], one[1], cast(past));
            }
            let (less, more) = (both!(_mm256_sub_ps, ratio, old), both!(_mm256_add_ps, ratio, old));
            let tanh = both!(_mm256_div_ps, less, more);
            *edge = [Column(cast(tanh)), Column(cast(before))];
            before = both!(_mm256_mul_ps, before, tanh);
        }
        let mut after = one;
        for ((run, old), [tanh, before]) in
            rows.runs.iter().zip(&mut rows.messages).zip(edges).rev()
        {
            let others = both!(_mm256_mul_ps, cast(before.0), after);
            let (more, less) =
                (both!(_mm256_add_ps, one, others), both!(_mm256_sub_ps, one, others));
            let new = both!(_mm256_div_ps, more, less);
            let factor = both!(_mm256_div_ps, new, cast(old.0));
            ratios.set(*run, cast(both!(_mm256_mul_ps, cast(ratios.get(*run)), factor)));
            *old = Column(cast(new));
            after = both!(_mm256_mul_ps, after, cast(tanh.0));
        }
    }

    /// Rows past the layer's end are its first rows again, so they may be tested too.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn hold(rows: &Rows, ratios: &Open<f32, ROWS>) -> bool {
        let (one, mut odd) = ([_mm256_set1_ps(1.0); 2], [_mm256_setzero_ps(); 2]);
        for run in &rows.runs {
            let ones = both!(_mm256_cmp_ps::<_CMP_LT_OQ>, cast(ratios.get(*run)), one);
            odd = both!(_mm256_xor_ps, odd, ones);
        }
        _mm256_movemask_ps(_mm256_or_ps(odd[0], odd[1])) == 0
    }
}
