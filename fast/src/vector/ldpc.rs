//! The full-precision LDPC decoder, 16 parity checks at a time.
//!
//! It does the plain decoder's operations in the plain decoder's order, so even the rounding is the
//! same. Each block column is followed by a copy of its first 16 beliefs, so that the bits of 16
//! rows always lie side by side, and has spare room on both sides for the stores that keep the copy.

use spacefec_model::codes::ldpc::sum_product::{Propagation, ROWS};
use spacefec_model::codes::ldpc::{Circulant, ParityChecks};

use super::Avx2;

/// The room before a block column, and that after it.
const MARGINS: [usize; 2] = [ROWS, 2 * ROWS];

/// Where the beliefs of one circulant's bits lie, for 16 rows.
#[derive(Clone, Copy, Debug)]
struct Run {
    start: u32,
    /// Whether they reach into the copy, and whether into what it is a copy of.
    in_copy: bool,
    in_original: bool,
}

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
    size: usize,
    rows: Vec<Rows>,
    ratios: Vec<f32>,
    /// For each circulant of the present rows: its tanh, and their product over the earlier ones.
    edges: Vec<[Column; 2]>,
}

impl Propagation for Decoder {
    fn settle(&mut self, ratios: &mut [f32], limit: u8) -> Option<u8> {
        self.load(ratios);
        let settled_at = (1..=limit).find(|_| self.avx2.iterate(self));
        self.unload(ratios);
        settled_at
    }
}

impl Decoder {
    /// A decoder, if the processor allows one.
    pub fn new(checks: &ParityChecks) -> Option<Self> {
        let (avx2, size) = (Avx2::detect()?, checks.size);
        let stride = MARGINS[0] + size + MARGINS[1];
        let rows = |layer: &[Circulant], first: usize| {
            let run = |circulant: &Circulant| {
                let offset = (first + circulant.shift) % size;
                Run {
                    start: (circulant.column * stride + MARGINS[0] + offset) as u32,
                    in_copy: offset + ROWS > size,
                    in_original: offset < ROWS,
                }
            };
            Rows {
                count: ROWS.min(size - first),
                runs: layer.iter().map(run).collect(),
                messages: vec![Column([1.0; ROWS]); layer.len()],
            }
        };
        let layers = checks.layers.iter();
        Some(Self {
            avx2,
            size,
            rows: layers
                .flat_map(|l| (0..size).step_by(ROWS).map(|first| rows(l, first)))
                .collect(),
            ratios: vec![1.0; checks.columns * stride],
            edges: vec![[Column([1.0; ROWS]); 2]; checks.largest_degree()],
        })
    }

    /// Starts on a block, with a belief for each column of H.
    fn load(&mut self, ratios: &[f32]) {
        let stride = self.stride();
        for (to, from) in self.ratios.chunks_mut(stride).zip(ratios.chunks(self.size)) {
            let (column, after) = to[MARGINS[0]..].split_at_mut(self.size);
            column.copy_from_slice(from);
            after[..ROWS].copy_from_slice(&from[..ROWS]);
        }
        self.rows.iter_mut().for_each(|rows| rows.messages.fill(Column([1.0; ROWS])));
    }

    /// Gives back the belief for each column of H.
    fn unload(&self, ratios: &mut [f32]) {
        ratios.chunks_mut(self.size).zip(self.columns()).for_each(|(to, c)| to.copy_from_slice(c));
    }

    fn stride(&self) -> usize {
        MARGINS[0] + self.size + MARGINS[1]
    }

    fn columns(&self) -> impl Iterator<Item = &[f32]> {
        self.ratios.chunks(self.stride()).map(|column| &column[MARGINS[0]..][..self.size])
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;
    use spacefec_model::codes::ldpc::sum_product::{MOST_CERTAIN, ROWS};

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
        let Decoder { size, ratios, edges, .. } = decoder;
        for rows in &mut decoder.rows {
            update(rows, ratios, *size, edges);
        }
        for rows in &decoder.rows {
            if !hold(rows, ratios) {
                return false;
            }
        }
        !decoder.columns().any(|column| column.contains(&1.0))
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn update(rows: &mut Rows, ratios: &mut [f32], size: usize, edges: &mut [[Column; 2]]) {
        let one = [_mm256_set1_ps(1.0); 2];
        let mut before = [_mm256_set1_ps(MOST_CERTAIN); 2];
        for ((run, old), edge) in rows.runs.iter().zip(&rows.messages).zip(&mut *edges) {
            let (mut ratio, old) = (load(ratios, run.start as usize), cast(old.0));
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
            let (start, factor) = (run.start as usize, both!(_mm256_div_ps, new, cast(old.0)));
            let ratio = both!(_mm256_mul_ps, load(ratios, start), factor);
            store(ratios, start, ratio);
            if run.in_copy {
                store(ratios, start - size, ratio);
            }
            if run.in_original {
                store(ratios, start + size, ratio);
            }
            *old = Column(cast(new));
            after = both!(_mm256_mul_ps, after, cast(tanh.0));
        }
    }

    /// Rows past the layer's end are its first rows again, so they may be tested too.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn hold(rows: &Rows, ratios: &[f32]) -> bool {
        let (one, mut odd) = ([_mm256_set1_ps(1.0); 2], [_mm256_setzero_ps(); 2]);
        for run in &rows.runs {
            let ones = both!(_mm256_cmp_ps::<_CMP_LT_OQ>, load(ratios, run.start as usize), one);
            odd = both!(_mm256_xor_ps, odd, ones);
        }
        _mm256_movemask_ps(_mm256_or_ps(odd[0], odd[1])) == 0
    }

    #[inline(always)]
    fn load(ratios: &[f32], start: usize) -> Lanes {
        cast::<[f32; ROWS], _>(ratios[start..start + ROWS].try_into().expect("it has that length"))
    }

    #[inline(always)]
    fn store(ratios: &mut [f32], start: usize, lanes: Lanes) {
        ratios[start..start + ROWS].copy_from_slice(&cast::<_, [f32; ROWS]>(lanes));
    }
}
