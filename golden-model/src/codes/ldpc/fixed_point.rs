//! The fixed-point decoder, which `ldpc-decoder` equals bit for bit: layered sum-product in the
//! formats of [`quantization`](super::quantization).

use std::array::from_fn;

use super::quantization::{DOUBT_BITS, DOUBTS, LARGEST_SYMBOL, LEVELS, belief};
use super::{DecoderSettings, ParityChecks};

/// A summed doubt from which on a message is 0.
const HOPELESS: usize = 1 << DOUBT_BITS[0];

#[derive(Clone, Debug)]
pub(super) struct FixedPoint {
    fill_bits: usize,
    checks: ParityChecks,
    /// The column of every one in H, row by row in the order of the updates.
    positions: Vec<u16>,
    /// The last message on each of those edges.
    messages: Vec<i8>,
    beliefs: Vec<i8>,
    belief_of_symbol: [i8; 256],
    doubt_of_belief: [u8; 256],
    level_of_doubt: [i8; HOPELESS + 1],
}

impl FixedPoint {
    pub fn new(settings: &DecoderSettings) -> Self {
        let checks = ParityChecks::new(settings.code());
        // Each lane works through its own stretch of a layer's rows. The order matters where
        // two rows of a layer share a bit.
        let lanes = settings.lanes();
        let stretch = checks.size / lanes;
        let mut positions = Vec::with_capacity(checks.edges());
        for layer in &checks.layers {
            for row in (0..checks.size).map(|turn| turn / lanes + turn % lanes * stretch) {
                positions
                    .extend(layer.iter().map(|&circulant| checks.position(circulant, row) as u16));
            }
        }
        Self {
            fill_bits: settings.code().fill_bits(),
            messages: vec![0; positions.len()],
            positions,
            beliefs: Vec::with_capacity(checks.bits()),
            checks,
            belief_of_symbol: from_fn(|symbol| belief(settings, symbol as i8)),
            doubt_of_belief: from_fn(|byte| {
                let magnitude = byte.min(255 - byte);
                DOUBTS.get(magnitude).copied().unwrap_or(0)
            }),
            level_of_doubt: from_fn(|doubt| {
                LEVELS[DOUBT_BITS.iter().filter(|&&bits| doubt >> bits == 0).count()]
            }),
        }
    }

    /// Starts on a block.
    pub fn load(&mut self, soft: &[i8]) {
        self.beliefs.clear();
        self.beliefs.resize(self.fill_bits, LARGEST_SYMBOL);
        self.beliefs
            .extend(soft.iter().map(|&symbol| self.belief_of_symbol[usize::from(symbol as u8)]));
        self.beliefs.resize(self.checks.bits(), 0);
        self.messages.fill(0);
    }

    /// Updates every check once. Says whether each held when it was read and no decision
    /// changed, which proves that all hold now.
    pub fn iterate(&mut self) -> bool {
        let doubt = |belief: i8| usize::from(self.doubt_of_belief[usize::from(belief as u8)]);
        // Only the sign bits of `unsettled`, `parity` and `signs` mean anything.
        let mut unsettled = 0;
        let mut edge = 0;
        for degree in self.checks.layers.iter().map(Vec::len) {
            for _ in 0..self.checks.size {
                let positions = &self.positions[edge..edge + degree];
                let messages = &mut self.messages[edge..edge + degree];
                edge += degree;

                let (mut parity, mut signs, mut total) = (0, 0, 0);
                for (&position, message) in positions.iter().zip(&*messages) {
                    let belief = self.beliefs[usize::from(position)];
                    parity ^= belief;
                    signs ^= belief - message;
                    total += doubt(belief - message);
                }
                unsettled |= parity;

                for (&position, message) in positions.iter().zip(messages) {
                    let belief = &mut self.beliefs[usize::from(position)];
                    let extrinsic = *belief - *message;
                    let level = self.level_of_doubt[(total - doubt(extrinsic)).min(HOPELESS)];
                    *message = level * ((signs ^ extrinsic) >> 7 | 1);
                    unsettled |= *belief ^ (extrinsic + *message);
                    *belief = extrinsic + *message;
                }
            }
        }
        unsettled >= 0
    }

    /// The belief in each column of H: negative for a one.
    pub fn beliefs(&self) -> &[i8] {
        &self.beliefs
    }
}
