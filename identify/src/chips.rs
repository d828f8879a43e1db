//! Whether a recording is split-phase chips: those of a symbol differ, and other neighbours need not.

use spacefec_model::codes::split_phase::Joiner;

/// The chips that are judged together.
const BLOCK: usize = 1 << 14;
/// The lead of one pairing over the other, in standard deviations, that is worth a search.
const NOTABLE: f64 = 4.0;

/// A recording that may be chips.
pub struct Chips {
    /// The symbols that they make.
    pub symbols: Vec<i8>,
    /// Whether most of the recording is clearly so.
    pub are_evident: bool,
}

impl Chips {
    /// The chips, if equal signs are somewhere rare in one pairing alone. Alternating data has them
    /// rare in both.
    pub fn of(recording: &[i8]) -> Option<Self> {
        let share_of_equal = |block: &[i8]| {
            let equal = |chips: &[i8]| {
                chips.as_chunks().0.iter().filter(|[a, b]| (*a < 0) == (*b < 0)).count() as f64
            };
            let (pairs, within, across) =
                ((block.len() / 2) as f64, equal(block), equal(&block[1..]));
            let (fewer, margin) = (within.min(across), NOTABLE * (pairs / 2.0).sqrt());
            let leads = (within - across).abs() > margin && fewer < (pairs - margin) / 2.0;
            leads.then_some(fewer / within.max(across))
        };
        let shares = Vec::from_iter(recording.chunks(BLOCK).filter_map(share_of_equal));
        let clear = shares.iter().filter(|&&share| share < 0.5).count();
        let are_evident = 2 * clear > recording.len().div_ceil(BLOCK);
        (!shares.is_empty()).then(|| Self { symbols: joined(recording), are_evident })
    }
}

/// The symbols of `chips`, as a receiver pairs them.
pub fn joined(chips: &[i8]) -> Vec<i8> {
    let (mut joiner, mut symbols) = (Joiner::default(), Vec::new());
    joiner.push(chips, &mut symbols);
    joiner.finish(&mut symbols);
    symbols
}
