//! Finds the way in which the marker fits the latest channel symbols best (CCSDS 101.0-B-6, 5.2.2).

use spacefec_hdl::prelude::*;
use spacefec_model::links::tm::receiver::{Hypothesis, MarkerSearch};

use crate::links::correlator::Correlator;

/// How the channel symbols of a pair lie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Alignment {
    /// The place of I in the puncturing period, and the pairs by which Q is held back.
    pub slot: Word<3>,
    pub lag: Word<3>,
    pub q_inverted: bool,
}

impl Alignment {
    pub fn new(slot: usize, lag: usize) -> Self {
        Self { slot: Word::new(slot as u128), lag: Word::new(lag as u128), q_inverted: false }
    }
}

/// The aligner's note that a marker starts at a pair.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Notice {
    /// The lead of its [`Hypothesis`] plus one, or 0 if there is no marker.
    pub lead: Word<3>,
    /// Its polarity. Without a marker it tells of a change of alignment.
    pub inverted: bool,
}

/// How well the marker fits under a hypothesis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
pub(super) struct Fit {
    /// Its wrong symbols, no more than one above the lock threshold.
    pub wrong: Word<7>,
    pub alignment: Alignment,
    pub notice: Notice,
}

impl Fit {
    /// The worst.
    pub fn none(search: &MarkerSearch) -> Self {
        Self { wrong: Word::new(search.lock as u128 + 1), ..Self::default() }
    }
}

/// Wrong symbols, and whether they were counted against the inverted pattern.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Count {
    wrong: Word<7>,
    inverted: bool,
}

/// The counts of both rails together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Packed)]
struct Sum {
    wrong: Word<7>,
    i_inverted: bool,
    q_inverted: bool,
}

/// Scores every [`Hypothesis`] at each pair, and gives the best.
///
/// Each half of each pattern is correlated once with each rail. The hypotheses only add those
/// counts at their own delays, and a tree of comparisons picks the winner.
///
/// **Latency:** [`Self::latency`] steps.
#[derive(LogicBlock, Parts)]
pub(super) struct MarkerFit {
    pub clock: Signal<In, Domain>,
    pub step: Signal<In, bool>,
    /// The signs of a pair, I in bit 1.
    pub ones: Signal<In, Word<2>>,
    pub best: Signal<Out, Fit>,
    /// For each pattern and half, one for I and one for Q.
    correlators: Vec<Correlator>,
    /// Where the rails have signs of their own, the `Count` of the nearer polarity.
    rail_folds: Vec<Table<8, 8>>,
    /// Each correlator's latest `Count`s, the newest lowest.
    counts: Vec<Reg<Word<48>>>,
    /// For each hypothesis its sum, and from that a `Count` with the polarity that the rails share.
    sums: Vec<Reg<Sum>>,
    folds: Vec<Table<7, 8>>,
    /// A fit for each hypothesis, then the better of each two in turn, down to the best.
    fits: Vec<Reg<Fit>>,
    /// What is being worked on in each turn of a loop.
    i: Signal<Local, Count>,
    q: Signal<Local, Count>,
    sum: Signal<Local, Sum>,
    folded: Signal<Local, Count>,
    alignment: Signal<Local, Alignment>,
    notice: Signal<Local, Notice>,
    fit: Signal<Local, Fit>,
    rival: Signal<Local, Fit>,
    /// For each hypothesis, its correlators, the offsets in their counts, its alignment and its lead.
    i_of: Vec<Constant<Int>>,
    q_of: Vec<Constant<Int>>,
    i_offset: Constant<Int>,
    q_offsets: Vec<Constant<Int>>,
    alignments: Vec<Constant<Alignment>>,
    leads: Vec<Constant<Word<3>>>,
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
        let entry = |(wrong, inverted): (usize, bool)| {
            Count { wrong: Word::new(wrong as u128), inverted }.to_number()
        };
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
        // Until real counts arrive, the sums stand at the middle and the fits at their worst.
        let middle = Sum { wrong: Word::new(length as u128), ..Sum::default() };
        parts!(MarkerFit {
            correlators: halves().map(|half| Correlator::new(&bits(half))).collect(),
            rail_folds: halves().map(|_| Table::new((0..=length).map(rail_fold))).collect(),
            counts: halves().map(at_rest).collect(),
            sums: all.iter().map(|_| Reg::reset_to(middle)).collect(),
            folds: all.iter().map(|_| Table::new((0..=2 * length).map(fold))).collect(),
            fits: (0..all.len() + choices.len())
                .map(|_| Reg::reset_to(Fit::none(search)))
                .collect(),
            i_of: each(&|h, later| 4 * h.pattern + 2 * later),
            q_of: each(&|h, later| 4 * h.pattern + 2 * (1 - later) + 1),
            i_offset: int(8 * search.skew),
            q_offsets: each(&|h, later| 8 * (h.lag + later)),
            alignments: all.iter().map(|h| Constant::new(Alignment::new(h.slot, h.lag))).collect(),
            leads: all.iter().map(|h| constant(h.lead + 1)).collect(),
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
            self.correlators[k].takes.next = self.step.val();
            self.correlators[k].forgets.next = false;
            self.correlators[k].step.next = self.step.val();
            self.correlators[k].one.next = self.ones.val().get_bit(1 - (k & 1));
            self.rail_folds[k].x.next = self.correlators[k].wrong.val();
            if self.step.val() {
                self.counts[k].d.next =
                    (self.counts[k].q.val() << 8) | self.rail_folds[k].y.val().get_bits::<48>(0);
            }
        }

        for k in 0..self.sums.len() {
            self.sum.next = self.sums[k].q.val();
            self.folds[k].x.next = self.sum.val().wrong;
            self.folded.next = self.folds[k].y.val().into();
            self.alignment.next = self.alignments[k].val();
            self.alignment.next.q_inverted = self.sum.val().i_inverted ^ self.sum.val().q_inverted;
            self.notice.next.lead = self.leads[k].val();
            self.notice.next.inverted = self.sum.val().i_inverted | self.folded.val().inverted;
            self.fit.next.wrong = self.folded.val().wrong;
            self.fit.next.alignment = self.alignment.val();
            self.fit.next.notice = self.notice.val();

            self.i.next = (self.counts[self.i_of[k].val().index()].q.val()
                >> self.i_offset.val().index())
            .into();
            self.q.next = (self.counts[self.q_of[k].val().index()].q.val()
                >> self.q_offsets[k].val().index())
            .into();
            self.sum.next.wrong = self.i.val().wrong + self.q.val().wrong;
            self.sum.next.i_inverted = self.i.val().inverted;
            self.sum.next.q_inverted = self.q.val().inverted;
            if self.step.val() {
                self.sums[k].d.next = self.sum.val();
                self.fits[k].d.next = self.fit.val();
            }
        }
        for k in 0..self.earlier.len() {
            self.fit.next = self.fits[self.earlier[k].val().index()].q.val();
            self.rival.next = self.fits[self.later[k].val().index()].q.val();
            if self.rival.val().wrong < self.fit.val().wrong {
                self.fit.next = self.rival.val();
            }
            if self.step.val() {
                self.fits[self.hypotheses.val().index() + k].d.next = self.fit.val();
            }
        }
    }
}
