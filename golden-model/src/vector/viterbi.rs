//! The Viterbi decoder, four steps at a time.
//!
//! The 64 costs fill four registers. They are multiples of 16, and step k of a group adds 2^k to
//! the path whose oldest bit is 1. The minimum then settles a tie as the plain decoder does, and
//! after four steps each survivor carries its four decisions in its low bits. So there is no
//! comparison, and tracing back takes one look-up for four bits.

use std::array::from_fn;

use super::Avx2;
use crate::codes::convolutional::MEMORY;

/// The steps of a group.
const GROUP: usize = 4;

/// For the place of each state after a group, the place of its survivor before the group.
pub(crate) type Origins = [u8; 64];

/// Where [`Origins`] keep a state, whose newest bit is its lowest.
const fn place(state: usize) -> u8 {
    (state & 32 | (state & 1) << 4 | (state >> 1) & 15) as u8
}

/// The four oldest bits of the state at each place: the decisions of the group that it starts.
const OLDEST_BITS: [[bool; GROUP]; 64] = {
    let (mut bits, mut state) = ([[false; GROUP]; 64], 0);
    while state < 64 {
        bits[place(state) as usize] =
            [state & 32 != 0, state & 16 != 0, state & 8 != 0, state & 4 != 0];
        state += 1;
    }
    bits
};

/// What the kernel works on.
///
/// A state's two oldest bits choose the register. Before step k, its bit k chooses the half, and
/// the other three the word. In that order each step needs one shuffle for each register.
#[derive(Clone, Debug)]
pub(crate) struct Trellis {
    costs: [[i16; 16]; 4],
    /// For each step and each 16 butterflies, which of the step's four branch costs is theirs.
    selectors: [[[[u8; 2]; 16]; 2]; GROUP],
    /// The symbols of the steps that are yet to be taken.
    symbols: Vec<[i8; 2]>,
    /// For each step, the costs of the branches that send 00, 01, 10 and 11.
    branches: Vec<[[i16; 4]; GROUP]>,
}

/// As many steps as the traceback depth.
#[derive(Clone, Debug)]
struct Block {
    origins: Vec<Origins>,
    /// The place before each group of the path that was traced last.
    path: Vec<u8>,
}

#[derive(Clone, Debug)]
pub(crate) struct Decoder {
    avx2: Avx2,
    traceback: usize,
    trellis: Trellis,
    older: Block,
    newer: Block,
    /// The decisions still to come that precede the stream: a block's, and six more.
    early: usize,
}

impl Decoder {
    /// A decoder, if the processor and the depth allow one. `signs` are those of the plain decoder.
    pub fn new(signs: &[[i16; 32]; 2], traceback: usize) -> Option<Self> {
        let avx2 = Avx2::detect().filter(|_| traceback.is_multiple_of(GROUP))?;
        let selector = |step: usize, register: usize, index: usize| {
            let (half, word) = (index / 8, index % 8);
            let (above, below) = (word >> step, word % (1 << step));
            let butterfly = register << 4 | (above << 1 | half) << step | below;
            let sent = 2 * u8::from(signs[0][butterfly] < 0) + u8::from(signs[1][butterfly] < 0);
            [2 * sent, 2 * sent + 1]
        };
        let groups = traceback / GROUP;
        let trellis = Trellis {
            costs: [[0; 16]; 4],
            selectors: from_fn(|step| from_fn(|at| from_fn(|index| selector(step, at, index)))),
            symbols: Vec::with_capacity(traceback),
            branches: vec![Default::default(); groups],
        };
        let newer = Block { origins: vec![[0; 64]; groups], path: vec![0; groups] };
        let early = traceback + MEMORY;
        Some(Self { avx2, traceback, trellis, older: newer.clone(), newer, early })
    }

    /// Takes the symbols of some bits, and appends the bits that are now decided.
    #[inline]
    pub fn steps(&mut self, mut symbols: &[[i8; 2]], out: &mut Vec<bool>) {
        while let Some((now, later)) =
            symbols.split_at_checked(self.traceback - self.trellis.symbols.len())
        {
            self.trellis.symbols.extend_from_slice(now);
            self.block(out);
            symbols = later;
        }
        self.trellis.symbols.extend_from_slice(symbols);
    }

    fn block(&mut self, out: &mut Vec<bool>) {
        std::mem::swap(&mut self.older, &mut self.newer);
        self.avx2.add_compare_select(&mut self.trellis, &mut self.newer.origins);
        self.trellis.symbols.clear();

        let mut at = place(0);
        for (origins, path) in self.newer.origins.iter().zip(&mut self.newer.path).rev() {
            at = origins[usize::from(at)];
            *path = at;
        }
        // The older block was traced when it was new. Once the two paths meet, they stay together.
        for (origins, path) in self.older.origins.iter().zip(&mut self.older.path).rev() {
            at = origins[usize::from(at)];
            if std::mem::replace(path, at) == at {
                break;
            }
        }

        let start = out.len();
        out.resize(start + self.traceback, false);
        for (bits, &at) in out[start..].as_chunks_mut().0.iter_mut().zip(&self.older.path) {
            *bits = OLDEST_BITS[usize::from(at % 64)];
        }
        if self.early > 0 {
            let early = self.early.min(self.traceback);
            out.drain(start..start + early);
            self.early -= early;
        }
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::{cast, cast_slice};

    use super::{GROUP, Origins, Trellis, place};

    type Costs = [__m256i; 4];

    /// A survivor's origin is the sum of two parts: that which its state at each place gives, and
    /// that which its four decisions give.
    const ORIGINS: ([u8; 64], [u8; 32]) = {
        let (mut of_state, mut of_decisions, mut index) = ([0; 64], [0; 32], 0);
        while index < 64 {
            of_state[place(index) as usize] = place(index >> GROUP);
            of_decisions[index % 32] = place(((index as u8 % 16).reverse_bits() >> 2) as usize);
            index += 1;
        }
        (of_state, of_decisions)
    };

    /// Takes the steps of `trellis.symbols`.
    ///
    /// A symbol weighs 8, which keeps two costs a multiple of 16 apart. Six steps lead from any
    /// state to any other on paths that differ in at most 11 symbols, so a cost is within
    /// 11 · 16 · 128 of state 0's, and a group moves it by at most 8 · 8 · 128: it fits an `i16`.
    #[target_feature(enable = "avx2,popcnt")]
    pub fn add_compare_select(trellis: &mut Trellis, origins: &mut [Origins]) {
        let groups: &[[u8; 2 * GROUP]] = cast_slice(&trellis.symbols);
        for (&symbols, branches) in groups.iter().zip(&mut trellis.branches) {
            *branches = cast(branch_costs(symbols));
        }

        let selectors: [[__m256i; 2]; GROUP] = cast(trellis.selectors);
        let (of_state, of_decisions): ([__m256i; 2], __m256i) = (cast(ORIGINS.0), cast(ORIGINS.1));
        let low_bits = _mm256_set1_epi16(15);
        let mut costs: Costs = cast(trellis.costs);
        for ((&symbols, branches), origins) in groups.iter().zip(&trellis.branches).zip(origins) {
            // An odd sum of symbols leaves 8 in the low bits of every cost: take it off beforehand.
            let odd = (u64::from_le_bytes(symbols) & 0x0101_0101_0101_0101).count_ones() % 2;
            let first = _mm256_broadcastw_epi16(_mm256_castsi256_si128(costs[0]));
            let level = _mm256_or_si256(first, _mm256_set1_epi32(odd as i32 * 0x0008_0008));
            for cost in &mut costs {
                *cost = _mm256_sub_epi16(*cost, level);
            }

            costs = step::<0>(costs, branches, &selectors);
            costs = step::<1>(costs, branches, &selectors);
            costs = step::<2>(costs, branches, &selectors);
            costs = step::<3>(costs, branches, &selectors);

            let origin = |half: usize| {
                let decisions = _mm256_packus_epi16(
                    _mm256_and_si256(costs[2 * half], low_bits),
                    _mm256_and_si256(costs[2 * half + 1], low_bits),
                );
                _mm256_or_si256(_mm256_shuffle_epi8(of_decisions, decisions), of_state[half])
            };
            *origins = cast([origin(0), origin(1)]);
            for cost in &mut costs {
                *cost = _mm256_andnot_si256(low_bits, *cost);
            }
        }
        trellis.costs = cast(costs);
    }

    /// The four branch costs of each step of a group.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn branch_costs(symbols: [u8; 2 * GROUP]) -> __m256i {
        const EACH_PAIR: [[[u8; 2]; 4]; GROUP] =
            [[[0, 1]; 4], [[2, 3]; 4], [[4, 5]; 4], [[6, 7]; 4]];
        const WEIGHTS: [[[i8; 2]; 4]; GROUP] = [[[8, 8], [8, -8], [-8, 8], [-8, -8]]; GROUP];
        // The multiplication wants one side unsigned, so the symbols are offset by 128.
        let offset = _mm256_set1_epi8(i8::MIN);
        let pairs = _mm256_shuffle_epi8(_mm256_set1_epi64x(cast(symbols)), cast(EACH_PAIR));
        let sums = _mm256_maddubs_epi16(_mm256_xor_si256(pairs, offset), cast(WEIGHTS));
        _mm256_sub_epi16(sums, _mm256_maddubs_epi16(offset, cast(WEIGHTS)))
    }

    /// Step `K` of a group.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn step<const K: usize>(
        costs: Costs,
        branches: &[[i16; 4]; GROUP],
        selectors: &[[__m256i; 2]; GROUP],
    ) -> Costs {
        let branches = _mm256_set1_epi64x(cast(branches[K]));
        let butterflies = |register: usize| {
            let branch = _mm256_shuffle_epi8(branches, selectors[K][register]);
            let low = costs[register];
            let high = _mm256_add_epi16(costs[register + 2], _mm256_set1_epi16(1 << K));
            let zero =
                _mm256_min_epi16(_mm256_add_epi16(low, branch), _mm256_sub_epi16(high, branch));
            let one =
                _mm256_min_epi16(_mm256_sub_epi16(low, branch), _mm256_add_epi16(high, branch));
            // The new bit goes into the register, and the bit that is now second oldest comes out.
            if K < GROUP - 1 {
                [_mm256_unpacklo_epi16(zero, one), _mm256_unpackhi_epi16(zero, one)]
            } else {
                [
                    _mm256_permute2x128_si256::<0x20>(zero, one),
                    _mm256_permute2x128_si256::<0x31>(zero, one),
                ]
            }
        };
        cast([butterflies(0), butterflies(1)])
    }
}
