//! The detector on a run of pairs that share one alignment.

use std::array::from_fn;

use spacefec_model::codes::convolutional::viterbi::{Precision, Slot};
use spacefec_model::links::Stage;
use spacefec_model::links::tm::receiver::aligner::Alignment;
use spacefec_model::links::tm::receiver::bits::Bits;
use spacefec_model::links::tm::receiver::detector::{Detector, Symbol, changes};

use super::aligner::{self, Survey};
use crate::vector::{Avx2, widest};

/// Fewer pairs than this are taken singly.
const FEWEST_PAIRS: usize = 32;

#[derive(Debug)]
pub struct Skimmer {
    plain: Detector,
    /// There is one if the detector has an aligner.
    survey: Option<Survey>,
    /// The aligned and quantized pairs of a run, and the same with Q turned upright.
    line: Vec<[i8; 2]>,
    upright: Vec<[i8; 2]>,
}

impl Stage<[i8], Bits> for Skimmer {
    fn push(&mut self, symbols: &[i8], out: &mut Bits) {
        let (second, rest) = symbols.split_at(symbols.len().min(self.plain.held.is_some().into()));
        self.plain.take(second);
        self.skim(rest);
        self.plain.collect(out);
    }

    fn finish(&mut self, out: &mut Bits) {
        self.plain.finish(out);
    }
}

impl Skimmer {
    pub fn new(plain: Detector) -> Self {
        let survey = plain.aligner.as_ref().map(|aligner| Survey::new(&aligner.search));
        Self { plain, survey, line: Vec::new(), upright: Vec::new() }
    }

    /// Does what [`Detector::take`] would for symbols that start with a pair.
    fn skim(&mut self, symbols: &[i8]) {
        let Self { plain, survey, line, upright } = self;
        let Some(survey) = survey else { return slice(plain, symbols) };
        let ((pairs, odd), precision) = (symbols.as_chunks(), plain.precision);
        survey.clear();
        let mut at = 0;
        while let Some(aligner) = plain.aligner.as_mut().filter(|_| at < pairs.len()) {
            // A run reads its delayed symbols from `pairs`, so it cannot start among the first.
            let delays = aligner::delays(aligner);
            let is_early = at < delays[0].max(delays[1]);
            let quiet =
                if is_early { 0 } else { aligner::quiet_pairs(aligner, &pairs[at..], survey) };
            if quiet < FEWEST_PAIRS {
                let end = pairs.len().min(at + quiet + 1);
                plain.take(pairs[at..end].as_flattened());
                at = end;
                continue;
            }
            let hold = |symbol| Symbol { level: precision.quantize(symbol), after_end: false };
            let alignment = aligner::skim(aligner, &pairs[at..at + quiet], hold);
            let [mut aligned, q] = delays.map(|delay| &pairs[at - delay..][..quiet]);
            // At eight bits, quantizing changes -128 alone, as the Viterbi decoder does itself.
            if delays[0] != delays[1] || precision.soft_bits() < 8 {
                line.clear();
                line.extend(aligned.iter().zip(q).map(|(&i, &q)| merged(i, q)));
                quantize(precision, line.as_flattened_mut());
                aligned = line;
            }
            let mut turned = aligned;
            if alignment.inverts_q {
                upright.clear();
                upright.extend(aligned.iter().map(|&[i, q]| [i, q.saturating_neg()]));
                turned = upright;
            }
            run(plain, aligned.as_flattened(), turned.as_flattened(), alignment);
            at += quiet;
        }
        plain.take(odd);
    }
}

/// Quantizes symbols in place.
fn quantize(precision: Precision, symbols: &mut [i8]) {
    widest(
        #[inline(always)]
        move || match precision.soft_bits() {
            8 => symbols.iter_mut().for_each(|symbol| *symbol = (*symbol).max(-i8::MAX)),
            _ => symbols.iter_mut().for_each(|symbol| *symbol = precision.quantize(*symbol)),
        },
    );
}

/// Uncoded BPSK has nothing to align: each sign is a bit.
fn slice(plain: &mut Detector, symbols: &[i8]) {
    let Some(&last) = symbols.last() else { return };
    plain.bits.begin_span(plain.symbols + 1, None);
    let (Bits { ones, lively, .. }, before) = (&mut plain.bits, plain.previous.level > 0);
    widest(
        #[inline(always)]
        || {
            ones.extend(symbols.iter().map(|&symbol| symbol > 0));
            match plain.may_be_constant {
                true => lively.extend(symbols.iter().map(|&symbol| symbol != 0)),
                false => changes(before, ones, lively),
            }
        },
    );
    plain.symbols += symbols.len() as u64;
    plain.previous.level = last;
}

/// Takes aligned symbols: whole puncturing periods at once, and those at either end singly.
fn run(plain: &mut Detector, line: &[i8], upright: &[i8], alignment: Alignment) {
    let period = plain.slots.len();
    let start = 2 * period - alignment.slot;
    // The last period is taken singly too, which leaves the detector as it must be.
    let end = start + (line.len() - start - period) / period * period;
    let singly = |detector: &mut Detector, from: usize, to: usize| {
        for (index, &level) in line.iter().enumerate().take(to).skip(from) {
            let slot = detector.slots[(alignment.slot + index) % period];
            let symbol = Symbol { level: level.max(-i8::MAX), after_end: false };
            detector.symbol(symbol, alignment.inverts_q && index % 2 == 1, slot);
        }
    };
    singly(plain, 0, start);

    let extra = usize::from(plain.slots[0] == Slot::Opens);
    plain.bits.begin_span(plain.symbols + 1 + extra as u64, None);
    plain.symbols += (end - start) as u64;
    plain.previous.level = line[end - 1];
    let (held, count) = (plain.bits.len(), (end - start) / period * (period - extra));
    plain.bits.lively.resize(held + count, false);
    let periods = Periods {
        slots: &plain.slots,
        may_be_constant: plain.may_be_constant,
        line: &line[start - 1..end],
        upright: &upright[start..end],
        lively: &mut plain.bits.lively[held..],
        steps: &mut plain.steps,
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
    let first = plain.steps.len().saturating_sub(count);
    plain.depuncturer.put_back_periods(&mut plain.steps[first..]);
    singly(plain, end, line.len());
}

/// The I of one pair with the Q of another, in a form that vectorizes.
fn merged(i: [i8; 2], q: [i8; 2]) -> [i8; 2] {
    let word = bytemuck::cast::<[i8; 2], u16>;
    bytemuck::cast(word(i) & word([-1, 0]) | word(q) & word([0, -1]))
}

/// Whole puncturing periods, and the room for their bits.
struct Periods<'a> {
    slots: &'a [Slot],
    may_be_constant: bool,
    /// The symbol before them, then theirs.
    line: &'a [i8],
    upright: &'a [i8],
    lively: &'a mut [bool],
    steps: &'a mut Vec<[i8; 2]>,
}

impl Periods<'_> {
    /// With the lengths of a period known, the compiler unrolls and vectorizes these loops.
    #[inline(always)]
    fn depuncture<const SYMBOLS: usize, const BITS: usize>(self) {
        // A period's first bit has this many symbols more than one, and no other bit has more.
        let extra = SYMBOLS - BITS;
        let kernel = Avx2::detect().filter(|_| SYMBOLS == 2 && !self.may_be_constant);
        let done = kernel.map_or(0, |avx2| avx2.changes_in_pairs(self.line, self.lively));
        let periods = self.line[1 + SYMBOLS * done..].as_chunks::<SYMBOLS>().0;
        let earlier = self.line[SYMBOLS * done..].as_chunks::<SYMBOLS>().0;
        let lively = self.lively[done..].as_chunks_mut::<BITS>().0;
        if self.may_be_constant {
            for (lively, symbols) in lively.iter_mut().zip(periods) {
                *lively =
                    from_fn(|bit| (symbols[bit + extra] != 0) | (bit == 0 && symbols[0] != 0));
            }
        } else {
            for ((lively, symbols), earlier) in lively.iter_mut().zip(periods).zip(earlier) {
                let changed = |slot: usize| (symbols[slot] > 0) != (earlier[slot] > 0);
                *lively = from_fn(|bit| changed(bit + extra) | (bit == 0 && changed(0)));
            }
        }

        if SYMBOLS == 2 {
            return self.steps.extend_from_slice(self.upright.as_chunks().0);
        }
        let start = self.steps.len();
        self.steps.resize(start + self.lively.len(), [0; 2]);
        let is_first: [i8; BITS] =
            from_fn(|bit| -i8::from(self.slots[bit + extra] == Slot::OnlyFirst));
        let steps = self.steps[start..].as_chunks_mut::<BITS>().0;
        for (steps, symbols) in steps.iter_mut().zip(self.upright.as_chunks::<SYMBOLS>().0) {
            *steps = from_fn(|bit| match symbols[bit + extra] {
                second if bit < extra => [symbols[0], second],
                only => [only & is_first[bit], only & !is_first[bit]],
            });
        }
    }
}
