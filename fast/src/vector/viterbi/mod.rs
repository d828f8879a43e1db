//! The Viterbi decoder, four steps at a time and at two places in the stream.
//!
//! Costs are multiples of 16. Before a group of four steps each is tagged, in its low bits, with
//! the four oldest bits of its state, the oldest lowest. A minimum then settles a tie as the plain
//! decoder does, and after the group each survivor's tag is its four decisions. So nothing is
//! compared, and tracing back takes one look-up for four bits.
//!
//! Shuffles between the halves of a register are slow, so each half, or *lane*, has a trellis of
//! its own. One lane carries the stream on, and the other starts in the middle of the symbols that
//! are at hand. Its work counts only if, after its first block, its costs differ by a constant from
//! those that the first lane has there, as they nearly always do: from then on it must decide alike.

#[cfg(target_arch = "x86_64")]
pub(super) mod avx2;

use std::array::from_fn;

use spacefec_model::codes::convolutional::viterbi::{Trellis, branch_signs};
use spacefec_model::codes::convolutional::{ConvolutionalCode, MEMORY};

use super::Avx2;

/// The steps of a group.
const GROUP: usize = 4;

/// A tagged cost for each state of both lanes, at its [`place`].
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
struct Costs([i16; 128]);

impl Costs {
    /// What a lane's later decisions depend on.
    fn differences(&self, lane: usize) -> [i16; 64] {
        let cost = |state: usize| self.0[place(state, lane)] & !15;
        from_fn(|state| cost(state).wrapping_sub(cost(0)))
    }
}

/// Where a state, whose newest bit is its lowest, lies between groups.
///
/// Its two oldest bits and, before step k, its bit k choose the register. The other three choose
/// the word. In that order three steps need one shuffle for each register, and the last none.
const fn place(state: usize, lane: usize) -> usize {
    (state & 48) << 1 | (state & 1) << 4 | lane << 3 | (state >> 1) & 7
}

const fn tag(state: usize) -> u8 {
    (state as u8).reverse_bits() >> 2 & 15
}

/// The place of a state in each lane, by its two newest bits and its tag.
static PLACES: [[u8; 64]; 2] = {
    let (mut places, mut index) = ([[0; 64]; 2], 0);
    while index < 128 {
        let (lane, state) = (index / 64, index % 64);
        places[lane][(state & 3) << 4 | tag(state) as usize] = place(state, lane) as u8;
        index += 1;
    }
    places
};

/// Follows the survivor at a place back through a group, and gives the index in [`PLACES`] of the
/// state that it came from.
#[inline(always)]
fn back(costs: &Costs, lane: usize, place: &mut usize) -> u8 {
    let origin = (*place >> 1) & 48 | (costs.0[*place % 128] & 15) as usize;
    *place = PLACES[lane][origin].into();
    origin as u8
}

/// As many steps as the traceback depth, in both lanes.
#[derive(Clone, Debug)]
struct Block {
    /// The costs after each group.
    costs: Vec<Costs>,
    /// What [`back`] gave for each group, on the path that was traced last in each lane.
    paths: [Vec<u8>; 2],
}

/// What the symbols of one group come to, in both lanes.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
struct Branches {
    /// For each two steps, the costs of the branches that send 00, 01, 10 and 11.
    costs: [[i16; 16]; 2],
    /// In a lane's first word, what the group leaves in the low bits of every cost: 0 or 8.
    residue: [i16; 16],
}

#[derive(Clone, Debug)]
pub(crate) struct Decoder {
    avx2: Avx2,
    traceback: usize,
    /// For each step and each value of a state's bit 4, the branch cost that each word takes.
    selectors: [[[[u8; 2]; 16]; 2]; GROUP],
    branches: Vec<Branches>,
    /// The last three blocks, the newest first.
    blocks: [Block; 3],
    /// The lane that carries the stream.
    lane: usize,
    /// The symbols of the steps that do not yet fill a block.
    held: Vec<[i8; 2]>,
    /// The decisions still to come that precede the stream: a block's, and six more.
    early: usize,
}

impl Trellis for Decoder {
    fn boxed_clone(&self) -> Box<dyn Trellis> {
        Box::new(self.clone())
    }

    fn steps(&mut self, symbols: &[[i8; 2]], out: &mut Vec<bool>) {
        match symbols.split_at_checked(self.traceback - self.held.len()) {
            Some((first, rest)) => self.blocks(first, rest, out),
            None => self.held.extend_from_slice(symbols),
        }
    }
}

impl Decoder {
    /// A decoder, if the processor and the depth allow one.
    pub fn new(code: ConvolutionalCode, traceback: usize) -> Option<Self> {
        let avx2 = Avx2::detect().filter(|_| traceback.is_multiple_of(2 * GROUP))?;
        let signs = branch_signs(code);
        let selector = |step: usize, bit_4: usize, word: usize| {
            let butterfly = bit_4 << 4 | (word >> step) << (step + 1) | (word % (1 << step));
            let sent = 2 * u8::from(signs[0][butterfly] < 0) + u8::from(signs[1][butterfly] < 0);
            let byte = 8 * (step as u8 % 2) + 2 * sent;
            [byte, byte + 1]
        };
        let groups = traceback / GROUP;
        let block =
            |_| Block { costs: vec![Costs([0; 128]); groups], paths: from_fn(|_| vec![0; groups]) };
        Some(Self {
            avx2,
            traceback,
            selectors: from_fn(|step| from_fn(|bit| from_fn(|at| selector(step, bit, at % 8)))),
            branches: vec![Branches::default(); groups],
            blocks: from_fn(block),
            lane: 0,
            held: Vec::with_capacity(traceback),
            early: traceback + MEMORY,
        })
    }

    /// Takes symbols, of which `first` complete a block.
    fn blocks(&mut self, first: &[[i8; 2]], rest: &[[i8; 2]], out: &mut Vec<bool>) {
        let (mut held, chunks) =
            (std::mem::take(&mut self.held), rest.chunks_exact(self.traceback));
        held.extend_from_slice(first);
        let blocks: Vec<&[[i8; 2]]> = std::iter::once(&held[..]).chain(chunks.clone()).collect();
        let (start, mut done) = (out.len(), 0);
        out.resize(start + blocks.len() * self.traceback, false);
        while done < blocks.len() {
            done += self.round(&blocks[done..], &mut out[start + done * self.traceback..]);
        }
        let early = self.early.min(out.len() - start);
        out.drain(start..start + early);
        self.early -= early;
        held.clear();
        held.extend_from_slice(chunks.remainder());
        self.held = held;
    }

    /// Takes all of `blocks` or the first half, and gives their number. Each one decides the bits
    /// of the one before, which go to its own part of `out`.
    fn round(&mut self, blocks: &[&[[i8; 2]]], out: &mut [bool]) -> usize {
        // The lanes overlap by two blocks: one to warm up on, and one that only the first decides.
        let rows = (blocks.len().div_ceil(2) + 1).min(blocks.len());
        let (first, second, lead) = (self.lane, 1 - self.lane, blocks.len() - rows);
        let mut decide = |decoder: &mut Self, row: usize, age: usize| {
            decoder.continue_paths(age);
            let (paths, depth) = (&decoder.blocks[age].paths, decoder.traceback);
            decoder.avx2.spread_nibbles(&paths[first], &mut out[row * depth..][..depth]);
            if row + lead >= rows {
                let out = &mut out[(row + lead) * depth..][..depth];
                decoder.avx2.spread_nibbles(&paths[second], out);
            }
        };
        let (mut guessed, mut agreed) = ([0; 64], false);
        for row in 0..rows {
            let mut symbols = [blocks[row]; 2];
            symbols[second] = blocks[row + lead];
            self.blocks.rotate_right(1);
            // It traces the block before meanwhile, which costs next to nothing.
            self.avx2.viterbi_block(self, symbols);
            let costs = &self.blocks[0].costs[self.traceback / GROUP - 1];
            if lead > 0 && row == 0 {
                guessed = costs.differences(second);
            } else if lead > 0 && row == lead {
                agreed = guessed == costs.differences(first);
            }
            if row > 0 {
                decide(self, row - 1, 2);
            }
        }
        let (Block { costs, paths }, mut at) = (&mut self.blocks[0], [place(0, 0), place(0, 1)]);
        for (group, costs) in costs.iter().enumerate().rev() {
            (0..2).for_each(|lane| paths[lane][group] = back(costs, lane, &mut at[lane]));
        }
        decide(self, rows - 1, 1);
        self.lane = if agreed { second } else { first };
        if agreed { blocks.len() } else { rows }
    }

    /// Continues the paths of the next newer block through the block of that age.
    fn continue_paths(&mut self, age: usize) {
        let newer = &self.blocks[age - 1].paths;
        let mut at = [0, 1].map(|lane| PLACES[lane][usize::from(newer[lane][0])].into());
        let Block { costs, paths: [low, high] } = &mut self.blocks[age];
        // This block was traced when it was new. Once two paths meet, they stay together.
        for (costs, (low, high)) in costs.iter().zip(low.iter_mut().zip(high)).rev() {
            let origins = [back(costs, 0, &mut at[0]), back(costs, 1, &mut at[1])];
            if origins == [*low, *high] {
                break;
            }
            [*low, *high] = origins;
        }
    }
}
