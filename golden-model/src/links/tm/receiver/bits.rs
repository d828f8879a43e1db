//! What the detector hands to the synchronizer.

use super::aligner::Notice;

/// A bit for the synchronizer, with what it needs to know of the symbols behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bit {
    /// Its value.
    pub one: bool,
    /// Whether one of its symbols carries a signal, as [`super::SyncRules::may_be_constant`] says.
    pub lively: bool,
    /// The symbols up to its end.
    pub end: u64,
    /// What the aligner says at this bit.
    pub notice: Option<Notice>,
}

/// Bits that follow the puncturing pattern from the start of a period, or a single bit.
#[derive(Clone, Copy, Debug)]
struct Span {
    /// The number of its first bit in the stream, and that bit's [`Bit::end`] and notice.
    first: u64,
    end: u64,
    notice: Option<Notice>,
}

/// A run of [`Bit`]s, kept so that many can be handled at once.
///
/// Within the detector, `ones` ends early: the Viterbi decoder gives the values late.
#[derive(Clone, Debug, Default)]
pub struct Bits {
    /// Each [`Bit::one`].
    pub ones: Vec<bool>,
    /// Each [`Bit::lively`].
    pub lively: Vec<bool>,
    /// The two symbols of each step that the trellis has taken since the last run. They are ahead
    /// of the bits. Uncoded BPSK need not give them.
    pub steps: Vec<[i8; 2]>,
    spans: Vec<Span>,
    /// The number of the first bit in the stream.
    first: u64,
    /// The bits in a puncturing period, whose first has two symbols; 0 without a code.
    period_bits: u64,
}

impl Bits {
    pub(super) fn new(period_bits: usize) -> Self {
        Self { period_bits: period_bits as u64, ..Self::default() }
    }

    /// The number of bits.
    #[inline]
    pub fn len(&self) -> usize {
        self.lively.len()
    }

    /// Whether there is no bit.
    pub fn is_empty(&self) -> bool {
        self.lively.is_empty()
    }

    /// The bit at `index`.
    pub fn get(&self, index: usize) -> Bit {
        let span = self.spans[self.span_of(index)];
        let later = self.first + index as u64 - span.first;
        let end = span.end + later + later.checked_div(self.period_bits).unwrap_or(0);
        let notice = span.notice.filter(|_| later == 0);
        Bit { one: self.ones[index], lively: self.lively[index], end, notice }
    }

    /// The index of the first bit in a range that has a notice, or else the range's end.
    pub fn first_notice(&self, start: usize, end: usize) -> usize {
        let spans = self.spans[self.span_of(start)..].iter();
        let range = self.first + start as u64..self.first + end as u64;
        let mut spans = spans.take_while(|span| span.first < range.end);
        let found = spans.find(|span| span.notice.is_some() && range.contains(&span.first));
        found.map_or(end, |span| (span.first - self.first) as usize)
    }

    fn span_of(&self, index: usize) -> usize {
        self.spans.partition_point(|span| span.first <= self.first + index as u64) - 1
    }

    /// Describes the next bit to be appended. Those after it are taken to follow the pattern.
    pub fn begin_span(&mut self, end: u64, notice: Option<Notice>) {
        self.spans.push(Span { first: self.first + self.len() as u64, end, notice });
    }

    /// Replaces `out` with the bits that have their values, and keeps the others.
    pub(super) fn move_decided(&mut self, out: &mut Self) {
        let count = self.ones.len().min(self.len());
        std::mem::swap(self, out);
        (self.first, self.period_bits) = (out.first + count as u64, out.period_bits);
        self.ones.clear();
        self.ones.extend(out.ones.drain(count..));
        self.lively.clear();
        self.lively.extend(out.lively.drain(count..));
        self.steps.clear();
        self.spans.clear();
        if !self.lively.is_empty() {
            self.spans.extend_from_slice(&out.spans[out.span_of(count)..]);
        }
    }
}
