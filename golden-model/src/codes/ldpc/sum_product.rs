//! The exact decoder: layered sum-product on likelihood ratios.
//!
//! Beliefs are kept as P(0)/P(1), not as logarithms. Sums of log-likelihood ratios become
//! products, and tanh(LLR/2) becomes (ratio - 1)/(ratio + 1), so the exact algorithm needs no
//! transcendental function.

use std::array::from_fn;
use std::fmt::Debug;

use super::checks::Circulant;
use super::{DecoderSettings, ParityChecks};
use crate::soft::count;

/// The rows of a layer that are updated together. No circulant is smaller.
pub const ROWS: usize = 16;

/// One value for each of those rows.
type Column = [f32; ROWS];

/// Keeps a message's ratio within 1e±5, so that a bit's seven factors stay within an `f32`.
pub const MOST_CERTAIN: f32 = 1.0 - 2e-5;

/// The largest log-likelihood ratio of a symbol: less than a single check can overturn.
const LARGEST_LLR: f32 = 11.0;

/// What one circulant holds while its rows are updated.
#[derive(Clone, Copy, Debug, Default)]
struct Edge {
    /// tanh(LLR/2) of the bit, without this check's last message.
    tanh: Column,
    /// The product of `tanh` over the earlier circulants.
    before: Column,
}

/// The iterations of the decoder.
pub trait Propagation: Debug + Send {
    /// Improves the belief in each column of H at most `limit` times, and gives the iteration after
    /// which all checks hold.
    fn settle(&mut self, ratios: &mut [f32], limit: u8) -> Option<u8>;
}

#[derive(Debug)]
pub(super) struct SumProduct {
    settings: DecoderSettings,
    /// The belief in each bit.
    ratios: Vec<f32>,
    /// Each symbol as `--soft-bits` leaves it.
    values: [i8; 256],
    propagation: Box<dyn Propagation>,
}

impl SumProduct {
    pub fn new(settings: DecoderSettings, propagation: Box<dyn Propagation>) -> Self {
        let values = from_fn(|symbol| settings.coarsened(symbol as i8));
        Self { settings, ratios: Vec::new(), values, propagation }
    }

    /// Starts on a block. Its own mean magnitude sets the scale, so the level does not matter.
    pub fn load(&mut self, soft: &[i8]) {
        let (received, values) = (count(soft, |symbol| symbol != 0), &self.values);
        let magnitude = |&symbol: &i8| u32::from(values[usize::from(symbol as u8)].unsigned_abs());
        let total = soft.iter().map(magnitude).fold(0, u32::wrapping_add);
        let gain = self.settings.code().mean_llr() * received as f32 / total.max(1) as f32;
        let ratio =
            values.map(|value| (-gain * f32::from(value)).clamp(-LARGEST_LLR, LARGEST_LLR).exp());
        self.ratios.clear();
        self.ratios.resize(self.settings.code().fill_bits(), LARGEST_LLR.exp());
        self.ratios.extend(soft.iter().map(|&symbol| ratio[usize::from(symbol as u8)]));
        self.ratios.resize(self.ratios.len() + self.settings.code().punctured_bits(), 1.0);
    }

    /// Iterates at most `limit` times, and gives the iteration after which all checks hold.
    pub fn settle(&mut self, limit: u8) -> Option<u8> {
        self.propagation.settle(&mut self.ratios, limit)
    }

    /// The belief in each column of H: under 1 for a one.
    pub fn ratios(&self) -> &[f32] {
        &self.ratios
    }
}

/// The parity checks, which are updated layer by layer.
#[derive(Debug)]
pub(super) struct Layers {
    checks: ParityChecks,
    /// The last message from each check to each of its bits.
    messages: Vec<Column>,
    edges: Vec<Edge>,
}

impl Propagation for Layers {
    fn settle(&mut self, ratios: &mut [f32], limit: u8) -> Option<u8> {
        self.messages.fill([1.0; ROWS]);
        (1..=limit).find(|_| self.iterate(ratios))
    }
}

impl Layers {
    pub fn new(checks: ParityChecks) -> Self {
        let columns = checks.edges() / checks.size * checks.size.div_ceil(ROWS);
        let edges = vec![Edge::default(); checks.largest_degree()];
        Self { checks, messages: vec![[1.0; ROWS]; columns], edges }
    }

    /// Updates every check once, and says whether all of them then hold.
    fn iterate(&mut self, ratios: &mut [f32]) -> bool {
        let size = self.checks.size;
        let mut rest = &mut self.messages[..];
        for layer in &self.checks.layers {
            for first in (0..size).step_by(ROWS) {
                let (messages, later) = rest.split_at_mut(layer.len());
                update(ratios, Rows { size, first }, layer, messages, &mut self.edges);
                rest = later;
            }
        }
        self.checks_hold(ratios)
    }

    /// A bit that is still undecided fails its checks.
    fn checks_hold(&self, ratios: &[f32]) -> bool {
        let size = self.checks.size;
        let rows_hold = |layer: &[Circulant], rows: Rows| {
            let mut odd = [false; ROWS];
            for &circulant in layer {
                let ratios = rows.gather(ratios, circulant);
                odd = from_fn(|row| odd[row] ^ (ratios[row] < 1.0));
            }
            !odd.contains(&true)
        };
        let layer_holds = |layer: &Vec<Circulant>| {
            (0..size).step_by(ROWS).all(|first| rows_hold(layer, Rows { size, first }))
        };
        self.checks.layers.iter().all(layer_holds) && !ratios.contains(&1.0)
    }
}

/// Up to `ROWS` consecutive rows of a layer.
#[derive(Clone, Copy)]
struct Rows {
    size: usize,
    first: usize,
}

impl Rows {
    /// Where their bits start, if they are `ROWS` bits side by side.
    fn run(self, circulant: Circulant) -> Option<usize> {
        let offset = self.wrap(self.first + circulant.shift);
        (offset.max(self.first) + ROWS <= self.size)
            .then_some(circulant.column * self.size + offset)
    }

    fn positions(self, circulant: Circulant) -> impl Iterator<Item = usize> {
        (self.first..self.size.min(self.first + ROWS))
            .map(move |row| circulant.column * self.size + self.wrap(row + circulant.shift))
    }

    fn wrap(self, offset: usize) -> usize {
        if offset < self.size { offset } else { offset - self.size }
    }

    /// The beliefs in their bits. Rows past the layer's end get 1, which says nothing.
    #[inline]
    fn gather(self, ratios: &[f32], circulant: Circulant) -> Column {
        let mut column = [1.0; ROWS];
        match self.run(circulant) {
            Some(start) => column.copy_from_slice(&ratios[start..start + ROWS]),
            None => column
                .iter_mut()
                .zip(self.positions(circulant))
                .for_each(|(to, at)| *to = ratios[at]),
        }
        column
    }

    /// Multiplies those beliefs. Two circulants of a layer may meet in one bit: both then count.
    #[inline]
    fn scale(self, ratios: &mut [f32], circulant: Circulant, factors: Column) {
        match self.run(circulant) {
            Some(start) => ratios[start..start + ROWS]
                .iter_mut()
                .zip(factors)
                .for_each(|(ratio, by)| *ratio *= by),
            None => self.positions(circulant).zip(factors).for_each(|(at, by)| ratios[at] *= by),
        }
    }
}

/// The check-node update: each bit is told the product of the other bits' tanh.
fn update(
    ratios: &mut [f32],
    rows: Rows,
    layer: &[Circulant],
    messages: &mut [Column],
    edges: &mut [Edge],
) {
    let mut before = [MOST_CERTAIN; ROWS];
    for ((&circulant, old), edge) in layer.iter().zip(&*messages).zip(&mut *edges) {
        let ratio = rows.gather(ratios, circulant);
        let tanh: Column = from_fn(|row| (ratio[row] - old[row]) / (ratio[row] + old[row]));
        *edge = Edge { tanh, before };
        before = from_fn(|row| before[row] * tanh[row]);
    }
    let mut after = [1.0; ROWS];
    for ((&circulant, old), edge) in layer.iter().zip(messages).zip(edges).rev() {
        let others: Column = from_fn(|row| edge.before[row] * after[row]);
        let new: Column = from_fn(|row| (1.0 + others[row]) / (1.0 - others[row]));
        rows.scale(ratios, circulant, from_fn(|row| new[row] / old[row]));
        *old = new;
        after = from_fn(|row| after[row] * edge.tanh[row]);
    }
}
