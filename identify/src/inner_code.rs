//! Finds convolutional codes by their parity checks, whatever they carry and without decoding.

use std::cell::LazyCell;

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
const MOST_SUSPECTS: usize = 12;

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
    // The codes of a family have the same check but for its sum, the standard's first.
    let code = |rate, order| ConvolutionalCode::new(rate, order).expect("the rate has this order");
    let family = |&rate: &Rate| {
        let mut codes = vec![code(rate, Order::Ccsds), code(rate, Order::G2Inverted)];
        codes.dedup();
        codes
    };
    let metop = vec![code(Rate::ThreeQuarters, Order::Metop)];
    let families = Vec::from_iter(Rate::ALL.iter().map(family).chain([metop]));
    let phases: usize = families.iter().map(|codes| codes[0].period_symbols()).sum();
    let tries = 2 * Rails::LAGS.len() * phases * symbols.len().div_ceil(BLOCK).max(1);
    let by_chance = (2.0 * (tries as f32).ln()).sqrt() - 0.3;

    let (lively, mut suspects) = (without_cycles(symbols), Vec::new());
    for lag in Rails::LAGS {
        let sent = Rails { lag, inverts_q: false }.undo(&lively);
        for codes in &families {
            let (taps, rate) = (ParityCheck::new(codes[0]).taps, codes[0].rate());
            let blocks = soft_checks(&sent, taps, rate);
            let backwards = taps.reverse_bits() >> taps.leading_zeros();
            let decoys = LazyCell::new(|| soft_checks(&sent, backwards, rate));
            for (&code, inverts_q) in codes.iter().flat_map(|code| [(code, false), (code, true)]) {
                let check = ParityCheck::new(code);
                suspects.extend((0..code.period_symbols()).filter_map(|phase| {
                    let (rails, inner) = (Rails { lag, inverts_q }, InnerCode { code, phase });
                    let lead = |decoys| excess(&blocks, decoys, check, inverts_q, inner);
                    let deviations = (lead(None) > by_chance).then(|| lead(Some(&decoys[..])))?;
                    Some(Suspect { rails, inner, deviations })
                }));
            }
        }
    }
    suspects.sort_by(|a, b| b.deviations.total_cmp(&a.deviations));
    suspects.truncate(MOST_SUSPECTS);
    suspects
}

/// The symbols with erasures inside each stretch that repeats, which idle data makes at any rate.
fn without_cycles(symbols: &[i8]) -> Vec<i8> {
    /// The symbols of a constant byte repeat after this many under every puncturing.
    const CYCLE: usize = 192;
    const GROUP: usize = 64;
    let repeats = |(now, later): (&[i8], &[i8])| {
        let equal = now.iter().zip(later).filter(|&(a, b)| (a ^ b) >= 0).count();
        4 * equal > 3 * GROUP
    };
    let later = symbols.get(CYCLE..).unwrap_or_default().chunks_exact(GROUP);
    let cyclic = Vec::from_iter(symbols.chunks_exact(GROUP).zip(later).map(repeats));
    let mut lively = symbols.to_vec();
    for (around, group) in cyclic.windows(3).zip(lively.chunks_mut(GROUP).skip(1)) {
        if around == [true; 3] {
            group.fill(0);
        }
    }
    lively
}

/// The check that ends at each symbol, as the product of its symbols' expected signs.
fn soft_checks(symbols: &[i8], taps: u64, rate: Rate) -> Vec<Sums> {
    // Half the log-likelihood ratio of a mean symbol, where the code begins to work.
    let gain = match rate {
        Rate::Half => 1.7,
        Rate::TwoThirds | Rate::ThreeQuarters => 3.0,
        Rate::FiveSixths | Rate::SevenEighths => 5.0,
    } / f32::from(SOFT_LEVEL);
    let signs: [f32; 256] = std::array::from_fn(|byte| (gain * f32::from(byte as i8)).tanh());
    let taps: Vec<usize> = (0..64).filter(|back| taps >> back & 1 == 1).collect();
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
/// Constant and periodic data pass many a check. So only the lead counts: over the other phases, and
/// over the `decoys`, which are the sums of a check that no code has.
fn excess(
    blocks: &[Sums],
    decoys: Option<&[Sums]>,
    check: ParityCheck,
    inverts_q: bool,
    inner: InnerCode,
) -> f32 {
    let period = inner.code.period_symbols();
    let is_own: [bool; CLASSES] = std::array::from_fn(|class| (class + 1) % period == inner.phase);
    let signs: [f32; CLASSES] = std::array::from_fn(|class| {
        let taps_on_q = check.taps & 0xAAAA_AAAA_AAAA_AAAA >> (class % 2);
        let flipped = inverts_q && taps_on_q.count_ones() % 2 == 1;
        if check.sum == flipped { 1.0 } else { -1.0 }
    });
    let of_block = |(index, sums): (usize, &Sums)| {
        let (mut own, mut others, mut squares, mut decoy) = (0.0, 0.0, 0.0, 0.0);
        for class in 0..CLASSES {
            if is_own[class] {
                own += signs[class] * sums.checks[class];
                squares += sums.squares[class];
                decoy += decoys.map_or(0.0, |decoys| decoys[index].checks[class]);
            } else {
                others += signs[class] * sums.checks[class];
            }
        }
        [own, own - others / (period - 1) as f32, squares, decoy]
    };
    let joined = |some: &[[f32; 4]]| [0, 1, 2, 3].map(|i| some.iter().map(|sums| sums[i]).sum());
    let mut stretches: Vec<[f32; 4]> = blocks.iter().enumerate().map(of_block).collect();
    let mut best = 0.0_f32;
    loop {
        let neighbours = stretches.windows(2).map(joined).chain(stretches.iter().copied());
        for [own, lead, squares, decoy] in neighbours.filter(|sums| sums[2] > 0.0) {
            let deviation = squares.sqrt();
            let beyond_chance = (decoy.abs() - 2.0 * deviation).max(0.0);
            best = best.max((own - beyond_chance).min(lead) / deviation);
        }
        if stretches.len() <= 2 {
            return best;
        }
        stretches = stretches.chunks(2).map(joined).collect();
    }
}
