//! Finds convolutional codes by their parity checks, whatever they carry and without decoding.

use spacefec_model::codes::convolutional::viterbi::ParityCheck;
use spacefec_model::codes::convolutional::{ConvolutionalCode, Order, Rate};
use spacefec_model::options::Choice;
use spacefec_model::stream::SOFT_LEVEL;

use crate::view::{InnerCode, Rails};

/// Checks are summed by their index modulo this multiple of every puncturing period, and of two.
const CLASSES: usize = 24;
/// The symbols whose checks are summed together.
const BLOCK: usize = 32 * CLASSES;
/// The symbols that the longest check reaches back, in whole classes.
const REACH: usize = 3 * CLASSES;
/// The most codes that are worth decoding. Slips make several right, each for a while.
const MOST_SUSPECTS: usize = 10;

/// A code whose checks hold more often than by chance, in some part of the recording.
#[derive(Clone, Copy, Debug)]
pub struct Suspect {
    pub rails: Rails,
    pub inner: InnerCode,
    /// How much more often, in standard deviations.
    pub deviations: f32,
}

/// The soft checks of one block, by class: their sums, and the sums of their squares.
#[derive(Clone, Copy, Default)]
struct Sums {
    checks: [f32; CLASSES],
    squares: [f32; CLASSES],
}

/// The likeliest codes first.
pub fn suspects(symbols: &[i8]) -> Vec<Suspect> {
    let mut suspects = Vec::new();
    for lag in Rails::LAGS {
        let sent = Rails { lag, inverts_q: false }.undo(symbols);
        for &rate in Rate::ALL {
            let code =
                ConvolutionalCode::new(rate, Order::Ccsds).expect("every rate has this order");
            let check = ParityCheck::new(code);
            let blocks = soft_checks(&sent, check, rate);
            for inverts_q in [false, true] {
                suspects.extend((0..code.period_symbols()).map(|phase| {
                    let (rails, inner) = (Rails { lag, inverts_q }, InnerCode { code, phase });
                    Suspect { rails, inner, deviations: excess(&blocks, check, inverts_q, inner) }
                }));
            }
        }
    }
    let tries = suspects.len() * symbols.len().div_ceil(BLOCK).max(1);
    let by_chance = (2.0 * (tries as f32).ln()).sqrt() - 0.3;
    suspects.retain(|suspect| suspect.deviations > by_chance);
    suspects.sort_by(|a, b| b.deviations.total_cmp(&a.deviations));
    suspects.truncate(MOST_SUSPECTS);
    suspects
}

/// The check that ends at each symbol, as the product of its symbols' expected signs.
fn soft_checks(symbols: &[i8], check: ParityCheck, rate: Rate) -> Vec<Sums> {
    // Half the log-likelihood ratio of a mean symbol, where the code begins to work.
    let gain = match rate {
        Rate::Half => 1.7,
        Rate::TwoThirds | Rate::ThreeQuarters => 3.0,
        Rate::FiveSixths | Rate::SevenEighths => 5.0,
    } / f32::from(SOFT_LEVEL);
    let signs: [f32; 256] = std::array::from_fn(|byte| (gain * f32::from(byte as i8)).tanh());
    let taps: Vec<usize> = (0..64).filter(|back| check.taps >> back & 1 == 1).collect();
    let mut recent = [0.0; REACH + BLOCK];
    let block = |symbols: &[i8]| {
        recent.copy_within(BLOCK.., 0);
        recent[REACH..].fill(0.0);
        for (sign, &symbol) in recent[REACH..].iter_mut().zip(symbols) {
            *sign = signs[usize::from(symbol as u8)];
        }
        let mut sums = Sums::default();
        for start in (REACH..REACH + BLOCK).step_by(CLASSES) {
            let mut products = [1.0_f32; CLASSES];
            for back in &taps {
                let signs = &recent[start - back..][..CLASSES];
                products.iter_mut().zip(signs).for_each(|(product, sign)| *product *= sign);
            }
            for (class, product) in products.into_iter().enumerate() {
                sums.checks[class] += product;
                sums.squares[class] += product * product;
            }
        }
        sums
    };
    symbols.chunks(BLOCK).map(block).collect()
}

/// The greatest excess of checks that hold, over stretches of any length, in standard deviations.
///
/// A constant or alternating signal passes at every phase, so only the lead over the others counts.
fn excess(blocks: &[Sums], check: ParityCheck, inverts_q: bool, inner: InnerCode) -> f32 {
    let period = inner.code.period_symbols();
    let is_own: [bool; CLASSES] = std::array::from_fn(|class| (class + 1) % period == inner.phase);
    let signs: [f32; CLASSES] = std::array::from_fn(|class| {
        let taps_on_q = check.taps & 0xAAAA_AAAA_AAAA_AAAA >> (class % 2);
        let flipped = inverts_q && taps_on_q.count_ones() % 2 == 1;
        if check.sum == flipped { 1.0 } else { -1.0 }
    });
    let of_block = |sums: &Sums| {
        let (mut own, mut others, mut squares) = (0.0, 0.0, 0.0);
        for class in 0..CLASSES {
            if is_own[class] {
                own += signs[class] * sums.checks[class];
                squares += sums.squares[class];
            } else {
                others += signs[class] * sums.checks[class];
            }
        }
        [own, own - others / (period - 1) as f32, squares]
    };
    let joined = |some: &[[f32; 3]]| [0, 1, 2].map(|i| some.iter().map(|sums| sums[i]).sum());
    let mut stretches: Vec<[f32; 3]> = blocks.iter().map(of_block).collect();
    let mut best = 0.0_f32;
    loop {
        let neighbours = stretches.windows(2).map(joined).chain(stretches.iter().copied());
        for [own, lead, squares] in neighbours.filter(|sums| sums[2] > 0.0) {
            best = best.max(own.min(lead) / squares.sqrt());
        }
        if stretches.len() <= 2 {
            return best;
        }
        stretches = stretches.chunks(2).map(joined).collect();
    }
}
