//! Counts how far the latest bits are from a pattern.

use spacefec_hdl::prelude::*;

/// Gives the number of the latest bits that differ from a pattern, through a tree of adders.
///
/// After reset it acts as if it had seen only zeros.
///
/// **Latency:** [`Self::latency`] steps.
#[derive(LogicBlock, Parts)]
pub(super) struct Correlator {
    pub clock: Signal<In, Domain>,
    /// Whether to take `one`, and whether to forget the bits before it.
    pub takes: Signal<In, bool>,
    pub one: Signal<In, bool>,
    pub forgets: Signal<In, bool>,
    /// Whether to move the sums on.
    pub step: Signal<In, bool>,
    pub wrong: Signal<Out, Word<8>>,
    /// The latest bits in groups of four, the newest lowest in the first group.
    window: Vec<Reg<Word<4>>>,
    /// For each group, how many of its bits are wrong.
    leaves: Vec<Table<4, 8>>,
    /// A sum for each group, then each two of those added in turn, down to the total.
    sums: Vec<Reg<Word<8>>>,
    carried: Signal<Local, bool>,
    /// For each sum after the groups', the first of its two terms and whether it has a second.
    first_terms: Vec<Constant<Int>>,
    has_second: Vec<Constant<bool>>,
    groups: Constant<Int>,
    root: Constant<Int>,
}

impl Correlator {
    /// The steps after a bit is taken until it is counted.
    pub const fn latency(length: usize) -> usize {
        1 + clog2(length.div_ceil(4))
    }

    /// A correlator for `pattern`, given in sending order.
    pub fn new(pattern: &[bool]) -> Self {
        let wrong = |group: &[bool], bits: usize| {
            let differs = |(age, &one): (usize, &bool)| (bits >> age & 1 == 1) != one;
            group.iter().rev().enumerate().filter(|&bit| differs(bit)).count()
        };
        // Each sum as its greatest value and its value for a window of zeros.
        let mut sums: Vec<(usize, usize)> =
            pattern.rchunks(4).map(|group| (group.len(), wrong(group, 0))).collect();
        let (groups, mut terms, mut level) = (sums.len(), Vec::new(), 0..sums.len());
        while level.len() > 1 {
            for first in level.clone().step_by(2) {
                let second = if first + 1 < level.end { sums[first + 1] } else { (0, 0) };
                terms.push((first, first + 1 < level.end));
                sums.push((sums[first].0 + second.0, sums[first].1 + second.1));
            }
            level = level.end..sums.len();
        }
        let leaf = |group| Table::new((0..16).map(|bits| wrong(group, bits) as u128));
        let sum = |&(most, at_rest): &(usize, usize)| {
            Reg::reset_to(Word::new(at_rest as u128)).cut_to(clog2(most + 1))
        };
        parts!(Correlator {
            window: pattern.rchunks(4).map(|group| Reg::sized(group.len())).collect(),
            leaves: pattern.rchunks(4).map(leaf).collect(),
            sums: sums.iter().map(sum).collect(),
            first_terms: terms.iter().map(|term| int(term.0)).collect(),
            has_second: terms.iter().map(|term| Constant::new(term.1)).collect(),
            groups: int(groups),
            root: int(sums.len() - 1),
        })
    }
}

impl Logic for Correlator {
    #[hdl_gen]
    fn update(&mut self) {
        self.wrong.next = self.sums[self.root.val().index()].q.val();
        self.carried.next = self.one.val();
        for k in 0..self.window.len() {
            self.leaves[k].x.next = self.window[k].q.val();
            if self.takes.val() {
                self.window[k].d.next = (self.window[k].q.val() << 1) | self.carried.val();
                if self.forgets.val() {
                    self.window[k].d.next = 0.into();
                }
            }
            if self.step.val() {
                self.sums[k].d.next = self.leaves[k].y.val();
            }
            self.carried.next = self.window[k].q.val().get_bit(3);
        }
        if self.takes.val() & self.forgets.val() {
            self.window[0].d.next = bit_cast::<4>(self.one.val());
        }
        for k in 0..self.first_terms.len() {
            if self.step.val() & self.has_second[k].val() {
                self.sums[self.groups.val().index() + k].d.next =
                    self.sums[self.first_terms[k].val().index()].q.val()
                        + self.sums[self.first_terms[k].val().index() + 1].q.val();
            } else if self.step.val() {
                self.sums[self.groups.val().index() + k].d.next =
                    self.sums[self.first_terms[k].val().index()].q.val();
            }
        }
    }
}
