//! Soft symbols with Gaussian noise, drawn straight from their 255 levels.
//!
//! They have the distribution of the model's [`Channel::soft`], but other values for a given seed.
//! A few random bits nearly always settle a level, and more are drawn where they fall on a border.

use rand::{RngCore, SeedableRng};
use rand_pcg::Pcg64Mcg;
use spacefec_model::channel::{Channel, Noise};
use spacefec_model::symbols::Symbols;

/// The bits that are looked up: few enough for the table to stay in the cache.
const TABLE_BITS: usize = 14;
/// In the table, a share of the chances that has more than one level.
const ON_BORDER: i8 = i8::MIN;

/// What arrives for `symbols`. At any strength of noise, a seed ranks each symbol's noise alike.
pub fn soft(noise: Noise, seed: u64, symbols: &Symbols) -> Vec<i8> {
    let Some(chances) = noise.chances_below() else {
        return Channel::new(noise, seed).soft(symbols);
    };
    let borders = chances.map(|chance| (chance * 2_f64.powi(64)) as u64);
    let (mut table, mut start) = ([0; 1 << TABLE_BITS], 0);
    for (level, border) in (-127..=126).zip(borders) {
        let end = (border >> (64 - TABLE_BITS)) as usize;
        table[start.min(end)..end].fill(level);
        (table[end], start) = (ON_BORDER, end + 1);
    }
    table[start..].fill(127);

    let (mut coarse, mut fine) = (Pcg64Mcg::seed_from_u64(seed), Pcg64Mcg::seed_from_u64(!seed));
    let mut soft = Vec::with_capacity(8 * symbols.bytes().len());
    crate::symbols::unpack(symbols.bytes(), &mut soft);
    for four in soft.as_chunks_mut::<4>().0 {
        let draws: [u16; 4] = bytemuck::cast(coarse.next_u64());
        for (symbol, draw) in four.iter_mut().zip(draws) {
            let mut level = table[usize::from(draw >> (16 - TABLE_BITS))];
            if level == ON_BORDER {
                let draw = u64::from(draw) << 48 | fine.next_u64() >> 16;
                level = (borders.partition_point(|&border| border <= draw) as i16 - 127) as i8;
            }
            // The noise is symmetric, so a zero arrives as the negative of a one.
            let zero = *symbol >> 7;
            *symbol = (level ^ zero).wrapping_sub(zero);
        }
    }
    soft.truncate(symbols.len());
    soft
}
