//! Add, compare and select.

use std::arch::x86_64::*;
use std::hint::black_box;

use bytemuck::{cast, cast_slice};

use super::{Branches, Decoder, GROUP, back, place, tag};

type Registers = [__m256i; 8];

const TAGS: [i16; 128] = {
    let (mut tags, mut index) = ([0; 128], 0);
    while index < 128 {
        tags[place(index % 64, index / 64)] = tag(index % 64) as i16;
        index += 1;
    }
    tags
};

/// The shuffles that copy a lane's symbols, each step's to four words, two steps at a time.
const STEPS: [[[u8; 2]; 16]; GROUP] = {
    let (mut steps, mut index) = ([[[0; 2]; 16]; GROUP], 0);
    while index < 64 {
        let first = (4 * (index / 16) + 2 * (index / 4 % 2)) as u8;
        steps[index / 16][index % 16] = [first, first + 1];
        index += 1;
    }
    steps
};

/// Fills the newest block from each lane's symbols, and traces the one before back from state 0.
///
/// A symbol weighs 8, which keeps two costs a multiple of 16 apart. Six steps lead from one state
/// to any two on paths that differ in at most 11 symbols, so a cost is within 11 · 16 · 127 of
/// state 0's, and a group moves it by at most 8 · 8 · 127: it fits an `i16`.
#[target_feature(enable = "avx2")]
pub fn block(decoder: &mut Decoder, symbols: [&[[i8; 2]]; 2]) {
    // The compiler would turn each shuffle that it knows into two.
    let (steps, first_word) = black_box((cast(STEPS), _mm256_set1_epi16(0x0100)));
    let lanes = cast_slice(symbols[0]).iter().zip(cast_slice(symbols[1]));
    for ((&low, &high), branches) in lanes.zip(decoder.branches.as_chunks_mut().0) {
        *branches = two_groups([low, high], &steps);
    }

    let ([new, old, _], branches) = (&mut decoder.blocks, &decoder.branches[..]);
    let (count, [low_path, high_path]) = (branches.len(), &mut old.paths);
    let (new, old) = (&mut new.costs[..count], &old.costs[..count]);
    let (low_path, high_path) = (&mut low_path[..count], &mut high_path[..count]);
    let selectors: [[__m256i; 2]; GROUP] = cast(decoder.selectors);
    let (tags, mut costs): (Registers, Registers) = (cast(TAGS), cast(old[count - 1].0));
    let mut at = [place(0, 0), place(0, 1)];
    for earlier in (0..count).rev() {
        let group = count - 1 - earlier;
        let untagged = |register| _mm256_and_si256(register, _mm256_set1_epi16(!15));
        let level = _mm256_or_si256(untagged(costs[0]), cast(branches[group].residue));
        let level = _mm256_shuffle_epi8(level, first_word);
        for (index, costs) in costs.iter_mut().enumerate() {
            *costs = _mm256_add_epi16(untagged(*costs), _mm256_sub_epi16(tags[index], level));
        }
        costs = step::<0>(costs, &branches[group], &selectors);
        costs = step::<1>(costs, &branches[group], &selectors);
        costs = step::<2>(costs, &branches[group], &selectors);
        costs = step::<3>(costs, &branches[group], &selectors);
        new[group].0 = cast(costs);

        low_path[earlier] = back(&old[earlier], 0, &mut at[0]);
        high_path[earlier] = back(&old[earlier], 1, &mut at[1]);
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn two_groups(symbols: [[i8; 4 * GROUP]; 2], steps: &[__m256i; GROUP]) -> [Branches; 2] {
    const WEIGHTS: [[[i8; 2]; 4]; 4] = [[[8, 8], [8, -8], [-8, 8], [-8, -8]]; 4];
    // The multiplication wants one side unsigned, so the symbols are offset by 128.
    let offset = _mm256_set1_epi8(i8::MIN);
    let symbols = _mm256_max_epi8(cast(symbols), _mm256_set1_epi8(-i8::MAX));
    let symbols = _mm256_xor_si256(symbols, offset);
    let costs = |index: usize| {
        let sums = _mm256_maddubs_epi16(_mm256_shuffle_epi8(symbols, steps[index]), cast(WEIGHTS));
        cast(_mm256_sub_epi16(sums, _mm256_maddubs_epi16(offset, cast(WEIGHTS))))
    };
    let sums = _mm256_sad_epu8(symbols, _mm256_setzero_si256());
    let residues = _mm256_and_si256(_mm256_slli_epi16::<3>(sums), _mm256_set1_epi16(8));
    [
        Branches { costs: [costs(0), costs(1)], residue: cast(residues) },
        Branches { costs: [costs(2), costs(3)], residue: cast(_mm256_bsrli_epi128::<8>(residues)) },
    ]
}

/// Step `K` of a group.
#[inline]
#[target_feature(enable = "avx2")]
fn step<const K: usize>(
    costs: Registers,
    branches: &Branches,
    selectors: &[[__m256i; 2]; GROUP],
) -> Registers {
    let select =
        |bit_4: usize| _mm256_shuffle_epi8(cast(branches.costs[K / 2]), selectors[K][bit_4]);
    let (selected, mut next) = ([select(0), select(1)], costs);
    for register in 0..4 {
        // A state's bit 4 feeds G2 alone and its bit 0 G1 alone; bits 1 and 2 feed both, and bit 3
        // neither. Inverting both symbols negates a branch, which exchanges the two results.
        let (bit_4, bit_k) = (register / 2, register % 2);
        let branch = selected[if K == 0 { bit_4 ^ bit_k } else { bit_4 }];
        let (low, high) = (costs[register], costs[register + 4]);
        let results = [
            _mm256_min_epi16(_mm256_add_epi16(low, branch), _mm256_sub_epi16(high, branch)),
            _mm256_min_epi16(_mm256_sub_epi16(low, branch), _mm256_add_epi16(high, branch)),
        ];
        if K < 3 {
            // The new bit goes into the word, and the bit that is now second oldest comes out.
            let (zero, one) = (results[bit_k], results[1 - bit_k]);
            next[4 * bit_4 + bit_k] = _mm256_unpacklo_epi16(zero, one);
            next[4 * bit_4 + 2 + bit_k] = _mm256_unpackhi_epi16(zero, one);
        } else {
            [next[2 * register], next[2 * register + 1]] = results;
        }
    }
    next
}

/// Gives the four low bits of each byte, the lowest first.
#[target_feature(enable = "avx2")]
pub fn spread_nibbles(bytes: &[u8], bits: &mut [bool]) {
    const EACH_BYTE: [[u8; 4]; 8] =
        [[0; 4], [1; 4], [2; 4], [3; 4], [4; 4], [5; 4], [6; 4], [7; 4]];
    let ((eights, rest), (whole, last)) = (bytes.as_chunks::<8>(), bits.as_chunks_mut::<32>());
    for (&eight, bits) in eights.iter().zip(whole) {
        let spread = _mm256_shuffle_epi8(_mm256_set1_epi64x(cast(eight)), cast(EACH_BYTE));
        let masked: [u8; 32] = cast(_mm256_and_si256(spread, _mm256_set1_epi32(0x0804_0201)));
        bits.iter_mut().zip(masked).for_each(|(bit, masked)| *bit = masked != 0);
    }
    last.iter_mut().enumerate().for_each(|(at, bit)| *bit = rest[at / 4] >> (at % 4) & 1 == 1);
}
