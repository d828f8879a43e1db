//! The CLTU reception logic for BCH codeblocks (section 6).

use super::reception::{Cltu, Counts, Ending};
use super::{BchCoding, Settings, cltu};
use crate::codes::bch::{self, Bch, Checks, Decision};
use crate::codes::nrz_m;
use crate::codes::randomizer::Randomizer;
use crate::stream::Frame;

/// The state table 6-1. INACTIVE is SEARCH with no bit yet.
#[derive(Clone, Debug)]
pub struct BchReceiver {
    code: Bch,
    tail: Checks,
    max_data_bytes: usize,
    randomizer: Option<Randomizer>,
    nrz_m: Option<nrz_m::Decoder>,
    symbols: u64,
    /// The latest bits, and how many of them came after the last start sequence or codeblock.
    bits: u64,
    fresh: usize,
    /// The CLTU in the DECODE state; `None` in the SEARCH state.
    cltu: Option<Cltu>,
    pub counts: Counts,
}

impl BchReceiver {
    pub fn new(settings: &Settings, coding: BchCoding) -> Self {
        let max_data_bytes = settings.max_data_bytes();
        Self {
            code: coding.code,
            tail: Checks::of(bch::pack(&coding.tail_sequence())),
            max_data_bytes,
            randomizer: settings.randomizer().map(|s| Randomizer::new(s, max_data_bytes)),
            nrz_m: settings.nrz_m().then(nrz_m::Decoder::default),
            symbols: 0,
            bits: 0,
            fresh: 0,
            cltu: None,
            counts: Counts::default(),
        }
    }

    /// Takes one hard decision, and returns the CLTU that it ends.
    pub fn take(&mut self, level: bool) -> Option<Frame> {
        let bit = self.nrz_m.as_mut().map_or(level, |nrz_m| nrz_m.decode_bit(level));
        self.bits = self.bits << 1 | u64::from(bit);
        self.fresh = self.fresh.saturating_add(1);
        self.symbols += 1;
        match self.cltu {
            None if self.fresh >= u16::BITS as usize => self.search(),
            Some(_) if self.fresh == self.code.length.bits() => return self.decode(),
            _ => {}
        }
        None
    }

    /// Event E2: ends the CLTU and discards a partial codeblock.
    pub fn deactivate(&mut self) -> Option<Frame> {
        self.fresh = 0;
        self.nrz_m = self.nrz_m.as_ref().map(|_| nrz_m::Decoder::default());
        self.end(Ending::Lost)
    }

    /// Event E3, with one error allowed in SEC mode (6.4.3).
    fn search(&mut self) {
        let errors = (self.bits as u16 ^ cltu::BCH_START).count_ones();
        if errors.min(u16::BITS - errors) <= u32::from(self.code.mode.corrects()) {
            let position = self.symbols - u64::from(u16::BITS);
            self.cltu =
                Some(Cltu { position, inverted: errors > u16::BITS / 2, ..Cltu::default() });
            self.fresh = 0;
        }
    }

    fn decode(&mut self) -> Option<Frame> {
        self.fresh = 0;
        let cltu = self.cltu.as_mut()?;
        let bits = if cltu.inverted { !self.bits } else { self.bits };
        let decoded = self.code.decode(bits & u64::MAX >> (64 - self.code.length.bits()));
        match decoded.decision {
            Decision::Rejected if decoded.checks == self.tail => self.end(Ending::Tail),
            Decision::Rejected => self.end(Ending::Rejected),
            _ if cltu.data.len() == self.max_data_bytes => self.end(Ending::TooLong),
            decision => {
                cltu.accept(
                    decoded.information(),
                    decision == Decision::Corrected,
                    &mut self.counts,
                );
                None
            }
        }
    }

    fn end(&mut self, ending: Ending) -> Option<Frame> {
        self.counts.rejected += u64::from(ending == Ending::Rejected);
        let mut cltu = self.cltu.take()?;
        if let Some(randomizer) = &self.randomizer {
            randomizer.apply(&mut cltu.data);
        }
        cltu.end(ending)
    }
}
