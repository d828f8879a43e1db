//! The CLTU reception logic for LDPC codewords (CCSDS 231.0-B-4).

use std::collections::VecDeque;

use super::reception::{Cltu, Counts, Ending};
use super::{LdpcCoding, Settings, cltu};
use crate::codes::ldpc::Decoder;
use crate::codes::randomizer::Randomizer;
use crate::stream::Frame;

/// A received symbol, and whether a start sequence ends with it and is inverted.
#[derive(Clone, Copy, Debug)]
struct Marked {
    symbol: i8,
    start: Option<bool>,
    /// See [`cltu::LDPC_CLEAR_START_ERRORS`].
    is_clear: bool,
}

/// A CLTU need not have a tail, so the codeword that fails may hold the next start sequence.
/// Start sequences are therefore marked as symbols arrive, and after a failure the search resumes
/// at the first symbol of the failed codeword.
#[derive(Debug)]
pub struct LdpcReceiver {
    coding: LdpcCoding,
    max_data_bytes: usize,
    randomizer: Option<Randomizer>,
    decoder: Decoder,
    symbols: u64,
    /// The latest hard decisions.
    window: u64,
    /// The symbols that are neither searched nor decoded: never more than a codeword.
    waiting: VecDeque<Marked>,
    /// The CLTU in the DECODE state; `None` in the SEARCH state.
    cltu: Option<Cltu>,
    pub counts: Counts,
}

impl LdpcReceiver {
    pub fn new(settings: &Settings, coding: LdpcCoding, decoder: Decoder) -> Self {
        let codeword_bytes = coding.code.codeword_symbols() / 8;
        Self {
            coding,
            max_data_bytes: settings.max_data_bytes(),
            randomizer: settings.randomizer().map(|s| Randomizer::new(s, codeword_bytes)),
            decoder,
            symbols: 0,
            window: 0,
            waiting: VecDeque::new(),
            cltu: None,
            counts: Counts::default(),
        }
    }

    /// Takes one soft symbol, and appends the CLTU that it ends.
    pub fn take(&mut self, symbol: i8, out: &mut Vec<Frame>) {
        self.window = self.window << 1 | u64::from(symbol > 0);
        let errors = (self.window ^ cltu::LDPC_START).count_ones();
        let fewest = errors.min(u64::BITS - errors);
        let start = (fewest as usize <= self.coding.start_errors).then_some(errors > u64::BITS / 2);
        let is_clear = fewest <= cltu::LDPC_CLEAR_START_ERRORS;
        self.waiting.push_back(Marked { symbol, start, is_clear });
        self.symbols += 1;
        if self.waiting.len() == self.coding.code.codeword_symbols()
            && let Some(ending) = self.decode()
        {
            out.extend(self.cltu.take().and_then(|cltu| cltu.end(ending)));
        }
        while self.cltu.is_none()
            && let Some(marked) = self.waiting.pop_front()
        {
            let position =
                self.symbols.saturating_sub(self.waiting.len() as u64 + u64::from(u64::BITS));
            self.cltu = marked.start.map(|inverted| Cltu { position, inverted, ..Cltu::default() });
        }
    }

    /// Event E2: ends the CLTU and discards a partial codeword.
    pub fn deactivate(&mut self) -> Option<Frame> {
        self.window = 0;
        self.waiting.clear();
        self.cltu.take()?.end(Ending::Lost)
    }

    /// Adds the waiting codeword to the CLTU, or says why it ends the CLTU.
    fn decode(&mut self) -> Option<Ending> {
        let cltu = self.cltu.as_mut()?;
        let hard = self
            .waiting
            .iter()
            .fold(0, |bits, marked| bits << 1 | u128::from((marked.symbol > 0) != cltu.inverted));
        if self
            .coding
            .endings()
            .iter()
            .any(|ending| (hard ^ ending).count_ones() <= cltu::LDPC_ENDING_ERRORS)
        {
            return Some(Ending::Tail);
        }
        // Without -128, every symbol has a negative.
        let sign = if cltu.inverted { -1 } else { 1 };
        let mut soft: Vec<i8> =
            self.waiting.iter().map(|marked| sign * marked.symbol.max(-i8::MAX)).collect();
        if let Some(randomizer) = &self.randomizer {
            randomizer.apply_soft(&mut soft);
        }
        let mut message = Vec::new();
        let outcome = self.decoder.decode(&soft, &mut message);
        // The decoder turns some blocks that were never codewords into one. If that happened to the
        // block with the next start sequence, the next CLTU would be lost.
        let corrected = outcome.iterations > 1;
        if !outcome.ok || corrected && self.waiting.iter().any(|marked| marked.is_clear) {
            self.counts.rejected += 1;
            return Some(Ending::Rejected);
        }
        if cltu.data.len() == self.max_data_bytes {
            return Some(Ending::TooLong);
        }
        cltu.accept(&message, corrected, &mut self.counts);
        self.waiting.clear();
        None
    }
}
