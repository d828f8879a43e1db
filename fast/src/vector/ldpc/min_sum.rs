//! The quick attempt of the LDPC decoder, 32 parity checks at a time.

use std::ops::Range;

use spacefec_model::codes::ldpc::min_sum::{Attempt, ROWS, gain};
use spacefec_model::codes::ldpc::{LdpcCode, ParityChecks};

use super::beliefs::{Beliefs, Run};
use crate::vector::Avx2;

/// One value for each of 32 rows.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
struct Column([i8; ROWS]);

#[derive(Clone, Debug)]
pub(crate) struct Decoder {
    avx2: Avx2,
    code: LdpcCode,
    /// For each 32 rows, their part of `runs` and of `messages`.
    groups: Vec<Range<usize>>,
    runs: Vec<Run>,
    messages: Vec<Column>,
    /// A belief for each column of H, on its way into `beliefs` or out.
    line: Vec<i8>,
    beliefs: Beliefs<i8, ROWS>,
    /// For each circulant of the present rows, the beliefs without its last messages.
    others: Vec<Column>,
}

impl Attempt for Decoder {
    fn decode(&mut self, soft: &[i8], limit: u8, message: &mut Vec<u8>) -> Option<u8> {
        let (code, fill) = (self.code, self.code.fill_bits());
        let (gain, (known, rest)) =
            (gain(code, self.avx2.measure(soft)), self.line.split_at_mut(fill));
        known.fill(i8::MAX);
        self.avx2.apply_gain(gain, soft, rest);
        rest[soft.len()..].fill(0);
        self.beliefs.load(&self.line);
        let iterations = (1..=limit).find(|&iteration| self.avx2.min_sum(self, iteration == 1))?;
        self.beliefs.unload(&mut self.line);
        self.avx2.pack_signs(&self.line[fill..][..code.message_bits()], message);
        Some(iterations)
    }
}

impl Decoder {
    pub fn new(avx2: Avx2, code: LdpcCode) -> Self {
        let checks = ParityChecks::new(code);
        let (beliefs, mut groups, mut runs) = (Beliefs::new(&checks), Vec::new(), Vec::new());
        for group in checks.groups(ROWS) {
            groups.push(runs.len()..runs.len() + group.len());
            runs.extend(beliefs.runs(&group));
        }
        let [messages, others] =
            [runs.len(), checks.largest_degree()].map(|count| vec![Column::default(); count]);
        Self { avx2, code, groups, runs, messages, line: vec![0; checks.bits()], beliefs, others }
    }
}

#[cfg(target_arch = "x86_64")]
pub(in crate::vector) mod avx2 {
    use std::arch::x86_64::*;

    use bytemuck::cast;
    use spacefec_model::codes::ldpc::min_sum::{MOST_CERTAIN, OFFSET, PARTS, ROWS};

    use super::super::beliefs::{Open, Run};
    use super::{Column, Decoder};

    /// Updates the checks until all of them hold, or each once. Says whether they hold.
    #[target_feature(enable = "avx2")]
    pub fn iterate(decoder: &mut Decoder, is_first: bool) -> bool {
        let length = decoder.groups.len() / PARTS;
        for part in 0..PARTS {
            let Decoder { groups, runs, messages, others, .. } = decoder;
            let mut beliefs = decoder.beliefs.open();
            for group in &groups[part * length..][..length] {
                let (runs, messages) = (&runs[group.clone()], &mut messages[group.clone()]);
                match is_first {
                    true => update::<true>(runs, messages, &mut beliefs, others),
                    false => update::<false>(runs, messages, &mut beliefs, others),
                }
            }
            if hold(decoder, (part + 1) * length) {
                return true;
            }
        }
        false
    }

    /// It starts with the `stalest` group, which is the likeliest to fail.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn hold(decoder: &mut Decoder, stalest: usize) -> bool {
        let (beliefs, (fresh, stale)) = (decoder.beliefs.open(), decoder.groups.split_at(stalest));
        for group in stale.iter().chain(fresh) {
            let mut signs = _mm256_setzero_si256();
            for &run in &decoder.runs[group.clone()] {
                signs = _mm256_xor_si256(signs, cast(beliefs.get(run)));
            }
            if _mm256_movemask_epi8(signs) != 0 {
                return false;
            }
        }
        let mut least = _mm256_set1_epi8(-1);
        for column in decoder.beliefs.columns_and_copies() {
            for &run in column.as_chunks::<ROWS>().0 {
                least = _mm256_min_epu8(least, cast(run));
            }
        }
        _mm256_movemask_epi8(_mm256_cmpeq_epi8(least, _mm256_setzero_si256())) == 0
    }

    /// In the `FIRST` iteration the last messages are those of another block, and count as zero.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn update<const FIRST: bool>(
        runs: &[Run],
        messages: &mut [Column],
        beliefs: &mut Open<i8, ROWS>,
        others: &mut [Column],
    ) {
        let last = |message: &Column| if FIRST { _mm256_setzero_si256() } else { cast(message.0) };
        let (mut signs, most) = (_mm256_setzero_si256(), MOST_CERTAIN + OFFSET);
        let [mut least, mut second] = [_mm256_set1_epi8(most as i8); 2];
        for ((&run, old), kept) in runs.iter().zip(&*messages).zip(&mut *others) {
            let other = _mm256_subs_epi8(cast(beliefs.get(run)), last(old));
            let magnitude = _mm256_abs_epi8(other);
            second = _mm256_min_epu8(second, _mm256_max_epu8(least, magnitude));
            least = _mm256_min_epu8(least, magnitude);
            (signs, *kept) = (_mm256_xor_si256(signs, other), Column(cast(other)));
        }
        // Taking the second least from their sum leaves the least, and the reverse.
        let both = _mm256_subs_epu8(_mm256_add_epi8(least, second), _mm256_set1_epi8(OFFSET as i8));
        for ((&run, old), other) in runs.iter().zip(messages).zip(&*others) {
            let own = _mm256_min_epu8(_mm256_abs_epi8(cast(other.0)), second);
            let magnitude = _mm256_subs_epu8(both, own);
            // The low bit keeps a sign of zero from clearing the message.
            let sign = _mm256_or_si256(_mm256_xor_si256(signs, cast(other.0)), _mm256_set1_epi8(1));
            let new = _mm256_sign_epi8(magnitude, sign);
            let change = _mm256_sub_epi8(new, last(old));
            beliefs.set(run, cast(_mm256_adds_epi8(cast(beliefs.get(run)), change)));
            *old = Column(cast(new));
        }
    }
}
