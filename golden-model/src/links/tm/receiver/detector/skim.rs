//! The detector on a run of pairs that share one alignment.

use super::super::aligner::{Alignment, Survey};
use super::{Detector, MarkerSearch, Slot, Symbol};
use crate::vector::widest;

/// Fewer pairs than this are taken singly. It exceeds the aligner's longest delay.
const FEWEST_PAIRS: usize = 64;

/// Room to work in.
#[derive(Clone, Debug)]
pub(super) struct Skimmer {
    survey: Survey,
    /// The aligned and quantized symbols of a run.
    line: Vec<[i8; 2]>,
}

impl Skimmer {
    pub fn new(search: &MarkerSearch) -> Self {
        Self { survey: Survey::new(search), line: Vec::new() }
    }
}

impl Detector {
    /// Does what [`Self::pair`] would for each of `pairs`, or nothing, and says which.
    pub(super) fn skim(&mut self, pairs: &[[i8; 2]]) -> bool {
        let Some(mut skimmer) = self.skimmer.take_if(|_| pairs.len() >= FEWEST_PAIRS) else {
            return false;
        };
        let Skimmer { survey, line } = &mut *skimmer;
        survey.clear();
        let mut at = 0;
        while let Some(aligner) = self.aligner.as_mut().filter(|_| at < pairs.len()) {
            let quiet = aligner.quiet_pairs(&pairs[at..], survey);
            if quiet < FEWEST_PAIRS {
                let end = pairs.len().min(at + quiet + 1);
                pairs[at..end].iter().for_each(|pair| self.pair(pair.map(Some)));
                at = end;
                continue;
            }
            let (precision, reach) = (self.precision, aligner.reach());
            let hold = |symbol| Symbol { level: precision.quantize(symbol), after_end: false };
            let alignment = aligner.skim(&pairs[at..at + quiet], (hold, |held| held.level), line);
            precision.quantize_all(line[reach..].as_flattened_mut());
            self.run(line.as_flattened_mut(), alignment);
            at += quiet;
        }
        self.skimmer = Some(skimmer);
        true
    }

    /// Takes aligned symbols: whole puncturing periods at once, and those at either end singly.
    fn run(&mut self, line: &mut [i8], alignment: Alignment) {
        let period = self.slots.len();
        let start = 2 * period - alignment.slot;
        // The last period is taken singly too, which leaves the detector as it must be.
        let end = start + (line.len() - start - period) / period * period;
        let singly = |detector: &mut Self, line: &[i8], from: usize, to: usize| {
            for (index, &level) in line.iter().enumerate().take(to).skip(from) {
                let slot = detector.slots[(alignment.slot + index) % period];
                let inverted = alignment.inverts_q && index % 2 == 1;
                detector.symbol(Symbol { level, after_end: false }, inverted, slot);
            }
        };
        singly(self, line, 0, start);

        self.previous.level = line[end - 1];
        let (bits, first) = (&mut self.bits, self.slots[0]);
        let (before, count) = (bits.len(), period - usize::from(first == Slot::Opens));
        let after = before + (end - start) / period * count;
        bits.lively.resize(after, false);
        bits.symbols.resize(after, if period == 2 { 2 } else { 1 });
        if period > 2 {
            bits.symbols[before..].iter_mut().step_by(count).for_each(|symbols| *symbols = 2);
        }
        let periods = Periods {
            slots: &self.slots,
            line: &mut line[start - 1..end],
            inverted: alignment.inverts_q.then_some(start % 2),
            lively: &mut bits.lively[before..],
            steps: &mut self.steps,
        };
        widest(
            #[inline(always)]
            || match period {
                1 => periods.depuncture::<1, 1>(),
                2 => periods.depuncture::<2, 1>(),
                3 => periods.depuncture::<3, 2>(),
                4 => periods.depuncture::<4, 3>(),
                6 => periods.depuncture::<6, 5>(),
                _ => periods.depuncture::<8, 7>(),
            },
        );
        singly(self, line, end, line.len());
    }
}

/// Whole puncturing periods, and the room for their bits.
struct Periods<'a> {
    slots: &'a [Slot],
    /// The symbol before them, then theirs.
    line: &'a mut [i8],
    /// If Q is inverted, the index in `line` of its first symbol.
    inverted: Option<usize>,
    lively: &'a mut [bool],
    steps: &'a mut Vec<[i8; 2]>,
}

impl Periods<'_> {
    /// With the lengths of a period known, the compiler unrolls and vectorizes these loops.
    #[inline(always)]
    fn depuncture<const SYMBOLS: usize, const BITS: usize>(self) {
        // A period's first bit has this many symbols more than one, and no other bit has more.
        let extra = SYMBOLS - BITS;
        let periods = self.line[1..].as_chunks::<SYMBOLS>().0;
        let earlier = self.line.as_chunks::<SYMBOLS>().0;
        let lively = self.lively.as_chunks_mut::<BITS>().0;
        for ((lively, symbols), earlier) in lively.iter_mut().zip(periods).zip(earlier) {
            let changed = |slot: usize| (symbols[slot] > 0) != (earlier[slot] > 0);
            *lively = std::array::from_fn(|bit| changed(bit + extra) | (bit == 0 && changed(0)));
        }

        if let Some(first) = self.inverted {
            self.line[first..].iter_mut().step_by(2).for_each(|q| *q = q.wrapping_neg());
        }
        if SYMBOLS == 2 {
            return self.steps.extend_from_slice(self.line[1..].as_chunks().0);
        }
        let start = self.steps.len();
        self.steps.resize(start + self.lively.len(), [0; 2]);
        let is_first: [i8; BITS] =
            std::array::from_fn(|bit| -i8::from(self.slots[bit + extra] == Slot::OnlyFirst));
        let periods = self.line[1..].as_chunks::<SYMBOLS>().0;
        for (steps, symbols) in
            self.steps[start..].as_chunks_mut::<BITS>().0.iter_mut().zip(periods)
        {
            *steps = std::array::from_fn(|bit| match symbols[bit + extra] {
                second if bit < extra => [symbols[0], second],
                only => [only & is_first[bit], only & !is_first[bit]],
            });
        }
    }
}
