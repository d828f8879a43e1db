//! From soft channel symbols to bits: alignment, Viterbi decoding and NRZ-M.

use super::aligner::{Aligned, Aligner, Notice};
use super::{MarkerSearch, ReceiverSettings};
use crate::codes::convolutional::viterbi::{Decoder, Depuncturer, Precision, Slot};
use crate::codes::nrz_m;

/// A bit for the synchronizer, with what it needs to know of the symbols behind it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Bit {
    /// Its value.
    pub one: bool,
    /// Whether one of its symbols differs in sign from the symbol before.
    pub lively: bool,
    /// The symbols from the end of the last bit to its own.
    pub symbols: u8,
    pub notice: Option<Notice>,
}

/// A quantized symbol, or the erasure that stands for one after the end of the stream.
#[derive(Clone, Copy, Debug, Default)]
struct Symbol {
    level: i8,
    after_end: bool,
}

/// Gives a [`Bit`] for each bit of which a symbol came.
#[derive(Clone, Debug)]
pub(super) struct Detector {
    precision: Precision,
    slots: Vec<Slot>,
    /// A symbol that waits for the second of its pair.
    held: Option<i8>,
    aligner: Option<Aligner<Symbol>>,
    depuncturer: Depuncturer,
    viterbi: Option<Decoder>,
    nrz_m: Option<nrz_m::Decoder>,
    previous: Symbol,
    previous_changed: bool,
    symbols: u8,
    notice: Option<Notice>,
    ended: bool,
    /// Bits whose values are not yet in `levels`.
    undecided: Vec<Bit>,
    levels: Vec<bool>,
}

impl Detector {
    pub fn new(settings: &ReceiverSettings) -> Self {
        let (link, precision) = (settings.link(), settings.precision());
        let code = link.convolutional();
        Self {
            precision: if code.is_some() { precision } else { Precision::FULL },
            slots: code.map_or(vec![Slot::OnlyFirst], Slot::period),
            held: None,
            aligner: MarkerSearch::new(link).map(Aligner::new),
            depuncturer: Depuncturer::default(),
            viterbi: code.map(|code| Decoder::new(code, precision)),
            nrz_m: link.nrz_m().then(nrz_m::Decoder::default),
            previous: Symbol::default(),
            previous_changed: false,
            symbols: 0,
            notice: None,
            ended: false,
            undecided: Vec::new(),
            levels: Vec::new(),
        }
    }

    /// Takes symbols and appends the bits that are now decided.
    pub fn push(&mut self, symbols: &[i8], out: &mut Vec<Bit>) {
        if self.aligner.is_none() {
            return self.slice(symbols, out);
        }
        for &symbol in symbols {
            match self.held.take() {
                Some(first) => self.pair([Some(first), Some(symbol)]),
                None => self.held = Some(symbol),
            }
        }
        self.collect(out);
    }

    /// Ends the stream and appends the remaining bits.
    pub fn finish(mut self, out: &mut Vec<Bit>) {
        while self.aligner.is_some() && !(self.ended && self.levels.len() >= self.undecided.len()) {
            let held = self.held.take();
            self.pair([held, None]);
        }
        self.collect(out);
    }

    /// Uncoded BPSK has nothing to align: each sign is a bit.
    fn slice(&mut self, symbols: &[i8], out: &mut Vec<Bit>) {
        let Some(&last) = symbols.last() else { return };
        let differential = self.nrz_m.is_some();
        let bit = |before: i8, symbol: i8| {
            let lively = (before > 0) != (symbol > 0);
            let one = if differential { lively } else { symbol > 0 };
            Bit { one, lively, symbols: 1, notice: None }
        };
        out.push(bit(self.previous.level, symbols[0]));
        out.extend(symbols.iter().zip(&symbols[1..]).map(|(&before, &symbol)| bit(before, symbol)));
        self.previous.level = last;
    }

    #[inline(always)]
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
        let changed = (symbol.level > 0) != (previous.level > 0);
        let previous_changed = std::mem::replace(&mut self.previous_changed, changed);
        self.symbols += 1;
        let level = if inverted { -symbol.level } else { symbol.level };
        let Some(step) = self.depuncturer.push(level, slot) else { return };

        let both = slot == Slot::Closes;
        let (symbols, notice) =
            (std::mem::take(&mut self.symbols), std::mem::take(&mut self.notice));
        self.ended |= symbol.after_end && (previous.after_end || !both);
        if !self.ended {
            let lively = changed || (both && previous_changed);
            self.undecided.push(Bit { one: false, lively, symbols, notice });
        }
        match &mut self.viterbi {
            Some(viterbi) => viterbi.step(step, &mut self.levels),
            None => self.levels.push(level > 0),
        }
    }

    fn collect(&mut self, out: &mut Vec<Bit>) {
        let count = self.levels.len().min(self.undecided.len());
        let bits = self.undecided.drain(..count).zip(self.levels.drain(..count));
        out.extend(bits.map(|(bit, level)| Bit {
            one: self.nrz_m.as_mut().map_or(level, |nrz_m| nrz_m.decode_bit(level)),
            ..bit
        }));
    }
}
