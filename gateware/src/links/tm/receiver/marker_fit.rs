//! Finds the way in which the marker fits the latest channel symbols best (CCSDS 101.0-B-6, 5.2.2).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::{Hypothesis, MarkerSearch};

use super::correlator::Correlator;

/// Scores every [`Hypothesis`] at each pair, and gives the best.
///
/// Each half of each pattern is correlated once with each rail. The hypotheses only add those
/// counts at their own delays, and a tree of comparisons picks the winner.
///
/// A **fit** has its wrong symbols in bits 0 to 6, no more than one above the lock threshold; the
/// alignment in bits 7 to 13, as slot, lag and whether Q is inverted; and the notice in bits 14 to
/// 17, as the lead plus one and the polarity.
///
/// **Latency:** [`Self::latency`] steps.
#[derive(LogicBlock, Parts)]
pub(super) struct MarkerFit {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    /// The signs of a pair, I in bit 1.
    pub ones: Signal<In, Word<2>>,
    pub best: Signal<Out, Word<18>>,
    /// For each pattern and half, one for I and one for Q.
    correlators: Vec<Correlator>,
    /// Where the rails have signs of their own, a count for the nearer polarity and that in bit 7.
    rail_folds: Vec<Table<8, 8>>,
    /// Each correlator's latest counts, a byte each, the newest lowest.
    counts: Vec<Reg<Word<48>>>,
    i: Signal<Local, Word<8>>,
    q: Signal<Local, Word<8>>,
    /// For each hypothesis, the sum of its two counts, then the polarities of I and Q.
    sums: Vec<Reg<Word<9>>>,
    /// From a sum to the wrong symbols of a fit, and in bit 7 the polarity where the rails share it.
    folds: Vec<Table<7, 8>>,
    /// A fit for each hypothesis, then the better of each two in turn, down to the best.
    fits: Vec<Reg<Word<18>>>,
    /// For each hypothesis, its correlators, the offsets in their counts and the rest of its fit.
    i_of: Vec<Constant<Int>>,
    q_of: Vec<Constant<Int>>,
    i_offset: Constant<Int>,
    q_offsets: Vec<Constant<Int>>,
    labels: Vec<Constant<Word<18>>>,
    /// For each fit after the hypotheses', the two that it chooses from.
    earlier: Vec<Constant<Int>>,
    later: Vec<Constant<Int>>,
    hypotheses: Constant<Int>,
    root: Constant<Int>,
}

impl MarkerFit {
    /// The steps after the one that takes a pair until its best fit is out.
    pub fn latency(search: &MarkerSearch) -> usize {
        Correlator::latency(search.rail_symbols) + 3 + clog2(search.hypotheses.len())
    }

    pub fn new(search: &MarkerSearch) -> Self {
        let (length, own_signs) = (search.rail_symbols, search.skew > 0);
        let halves =
            || search.patterns.iter().flat_map(|pattern| pattern.halves).flat_map(|h| [h; 2]);
        let bits = |half: u64| (0..length).rev().map(|k| half >> k & 1 == 1).collect::<Vec<bool>>();
        let nearer = |wrong: usize, of: usize| (wrong.min(of - wrong), 2 * wrong > of);
        let entry = |(wrong, inverted): (usize, bool)| wrong as u128 | u128::from(inverted) << 7;
        let rail_fold =
            |wrong| entry(if own_signs { nearer(wrong, length) } else { (wrong, false) });
        let fold = |sum| {
            let (wrong, inverted) = if own_signs { (sum, false) } else { nearer(sum, 2 * length) };
            entry((wrong.min(search.lock + 1), inverted))
        };
        let at_rest = |half: u64| {
            let count = rail_fold(half.count_ones() as usize);
            Reg::reset_to(Word::new(count * 0x0101_0101_0101)).cut_to(8 * (2 * search.skew + 2))
        };

        let all = &search.hypotheses;
        let (mut choices, mut level) = (Vec::new(), 0..all.len());
        while level.len() > 1 {
            choices.extend(level.clone().step_by(2).map(|k| (k, (k + 1).min(level.end - 1))));
            level = level.end..all.len() + choices.len();
        }
        let each = |place: &dyn Fn(&Hypothesis, usize) -> usize| {
            all.iter().map(|h| int(place(h, usize::from(h.starts_on_q)))).collect()
        };
        let label = |h: &Hypothesis| h.slot << 7 | h.lag << 10 | (h.lead + 1) << 14;
        // Until real counts arrive, the sums stand at the middle and the fits at their worst.
        let no_fit = || Reg::reset_to(Word::new(search.lock as u128 + 1));
        parts!(MarkerFit {
            correlators: halves().map(|half| Correlator::new(&bits(half))).collect(),
            rail_folds: halves().map(|_| Table::new((0..=length).map(rail_fold))).collect(),
            counts: halves().map(at_rest).collect(),
            sums: all.iter().map(|_| Reg::reset_to(Word::new(length as u128))).collect(),
            folds: all.iter().map(|_| Table::new((0..=2 * length).map(fold))).collect(),
            fits: (0..all.len() + choices.len()).map(|_| no_fit()).collect(),
            i_of: each(&|h, later| 4 * h.pattern + 2 * later),
            q_of: each(&|h, later| 4 * h.pattern + 2 * (1 - later) + 1),
            i_offset: int(8 * search.skew),
            q_offsets: each(&|h, later| 8 * (h.lag + later)),
            labels: all.iter().map(|h| constant(label(h))).collect(),
            earlier: choices.iter().map(|choice| int(choice.0)).collect(),
            later: choices.iter().map(|choice| int(choice.1)).collect(),
            hypotheses: int(all.len()),
            root: int(all.len() + choices.len() - 1),
        })
    }
}

impl Logic for MarkerFit {
    #[hdl_gen]
    fn update(&mut self) {
        self.best.next = self.fits[self.root.val().index()].q.val();
        for k in 0..self.correlators.len() {
            self.correlators[k].step.next = self.step.val();
            self.correlators[k].one.next = self.ones.val().get_bit(1 - (k & 1));
            self.rail_folds[k].x.next = self.correlators[k].wrong.val();
            self.counts[k].d.next = self.counts[k].q.val();
            if self.step.val() {
                self.counts[k].d.next =
                    (self.counts[k].q.val() << 8) | self.rail_folds[k].y.val().get_bits::<48>(0);
            }
        }

        self.i.next = 0.into();
        self.q.next = 0.into();
        for k in 0..self.sums.len() {
            self.i.next = self.counts[self.i_of[k].val().index()]
                .q
                .val()
                .get_bits::<8>(self.i_offset.val().index());
            self.q.next = self.counts[self.q_of[k].val().index()]
                .q
                .val()
                .get_bits::<8>(self.q_offsets[k].val().index());
            self.sums[k].d.next = self.sums[k].q.val();
            self.folds[k].x.next = self.sums[k].q.val().get_bits::<7>(0);
            if self.step.val() {
                self.sums[k].d.next = (self.i.val().get_bits::<7>(0)
                    + self.q.val().get_bits::<7>(0))
                .get_bits::<9>(0)
                .replace_bit(7, self.i.val().get_bit(7))
                .replace_bit(8, self.q.val().get_bit(7));
                self.fits[k].d.next = ((self.folds[k].y.val().get_bits::<18>(0) & 127)
                    | self.labels[k].val())
                .replace_bit(13, self.sums[k].q.val().get_bits::<2>(7).xor())
                .replace_bit(
                    17,
                    self.sums[k].q.val().get_bit(7) | self.folds[k].y.val().get_bit(7),
                );
            }
        }
        for k in 0..self.earlier.len() {
            if self.step.val() {
                self.fits[self.hypotheses.val().index() + k].d.next =
                    self.fits[self.earlier[k].val().index()].q.val();
                if self.fits[self.later[k].val().index()].q.val().get_bits::<7>(0)
                    < self.fits[self.earlier[k].val().index()].q.val().get_bits::<7>(0)
                {
                    self.fits[self.hypotheses.val().index() + k].d.next =
                        self.fits[self.later[k].val().index()].q.val();
                }
            }
        }
    }
}
