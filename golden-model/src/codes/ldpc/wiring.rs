//! The number formats and the schedule of the parallel decoder, which the model and the core share.
//!
//! All block columns are worked through at once, a few bits of each in a step, and each column a
//! step behind the one before. A parity check keeps the sum of the doubts of its bits' messages,
//! which every bit reads and then brings up to date. The checks travel round rings, a stage a step,
//! so each edge of the code always finds its check at the same stage.

use super::quantization::LEVELS;
use super::{LdpcCode, ParityChecks};

/// The fewest steps after which a check shows what a bit has made of it.
pub const LEAST_LAG: usize = 6;

/// How the parallel decoder rounds. Beliefs are as in [`quantization`](super::quantization).
#[derive(Clone, Copy, Debug)]
pub struct Format {
    /// A bit's message is one class more doubtful for each of these that its magnitude is below.
    pub bounds: &'static [u8],
    /// The doubt of each class.
    pub doubts: &'static [u16],
    /// The bits of a check's sum. In the rate 7/8 code it wraps if about half of its bits are erased.
    pub sum_bits: usize,
    /// A check's message is one level higher for each of these numbers of bits in which the summed
    /// doubt of its other bits fits.
    pub doubt_bits: &'static [u32],
    /// The magnitude of each level.
    pub levels: &'static [i8],
}

impl Format {
    /// The format for `code`.
    pub fn of(code: LdpcCode) -> Self {
        match code {
            LdpcCode::C2 => Self {
                bounds: &[6, 3, 1],
                doubts: &[0, 1, 5, 16],
                sum_bits: 8,
                doubt_bits: &[4, 3, 2, 1, 0],
                levels: &[0, 1, 2, 3, 4, 6],
            },
            _ => Self {
                bounds: &[11, 8, 6, 4, 3, 2, 1],
                doubts: &[0, 1, 4, 11, 22, 38, 66, 128],
                sum_bits: 10,
                doubt_bits: &[7, 6, 5, 4, 3, 1, 0],
                levels: &LEVELS,
            },
        }
    }

    /// The class of a bit's message of this magnitude.
    pub fn class(&self, magnitude: usize) -> usize {
        self.bounds.iter().filter(|&&bound| magnitude < bound.into()).count()
    }

    /// The bits of a class.
    pub fn class_bits(&self) -> usize {
        self.doubts.len().ilog2() as usize
    }

    /// The level of a check's message, from the doubt of its other bits.
    pub fn level(&self, doubt: usize) -> usize {
        self.doubt_bits.iter().filter(|&&bits| doubt >> bits == 0).count()
    }
}

/// Where one lane of one circulant meets its checks.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The ring that holds them.
    pub ring: usize,
    /// The stage at which it reads them.
    pub stage: usize,
    /// The steps, and so the stages, after which they show its update. No two edges share that stage.
    pub lag: usize,
}

/// The edges of a code that are updated in every step.
#[derive(Clone, Debug)]
pub struct Wiring {
    /// The bits that a block column takes in a step.
    pub lanes: usize,
    /// The steps of an iteration, and the stages of a ring.
    pub steps: usize,
    /// The rings: one for each lane of each block row.
    pub rings: usize,
    /// The edges of each lane of each block column.
    pub columns: Vec<Vec<Vec<Edge>>>,
}

impl Wiring {
    /// The wiring that updates so many `edges` in a step: a multiple of the code's circulants.
    pub fn new(code: LdpcCode, edges: usize) -> Self {
        let checks = ParityChecks::new(code);
        let lanes = edges * checks.size / checks.edges();
        let (steps, rings) = (checks.size / lanes, checks.layers.len() * lanes);
        let mut columns = vec![vec![Vec::new(); lanes]; checks.columns];
        let mut taken = vec![vec![false; steps]; rings];
        for (layer, circulants) in checks.layers.iter().enumerate() {
            for (circulant, lane) in circulants.iter().flat_map(|c| (0..lanes).map(move |l| (c, l)))
            {
                let row = (lane + checks.size - circulant.shift) % checks.size;
                let ring = layer * lanes + row % lanes;
                let stage = (circulant.column + steps - row / lanes) % steps;
                let lag = (LEAST_LAG..steps)
                    .find(|lag| !std::mem::replace(&mut taken[ring][(stage + lag) % steps], true))
                    .expect("a ring has more stages than edges");
                columns[circulant.column][lane].push(Edge { ring, stage, lag });
            }
        }
        Self { lanes, steps, rings, columns }
    }

    /// The steps from the first column's read until the checks show every column's update.
    pub fn longest_lag(&self) -> usize {
        let of_column = |(column, lanes): (usize, &Vec<Vec<Edge>>)| {
            lanes.iter().flatten().map(|edge| column + edge.lag).max()
        };
        self.columns.iter().enumerate().filter_map(of_column).max().unwrap_or(0)
    }
}
