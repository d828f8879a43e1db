//! What the detector hands to the synchronizer.

use super::aligner::Notice;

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

/// A run of [`Bit`]s, each field in a row of its own so that many can be handled at once.
///
/// Within the detector, `ones` ends early: the Viterbi decoder gives the values late.
#[derive(Clone, Debug, Default)]
pub(super) struct Bits {
    pub ones: Vec<bool>,
    pub lively: Vec<bool>,
    pub symbols: Vec<u8>,
    /// Each notice, with the index of its bit.
    pub notices: Vec<(usize, Notice)>,
}

impl Bits {
    pub fn len(&self) -> usize {
        self.lively.len()
    }

    pub fn get(&self, index: usize) -> Bit {
        let notice = self.next_notice(index).filter(|(at, _)| *at == index).map(|(_, n)| n);
        let (one, lively, symbols) = (self.ones[index], self.lively[index], self.symbols[index]);
        Bit { one, lively, symbols, notice }
    }

    /// The first notice at `index` or later.
    pub fn next_notice(&self, index: usize) -> Option<(usize, Notice)> {
        self.notices.get(self.notices.partition_point(|(at, _)| *at < index)).copied()
    }

    /// Appends a bit whose value is yet to come.
    pub fn push_undecided(&mut self, lively: bool, symbols: u8, notice: Option<Notice>) {
        self.notices.extend(notice.map(|notice| (self.lively.len(), notice)));
        self.lively.push(lively);
        self.symbols.push(symbols);
    }

    /// Replaces `out` with the bits that have their values, and keeps the others.
    pub fn move_decided(&mut self, out: &mut Self) {
        let count = self.ones.len().min(self.len());
        out.clear();
        std::mem::swap(self, out);
        self.ones.extend(out.ones.drain(count..));
        self.lively.extend(out.lively.drain(count..));
        self.symbols.extend(out.symbols.drain(count..));
        let notices = out.notices.drain(out.notices.partition_point(|(at, _)| *at < count)..);
        self.notices.extend(notices.map(|(at, notice)| (at - count, notice)));
    }

    pub fn clear(&mut self) {
        self.ones.clear();
        self.lively.clear();
        self.symbols.clear();
        self.notices.clear();
    }
}
