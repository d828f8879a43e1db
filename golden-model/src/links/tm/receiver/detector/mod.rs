//! From soft channel symbols to bits: alignment, Viterbi decoding and NRZ-M.

mod skim;

use super::aligner::{Aligned, Aligner, Notice};
use super::bits::Bits;
use super::{MarkerSearch, ReceiverSettings};
use crate::codes::convolutional::viterbi::{Decoder, Depuncturer, Precision, Slot};
use crate::vector::widest;
use skim::Skimmer;

/// A quantized symbol, or the erasure that stands for one after the end of the stream.
#[derive(Clone, Copy, Debug, Default)]
struct Symbol {
    level: i8,
    after_end: bool,
}

/// Gives a bit for each bit of which a symbol came.
#[derive(Clone, Debug)]
pub(super) struct Detector {
    precision: Precision,
    slots: Vec<Slot>,
    /// A symbol that waits for the second of its pair.
    held: Option<i8>,
    aligner: Option<Aligner<Symbol>>,
    depuncturer: Depuncturer,
    viterbi: Option<Decoder>,
    /// Under NRZ-M, the level of the last bit.
    nrz_m: Option<bool>,
    previous: Symbol,
    previous_lively: bool,
    may_be_constant: bool,
    /// The aligned symbols so far.
    symbols: u64,
    notice: Option<Notice>,
    ended: bool,
    /// The two symbols of each bit that the Viterbi decoder has yet to see.
    steps: Vec<[i8; 2]>,
    bits: Bits,
    skimmer: Option<Box<Skimmer>>,
}

impl Detector {
    /// A detector at the start of a stream. A `plain` one takes every symbol singly.
    pub fn new(settings: &ReceiverSettings, plain: bool) -> Self {
        let (link, precision) = (settings.link(), settings.precision());
        let (code, search) = (link.convolutional(), MarkerSearch::new(link));
        let decoder = if plain { Decoder::plain } else { Decoder::new };
        Self {
            precision: if code.is_some() { precision } else { Precision::FULL },
            slots: code.map_or(vec![Slot::OnlyFirst], Slot::period),
            held: None,
            skimmer: search.as_ref().filter(|_| !plain).map(Skimmer::new).map(Box::new),
            aligner: search.map(Aligner::new),
            depuncturer: Depuncturer::default(),
            viterbi: code.map(|code| decoder(code, precision)),
            nrz_m: link.nrz_m().then_some(false),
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

    /// Takes symbols, and replaces `out` with the bits that are now decided.
    pub fn push(&mut self, mut symbols: &[i8], out: &mut Bits) {
        if self.aligner.is_none() {
            self.slice(symbols);
            return self.collect(out);
        }
        if let (Some(first), [second, rest @ ..]) = (self.held, symbols) {
            self.pair([Some(first), Some(*second)]);
            (self.held, symbols) = (None, rest);
        }
        let (pairs, odd) = symbols.as_chunks();
        if !self.skim(pairs) {
            pairs.iter().for_each(|pair| self.pair(pair.map(Some)));
        }
        self.held = self.held.or(odd.first().copied());
        self.decide();
        self.collect(out);
    }

    /// Ends the stream, and replaces `out` with the remaining bits.
    pub fn finish(mut self, out: &mut Bits) {
        while self.aligner.is_some() && !(self.ended && self.bits.ones.len() >= self.bits.len()) {
            let held = self.held.take();
            self.pair([held, None]);
            self.decide();
        }
        self.collect(out);
    }

    /// Uncoded BPSK has nothing to align: each sign is a bit.
    fn slice(&mut self, symbols: &[i8]) {
        let Some(&last) = symbols.last() else { return };
        self.bits.begin_span(self.symbols + 1, None);
        let (Bits { ones, lively, .. }, before) = (&mut self.bits, self.previous.level > 0);
        widest(
            #[inline(always)]
            || {
                ones.extend(symbols.iter().map(|&symbol| symbol > 0));
                match self.may_be_constant {
                    true => lively.extend(symbols.iter().map(|&symbol| symbol != 0)),
                    false => changes(before, ones, lively),
                }
            },
        );
        self.symbols += symbols.len() as u64;
        self.previous.level = last;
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

    #[inline(always)]
    fn symbol(&mut self, symbol: Symbol, inverted: bool, slot: Slot) {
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
    }

    fn decide(&mut self) {
        match &mut self.viterbi {
            Some(viterbi) => viterbi.steps(&self.steps, &mut self.bits.ones),
            None => self.bits.ones.extend(self.steps.iter().map(|step| step[0] > 0)),
        }
        self.steps.clear();
    }

    fn collect(&mut self, out: &mut Bits) {
        self.bits.move_decided(out);
        if let (Some(level), Some(&last)) = (&mut self.nrz_m, out.ones.last()) {
            let levels = std::mem::take(&mut out.ones);
            changes(std::mem::replace(level, last), &levels, &mut out.ones);
        }
    }
}

/// Appends whether each of some levels differs from the one before.
#[inline(always)]
fn changes(before: bool, levels: &[bool], out: &mut Vec<bool>) {
    out.push(levels[0] != before);
    out.extend(levels.iter().zip(&levels[1..]).map(|(before, level)| level != before));
}
