//! From soft channel symbols to bits: alignment, Viterbi decoding and NRZ-M.

use super::aligner::{Aligned, Aligner, Notice};
use super::bits::Bits;
use super::{MarkerSearch, ReceiverSettings};
use crate::codes::convolutional::viterbi::{Decoder, Depuncturer, Precision, Slot};
use crate::codes::nrz_m::Nrz;
use crate::links::Stage;
use crate::parts::Parts;

/// A quantized symbol, or the erasure that stands for one after the end of the stream.
#[derive(Clone, Copy, Debug, Default)]
pub struct Symbol {
    /// Its value.
    pub level: i8,
    /// Whether the stream ended before it.
    pub after_end: bool,
}

/// Gives a bit for each bit of which a symbol came.
#[derive(Debug)]
pub struct Detector {
    /// How symbols are quantized.
    pub precision: Precision,
    /// The puncturing period.
    pub slots: Vec<Slot>,
    /// A symbol that waits for the second of its pair.
    pub held: Option<i8>,
    /// The aligner, which uncoded BPSK does without.
    pub aligner: Option<Aligner<Symbol>>,
    /// What pairs the symbols.
    pub depuncturer: Depuncturer,
    viterbi: Option<Decoder>,
    /// Under NRZ-M, the level of the last bit.
    nrz_m: Option<bool>,
    is_nrz_s: bool,
    /// The last aligned symbol.
    pub previous: Symbol,
    previous_lively: bool,
    /// As [`super::SyncRules::may_be_constant`].
    pub may_be_constant: bool,
    /// The aligned symbols so far.
    pub symbols: u64,
    notice: Option<Notice>,
    ended: bool,
    /// The two symbols of each bit that the Viterbi decoder has yet to see.
    pub steps: Vec<[i8; 2]>,
    /// The bits that have yet to be collected.
    pub bits: Bits,
}

/// Each call replaces `out` with the bits that are now decided.
impl Stage<[i8], Bits> for Detector {
    fn push(&mut self, symbols: &[i8], out: &mut Bits) {
        self.take(symbols);
        self.collect(out);
    }

    fn finish(&mut self, out: &mut Bits) {
        while self.aligner.is_some() && !(self.ended && self.bits.ones.len() >= self.bits.len()) {
            let held = self.held.take();
            self.pair([held, None]);
            self.decide();
        }
        self.collect(out);
    }
}

impl Detector {
    /// A detector at the start of a stream.
    pub fn new(settings: &ReceiverSettings, parts: &dyn Parts) -> Self {
        let (link, precision) = (settings.link(), settings.precision());
        let (code, search) = (link.convolutional(), MarkerSearch::new(link));
        Self {
            precision: if code.is_some() { precision } else { Precision::FULL },
            slots: code.map_or(vec![Slot::OnlyFirst], Slot::period),
            held: None,
            aligner: search.map(Aligner::new),
            depuncturer: code.map(Depuncturer::new).unwrap_or_default(),
            viterbi: code.map(|code| parts.viterbi(code, precision)),
            nrz_m: link.nrz().map(|_| false),
            is_nrz_s: link.nrz() == Some(Nrz::Space),
            previous: Symbol::default(),
            previous_lively: false,
            may_be_constant: settings.rules().may_be_constant,
            symbols: 0,
            notice: None,
            ended: false,
            steps: Vec::new(),
            bits: Bits::new(code.map_or(0, |code| code.period_bits())),
        }
    }

    /// Takes channel symbols.
    pub fn take(&mut self, symbols: &[i8]) {
        for &level in symbols {
            match (&self.aligner, self.held.take()) {
                // Uncoded BPSK has nothing to align: each sign is a bit.
                (None, _) => {
                    self.symbol(Symbol { level, after_end: false }, false, Slot::OnlyFirst)
                }
                (_, Some(first)) => self.pair([Some(first), Some(level)]),
                (_, None) => self.held = Some(level),
            }
        }
    }

    fn pair(&mut self, pair: [Option<i8>; 2]) {
        let symbols = pair.map(|symbol| Symbol {
            level: self.precision.quantize(symbol.unwrap_or(0)),
            after_end: symbol.is_none(),
        });
        let ones = pair.map(|symbol| symbol.unwrap_or(0) > 0);
        let aligned = self.aligner.as_mut().and_then(|aligner| aligner.push(symbols, ones));
        let Some(Aligned { pair: [i, q], alignment, notice }) = aligned else { return };
        self.notice = notice;
        self.symbol(i, false, self.slots[alignment.slot]);
        let next = self.slots.get(alignment.slot + 1).unwrap_or(&self.slots[0]);
        self.symbol(q, alignment.inverts_q, *next);
    }

    /// Takes an aligned symbol.
    #[inline(always)]
    pub fn symbol(&mut self, symbol: Symbol, inverted: bool, slot: Slot) {
        let previous = std::mem::replace(&mut self.previous, symbol);
        let lively = match self.may_be_constant {
            true => symbol.level != 0,
            false => (symbol.level > 0) != (previous.level > 0),
        };
        let previous_lively = std::mem::replace(&mut self.previous_lively, lively);
        self.symbols += 1;
        let level = if inverted { -symbol.level } else { symbol.level };
        let Some(step) = self.depuncturer.push(level, slot) else { return };

        let both = slot == Slot::Closes;
        let notice = self.notice.take();
        self.ended |= symbol.after_end && (previous.after_end || !both);
        if !self.ended {
            self.bits.begin_span(self.symbols, notice);
            self.bits.lively.push(lively || (both && previous_lively));
        }
        self.steps.push(step);
        self.depuncturer.put_back(slot, &mut self.steps);
    }

    fn decide(&mut self) {
        let waiting = self.steps.pop_if(|_| self.depuncturer.waits());
        match &mut self.viterbi {
            Some(viterbi) => viterbi.steps(&self.steps, &mut self.bits.ones),
            None => self.bits.ones.extend(self.steps.iter().map(|step| step[0] > 0)),
        }
        match self.bits.steps.is_empty() {
            true => std::mem::swap(&mut self.bits.steps, &mut self.steps),
            false => self.bits.steps.append(&mut self.steps),
        }
        self.steps.extend(waiting);
    }

    /// Replaces `out` with the bits that are now decided.
    pub fn collect(&mut self, out: &mut Bits) {
        self.decide();
        self.bits.move_decided(out);
        if let (Some(level), Some(&last)) = (&mut self.nrz_m, out.ones.last()) {
            let levels = std::mem::take(&mut out.ones);
            changes(std::mem::replace(level, last), &levels, &mut out.ones);
            if self.is_nrz_s {
                out.ones.iter_mut().for_each(|one| *one = !*one);
            }
        }
    }
}

/// Appends whether each of some levels differs from the one before.
#[inline(always)]
pub fn changes(before: bool, levels: &[bool], out: &mut Vec<bool>) {
    out.push(levels[0] != before);
    out.extend(levels.iter().zip(&levels[1..]).map(|(before, level)| level != before));
}
