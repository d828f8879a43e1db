//! The quick attempt of the full-precision decoder: layered offset min-sum on bytes.
//!
//! It needs a little more signal than sum-product, and a tenth of its time. A block on which it does
//! not settle is left to sum-product, so nothing is lost by it. Beliefs are log-likelihood ratios,
//! positive for 0.

use std::array::from_fn;
use std::fmt::Debug;

use super::checks::Circulant;
use super::{LdpcCode, ParityChecks};
use crate::codes::block_gain::{BlockGain, Measure, measure};
use crate::symbols::pack_tests;

/// The rows of a layer that are updated together. Those past the layer's end are its first again.
pub const ROWS: usize = 32;
/// The equal parts of an iteration, after each of which the checks are tested.
pub const PARTS: usize = 4;
/// What a check takes off the magnitude of its message.
pub const OFFSET: u8 = 2;
/// The largest magnitude of a message.
pub const MOST_CERTAIN: u8 = 31;
/// The units of a belief in one unit of the natural logarithm.
const SCALE: f32 = 4.0;
/// The largest magnitude of a symbol's belief.
const MOST_HEARD: i16 = 44;
/// More iterations hardly ever help where so many have not.
pub(super) const MOST_ITERATIONS: u8 = 40;

/// One value for each of those rows.
type Column = [i8; ROWS];

/// A decoder that gives a message only if its checks hold.
pub trait Attempt: Debug + Send {
    /// Iterates at most `limit` times on the symbols of a codeword, without its padding. If all
    /// checks then hold, it appends the message and gives the iterations that it began.
    fn decode(&mut self, soft: &[i8], limit: u8, message: &mut Vec<u8>) -> Option<u8>;
}

/// What makes a block's symbols beliefs.
pub fn gain(code: LdpcCode, measure: Measure) -> BlockGain {
    BlockGain::new(measure, -SCALE * code.mean_llr(), MOST_HEARD)
}

/// The parity checks, which are updated layer by layer.
#[derive(Debug)]
pub(super) struct Layers {
    code: LdpcCode,
    groups: Vec<Group>,
    /// For each circulant of the present rows, the beliefs without its last messages.
    others: Vec<Column>,
}

/// [`ROWS`] rows of a layer.
#[derive(Debug)]
struct Group {
    /// Each circulant, shifted to the first of the rows.
    circulants: Vec<Circulant>,
    /// Its last messages.
    messages: Vec<Column>,
}

impl Attempt for Layers {
    fn decode(&mut self, soft: &[i8], limit: u8, message: &mut Vec<u8>) -> Option<u8> {
        let (code, gain) = (self.code, gain(self.code, measure(soft)));
        let mut beliefs = vec![i8::MAX; code.fill_bits()];
        beliefs.extend(soft.iter().map(|&symbol| gain.apply(symbol) as i8));
        beliefs.resize(beliefs.len() + code.punctured_bits(), 0);
        self.groups.iter_mut().for_each(|group| group.messages.fill([0; ROWS]));

        let (size, length) = (code.circulant_size(), self.groups.len() / PARTS);
        let iterations = (1..=limit).find(|_| {
            (0..PARTS).any(|part| {
                for group in &mut self.groups[part * length..][..length] {
                    group.update(&mut beliefs, size, &mut self.others);
                }
                // A bit that is still undecided fails its checks.
                self.groups.iter().all(|group| group.hold(&beliefs, size)) && !beliefs.contains(&0)
            })
        })?;
        pack_tests(&beliefs[code.fill_bits()..][..code.message_bits()], |b| b < 0, message);
        Some(iterations)
    }
}

impl Layers {
    pub fn new(code: LdpcCode) -> Self {
        let group = |circulants: Vec<Circulant>| Group {
            messages: vec![[0; ROWS]; circulants.len()],
            circulants,
        };
        let checks = ParityChecks::new(code);
        let others = vec![[0; ROWS]; checks.largest_degree()];
        Self { code, groups: checks.groups(ROWS).map(group).collect(), others }
    }
}

impl Group {
    /// Each bit is told the product of the other bits' signs, and the least of their magnitudes.
    fn update(&mut self, beliefs: &mut [i8], size: usize, others: &mut [Column]) {
        let (mut least, mut second, mut signs) = ([u8::MAX; ROWS], [u8::MAX; ROWS], [0; ROWS]);
        for ((&circulant, old), other) in
            self.circulants.iter().zip(&self.messages).zip(&mut *others)
        {
            let belief = gather(beliefs, size, circulant);
            *other = from_fn(|row| belief[row].saturating_sub(old[row]));
            second = from_fn(|row| second[row].min(least[row].max(other[row].unsigned_abs())));
            least = from_fn(|row| least[row].min(other[row].unsigned_abs()));
            signs = from_fn(|row| signs[row] ^ other[row]);
        }
        for ((&circulant, old), other) in self.circulants.iter().zip(&mut self.messages).zip(others)
        {
            let new: Column = from_fn(|row| {
                let is_least = other[row].unsigned_abs() == least[row];
                let rest = if is_least { second[row] } else { least[row] };
                let magnitude = rest.saturating_sub(OFFSET).min(MOST_CERTAIN) as i8;
                if signs[row] ^ other[row] < 0 { magnitude.wrapping_neg() } else { magnitude }
            });
            // Two circulants of a layer may meet in one bit: both changes then count.
            let belief = gather(beliefs, size, circulant);
            let sum = from_fn(|row| belief[row].saturating_add(new[row].wrapping_sub(old[row])));
            scatter(beliefs, size, circulant, sum);
            *old = new;
        }
    }

    fn hold(&self, beliefs: &[i8], size: usize) -> bool {
        let add = |signs: Column, &circulant: &Circulant| {
            let belief = gather(beliefs, size, circulant);
            from_fn(|row| signs[row] ^ belief[row])
        };
        self.circulants.iter().fold([0; ROWS], add).iter().all(|&sign| sign >= 0)
    }
}

#[inline]
fn gather(beliefs: &[i8], size: usize, Circulant { column, shift }: Circulant) -> Column {
    let column = &beliefs[column * size..][..size];
    let wrapped = || from_fn(|row| column[shift + row - if shift + row < size { 0 } else { size }]);
    column[shift..].first_chunk().copied().unwrap_or_else(wrapped)
}

#[inline]
fn scatter(beliefs: &mut [i8], size: usize, Circulant { column, shift }: Circulant, new: Column) {
    let (start, rest) = beliefs[column * size..][..size].split_at_mut(shift);
    match rest.first_chunk_mut() {
        Some(run) => *run = new,
        None => rest.iter_mut().chain(start).zip(new).for_each(|(belief, new)| *belief = new),
    }
}
