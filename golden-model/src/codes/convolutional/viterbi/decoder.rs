//! Add, compare, select, and trace back.

use std::fmt::Debug;

use super::Precision;
use crate::codes::convolutional::{ConvolutionalCode, MEMORY};

const STATES: usize = 1 << MEMORY;
const BUTTERFLIES: usize = STATES / 2;
/// Metrics move by at most 254 a step, so this many steps stay well inside an `i16`.
const STEPS_BETWEEN_LEVELLINGS: usize = 64;

/// For each newest bit and each five bits before it, the oldest bit of the surviving path.
type Decisions = [[u8; BUTTERFLIES]; 2];

/// The search of the trellis.
pub trait Trellis: Debug + Send {
    /// Does the work of [`Decoder::steps`].
    fn steps(&mut self, symbols: &[[i8; 2]], out: &mut Vec<bool>);

    /// A copy, at the same place in the stream.
    fn boxed_clone(&self) -> Box<dyn Trellis>;
}

impl Clone for Box<dyn Trellis> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}

/// Decodes without end, from an unknown state.
///
/// A state is the last six bits, the newest lowest. After each T steps, T being the traceback
/// depth, the decoder follows the survivor of state 0 back through 2T steps and gives the older T.
/// Of two equal paths, the one whose oldest bit is 0 survives.
#[derive(Clone, Debug)]
pub struct Decoder {
    trellis: Box<dyn Trellis>,
    /// The steps whose bits have yet to be given.
    undecided: usize,
}

impl Decoder {
    /// A decoder at the start of a stream.
    pub fn new(code: ConvolutionalCode, precision: Precision) -> Self {
        Self::with(Box::new(Survivors {
            traceback: precision.traceback(),
            signs: branch_signs(code),
            costs: [0; STATES],
            decisions: Vec::new(),
            steps: 0,
        }))
    }

    /// The same, with another search of the trellis.
    pub fn with(trellis: Box<dyn Trellis>) -> Self {
        Self { trellis, undecided: 0 }
    }

    /// Takes the two quantized symbols of each of some bits, in sending order and zero where
    /// punctured, and appends the bits that are now decided. -128 counts as -127.
    pub fn steps(&mut self, symbols: &[[i8; 2]], out: &mut Vec<bool>) {
        let before = out.len();
        self.trellis.steps(symbols, out);
        self.undecided = self.undecided + symbols.len() - (out.len() - before);
    }

    /// Ends the stream and appends the remaining bits, one for each step taken.
    ///
    /// Erasures follow the last symbol. After six of them every survivor leads back through the
    /// best state.
    pub fn finish(mut self, out: &mut Vec<bool>) {
        let end = out.len() + self.undecided;
        while out.len() < end {
            self.trellis.steps(&[[0, 0]], out);
        }
        out.truncate(end);
    }
}

/// For each symbol and butterfly, 1 if the branch between its lowest states sends 0, else -1.
pub fn branch_signs(code: ConvolutionalCode) -> [[i16; BUTTERFLIES]; 2] {
    code.outputs().map(|output| {
        std::array::from_fn(|butterfly| {
            // The taps list the newest bit first, and a state lists it last.
            let window = ((butterfly as u8) << 1).reverse_bits() >> 1;
            let one = ((window & output.taps).count_ones() % 2 == 1) != output.inverted;
            if one { -1 } else { 1 }
        })
    })
}

/// The best path into each state.
#[derive(Clone, Debug)]
struct Survivors {
    traceback: usize,
    signs: [[i16; BUTTERFLIES]; 2],
    costs: [i16; STATES],
    decisions: Vec<Decisions>,
    steps: u64,
}

impl Trellis for Survivors {
    fn boxed_clone(&self) -> Box<dyn Trellis> {
        Box::new(self.clone())
    }

    fn steps(&mut self, symbols: &[[i8; 2]], out: &mut Vec<bool>) {
        for &symbols in symbols {
            self.add_compare_select(symbols);
            self.steps += 1;
            if self.steps.is_multiple_of(STEPS_BETWEEN_LEVELLINGS as u64) {
                let level = self.costs[0];
                self.costs.iter_mut().for_each(|cost| *cost -= level);
            }
            if self.decisions.len() == 2 * self.traceback {
                self.trace_back(out);
            }
        }
    }
}

impl Survivors {
    /// Both generators tap the newest and the oldest bit, so the four branches of a butterfly cost
    /// one amount or its negative.
    fn add_compare_select(&mut self, symbols: [i8; 2]) {
        let [first, second] = symbols.map(|symbol| i16::from(symbol.max(-i8::MAX)));
        let mut costs = [[0_i16; BUTTERFLIES]; 2];
        let mut decisions = [[0; BUTTERFLIES]; 2];
        for j in 0..BUTTERFLIES {
            let branch = (self.signs[0][j].wrapping_mul(first))
                .wrapping_add(self.signs[1][j].wrapping_mul(second));
            let (low, high) = (self.costs[j], self.costs[j + BUTTERFLIES]);
            for (bit, branch) in [branch, branch.wrapping_neg()].into_iter().enumerate() {
                let (from_low, from_high) = (low.wrapping_add(branch), high.wrapping_sub(branch));
                costs[bit][j] = from_low.min(from_high);
                decisions[bit][j] = u8::from(from_high < from_low);
            }
        }
        #[expect(clippy::needless_range_loop, reason = "it indexes three arrays")]
        for j in 0..BUTTERFLIES {
            (self.costs[2 * j], self.costs[2 * j + 1]) = (costs[0][j], costs[1][j]);
        }
        self.decisions.push(decisions);
    }

    fn trace_back(&mut self, out: &mut Vec<bool>) {
        let mut state = 0;
        let mut back = |decisions: &Decisions| {
            let oldest = decisions[state & 1][(state >> 1) % BUTTERFLIES];
            state = state >> 1 | usize::from(oldest) << (MEMORY - 1);
            oldest == 1
        };
        let (older, newer) = self.decisions.split_at(self.traceback);
        for decisions in newer.iter().rev() {
            back(decisions);
        }
        // A decision is the bit of six steps before, so the first six precede the stream.
        let before_stream = if self.steps == 2 * self.traceback as u64 { MEMORY } else { 0 };
        let start = out.len();
        out.extend(older[before_stream..].iter().rev().map(back));
        out[start..].reverse();
        self.decisions.drain(..self.traceback);
    }
}
