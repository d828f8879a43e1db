//! The aligner on a run of pairs in which no marker is due and none takes over.

use spacefec_model::links::tm::receiver::MarkerSearch;
use spacefec_model::links::tm::receiver::aligner::{Aligner, Alignment, HELD};
use spacefec_model::links::tm::receiver::detector::Symbol;

use crate::matching::{Matcher, before_first_under};
use crate::vector::widest;

/// Finds how well the best hypothesis fits, at many pairs at once.
#[derive(Clone, Debug)]
pub struct Survey {
    /// For each rail, both halves of each pattern.
    matchers: [Matcher; 2],
    /// The signs on each rail, starting with those that the aligner holds.
    signs: [Vec<bool>; 2],
    /// For each surveyed pair, the wrong symbols that the aligner will find.
    fewest: Vec<u8>,
}

impl Survey {
    pub fn new(search: &MarkerSearch) -> Self {
        let bits = |half: u64| (0..search.rail_symbols).rev().map(|i| half >> i & 1 == 1).collect();
        let matcher =
            Matcher::new(search.patterns.iter().flat_map(|p| p.halves).map(bits).collect());
        Self { matchers: [matcher.clone(), matcher], signs: Default::default(), fewest: Vec::new() }
    }

    /// Forgets the survey, before other pairs come.
    pub fn clear(&mut self) {
        self.fewest.clear();
    }
}

/// Surveys the pairs that come next.
fn survey(aligner: &Aligner<Symbol>, pairs: &[[i8; 2]], survey: &mut Survey) {
    let (search, Survey { matchers, signs, fewest }) = (&aligner.search, survey);
    widest(
        #[inline(always)]
        || {
            for (signs, held) in signs.iter_mut().zip(aligner.signs) {
                signs.resize(HELD + pairs.len(), false);
                (0..HELD).for_each(|index| signs[index] = held << index >> 63 == 1);
            }
            let [i, q] = signs;
            for ((i, q), pair) in i[HELD..].iter_mut().zip(&mut q[HELD..]).zip(pairs) {
                (*i, *q) = (pair[0] > 0, pair[1] > 0);
            }
            let [on_i, on_q] = matchers;
            let (on_i, on_q) = (on_i.search(i), on_q.search(q));

            fewest.clear();
            fewest.resize(pairs.len(), u8::MAX);
            let (length, first) = (search.rail_symbols as u8, HELD + 1 - search.rail_symbols);
            let either_way = |wrong: u8, of: u8| wrong.min(of.wrapping_sub(wrong));
            for hypothesis in &search.hypotheses {
                let later = usize::from(hypothesis.starts_on_q);
                let i = &on_i[2 * hypothesis.pattern + later][first - search.skew..];
                let q = &on_q[2 * hypothesis.pattern + 1 - later];
                let rails = i.iter().zip(&q[first - hypothesis.lag - later..]);
                let (one_polarity, both) = (search.skew == 0, 2 * length);
                for (fewest, (&i, &q)) in fewest.iter_mut().zip(rails) {
                    *fewest = (*fewest).min(match one_polarity {
                        true => either_way(i.wrapping_add(q), both),
                        false => either_way(i, length).wrapping_add(either_way(q, length)),
                    });
                }
            }
        },
    );
}

/// How many of the next pairs change nothing. `pairs` end where those of `survey` do.
pub fn quiet_pairs(aligner: &Aligner<Symbol>, pairs: &[[i8; 2]], survey: &mut Survey) -> usize {
    let search = &aligner.search;
    let bar = match aligner.missed {
        0 => aligner.best,
        _ => aligner.best.max(search.likely.max(search.weak) + 1),
    };
    let until_due = search.spacing.saturating_sub(aligner.age + MarkerSearch::EARLY + 1);
    let most = if aligner.turned { 0 } else { until_due.min(pairs.len()) };
    if bar == 0 || most == 0 {
        return most;
    }
    if survey.fewest.is_empty() {
        self::survey(aligner, pairs, survey);
    }
    before_first_under(&survey.fewest[survey.fewest.len() - pairs.len()..][..most], bar)
}

/// The pairs by which each rail is now delayed.
pub fn delays(aligner: &Aligner<Symbol>) -> [usize; 2] {
    [aligner.search.skew, aligner.alignment.lag].map(|lag| lag + aligner.search.delay)
}

/// Does what the aligner would for quiet pairs, and gives the alignment of the first pair out.
/// `hold` makes a symbol what is pushed.
pub fn skim(
    aligner: &mut Aligner<Symbol>,
    pairs: &[[i8; 2]],
    hold: impl Fn(i8) -> Symbol,
) -> Alignment {
    let (search, alignment) = (&aligner.search, aligner.alignment);
    // No older pair is read again.
    let reach = search.delay + 2 * search.skew + 1;
    for (index, pair) in pairs.iter().enumerate().skip(pairs.len().saturating_sub(reach)) {
        aligner.signs = [0, 1].map(|rail| aligner.signs[rail] << 1 | u64::from(pair[rail] > 0));
        aligner.held[(aligner.pairs + index) % HELD] = [hold(pair[0]), hold(pair[1])];
    }
    aligner.alignment.slot = (alignment.slot + 2 * pairs.len()) % search.period;
    aligner.age += pairs.len();
    aligner.pairs += pairs.len();
    alignment
}
