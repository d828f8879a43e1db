//! What a receiver may choose without the transmitter's consent.

use crate::codes::convolutional::ConvolutionalCode;
use crate::codes::convolutional::viterbi::{Precision, SOFT_BITS};
use crate::codes::randomizer::Sequence;
use crate::codes::reed_solomon::{ReedSolomonCode, Strength};
use crate::links::tm::verdict::{EDGE_BYTES, Judge};
use crate::links::tm::{Coding, Modulation, Settings, thresholds};
use crate::options::{Options, SettingsError};

/// Without a code to ask, a marker that is late by at most this many bits shows a slip.
const PART_OF_A_BYTE: usize = 7;
/// A shorter codeblock can be constant on the channel by chance.
const FEWEST_JUDGED_BYTES: usize = 8;

/// A link, with the precision and the thresholds of its receiver.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReceiverSettings {
    link: Settings,
    precision: Precision,
    rules: SyncRules,
    /// Whether codeblocks become frames, or leave as they are.
    decodes: bool,
    /// Whether a codeblock that fails gets a [`Recovery`](super::Recovery), as in no core.
    recovers: bool,
}

impl ReceiverSettings {
    /// Reads the flags, at full precision unless they say otherwise. `--soft-bits` asks for what a
    /// core does, and so for one pass.
    pub fn new(link: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let recovers = !SOFT_BITS.setting.is_given(options);
        Ok(Self { recovers, ..Self::with_default(link, options, Precision::FULL)? })
    }

    /// Reads the flags, at a core's precision unless they say otherwise.
    pub fn for_hardware(link: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let code = link.convolutional().unwrap_or(ConvolutionalCode::BASIC);
        Self::with_default(link, options, Precision::hardware(code))
    }

    fn with_default(
        link: &Settings,
        options: &Options,
        precision: Precision,
    ) -> Result<Self, SettingsError> {
        let (precision, rules) = (precision.with(options)?, SyncRules::new(link, options)?);
        Ok(Self { link: link.clone(), precision, rules, decodes: true, recovers: false })
    }

    /// The same receiver, giving up on a codeblock as soon as a core does.
    #[must_use]
    pub fn in_one_pass(self) -> Self {
        Self { recovers: false, ..self }
    }

    /// The same receiver, stopping after the synchronizer: its frames are the codeblocks as they
    /// were sent, upright but neither derandomized nor corrected.
    #[must_use]
    pub fn of_codeblocks(self) -> Self {
        let rules = SyncRules { late_bits: PART_OF_A_BYTE, ..self.rules };
        Self { rules, decodes: false, ..self }
    }

    /// The link.
    pub fn link(&self) -> &Settings {
        &self.link
    }

    /// The precision of the Viterbi decoder, if the link has one.
    pub fn precision(&self) -> Precision {
        self.precision
    }

    /// What the frame synchronizer accepts.
    pub fn rules(&self) -> SyncRules {
        self.rules
    }

    /// The length of what is delivered.
    pub fn frame_bytes(&self) -> usize {
        if self.decodes { self.link.frame_bytes() } else { self.rules.codeblock_bytes }
    }

    /// The sequence that is removed from each codeblock.
    pub fn randomizer(&self) -> Option<Sequence> {
        self.link.randomizer().filter(|_| self.decodes)
    }

    /// The Reed-Solomon code that is decoded.
    pub fn reed_solomon(&self) -> Option<ReedSolomonCode> {
        reed_solomon(&self.link).filter(|_| self.decodes)
    }

    /// That code, if its failures get a further effort.
    pub(super) fn recovered_code(&self) -> Option<ReedSolomonCode> {
        self.reed_solomon().filter(|_| self.recovers)
    }

    /// Whether the randomizer's sequence can be a codeblock, at any shift. A constant frame that
    /// slips by any number of bits then decodes to that sequence plus a constant.
    pub fn may_echo(&self) -> bool {
        let is_cyclic = self.reed_solomon().is_some_and(|code| code.codeword_symbols() == 255);
        is_cyclic && self.link.randomizer() == Some(Sequence::TM_255)
    }

    /// The corrections that strain that code: one random word in 50,000 lies 8 symbols from a
    /// codeword at E = 8.
    pub fn strain(&self) -> Option<usize> {
        let code = self.reed_solomon()?;
        (code.strength() == Strength::E8 && code.depth() == 1).then(|| code.correctable())
    }

    /// What judges the frames.
    pub fn judge(&self) -> Judge {
        if self.decodes { Judge::new(&self.link) } else { Judge::default() }
    }

    /// The flags that give these settings, those of the link and defaults included.
    pub fn options(&self) -> Options {
        let precision = self.link.convolutional().map(|_| self.precision.options());
        (self.link.options().merged(precision.unwrap_or_default())).merged(thresholds::options(
            self.rules.search,
            self.rules.lock,
            self.rules.flywheel,
        ))
    }
}

/// The lengths and thresholds of the frame synchronizer. Errors count wrong bits of a marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyncRules {
    /// The length of the marker.
    pub marker_bits: usize,
    /// The channel symbols that the marker takes, to the nearest.
    pub marker_symbols: usize,
    /// The length of a codeblock.
    pub codeblock_bytes: usize,
    /// With at most this many errors, a marker alone shows that a frame was sent.
    pub certain: usize,
    /// With at most this many, a marker starts a codeblock wherever it is.
    pub search: usize,
    /// With at most this many, a marker counts where one is due.
    pub lock: usize,
    /// Whether a marker found among the channel symbols counts, however it decodes. The Viterbi
    /// decoder errs in bursts, above all at the start of a lone frame, and can spoil a whole marker.
    pub trusts_aligner: bool,
    /// The missing markers in a row that lock outlasts.
    pub flywheel: usize,
    /// The symbols that Reed-Solomon can correct in a codeblock, which is also the longest slip in
    /// bytes that it hides in randomized data. Zero without that code.
    pub correctable: usize,
    /// Whether it can hide a slip of any length, as in sparse data that is not randomized.
    pub hides_long_slips: bool,
    /// A marker that is at most this many bits late may show a slip; a later one shows fill.
    pub late_bits: usize,
    /// A slip of fewer bits than this may leave no run of corrections.
    pub traceless_bits: usize,
    /// Whether a slip can put the Viterbi decoder out of phase, so that it hides the next marker
    /// and turns constant data into a pattern that is a codeword.
    pub hides_markers: bool,
    /// The errors that a marker must have fewer than one which it displaces, beyond the first. Where
    /// the data can hold the marker, one wrong bit says little against a true one.
    pub handicap: usize,
    /// Whether constant data can come as constant symbols. If so, a symbol carries a signal
    /// unless it is erased; if not, only if its sign differs from the last.
    pub may_be_constant: bool,
    /// A codeblock in which fewer bytes carry a signal is dead.
    pub least_live: usize,
}

impl SyncRules {
    fn new(link: &Settings, options: &Options) -> Result<Self, SettingsError> {
        let marker_bits = 8 * link.marker().len();
        let by_chance = |chance| most_errors(marker_bits, chance);
        let usual = (by_chance(1.5e-6), by_chance(3e-4));
        let (search, lock) = thresholds::read(options, marker_bits, usual)?;

        let code = reed_solomon(link);
        let correctable = code.map_or(0, |code| code.correctable() * code.depth());
        let (codeblock_bytes, randomized) =
            (link.coding().codeblock_bits() / 8, link.randomizer().is_some());
        let inverts = |code: ConvolutionalCode| code.outputs().iter().any(|output| output.inverted);
        let alternates =
            link.convolutional().is_some_and(inverts) && link.modulation() == Modulation::Bpsk;
        let late_bits = if code.is_some() { 8 * correctable } else { PART_OF_A_BYTE };
        let (bits, symbols) =
            link.convolutional().map_or((1, 1), |c| (c.period_bits(), c.period_symbols()));
        Ok(Self {
            marker_bits,
            marker_symbols: (marker_bits * symbols + bits / 2) / bits,
            codeblock_bytes,
            // Under NRZ-M a marker's first bit depends on the level before it.
            certain: by_chance(1e-9).max(link.nrz().is_some().into()).min(search),
            search,
            lock,
            trusts_aligner: code.is_some() && link.convolutional().is_some(),
            flywheel: thresholds::FLYWHEEL.read(options)?,
            correctable,
            hides_long_slips: !randomized && code.is_some(),
            late_bits,
            traceless_bits: if randomized { 8 * EDGE_BYTES } else { late_bits + 1 },
            hides_markers: !randomized && link.convolutional().is_some(),
            handicap: usize::from(!randomized),
            may_be_constant: !randomized && !alternates,
            least_live: match code {
                None => usize::from(codeblock_bytes >= FEWEST_JUDGED_BYTES),
                // Each correction of a constant block makes two bytes differ from the one before.
                Some(_) if randomized => (2 * correctable).min(codeblock_bytes / 2) + 1,
                // Erasures are read as zeros, so more of them can turn sparse data into a constant.
                Some(_) => codeblock_bytes - correctable,
            },
        })
    }
}

fn reed_solomon(link: &Settings) -> Option<ReedSolomonCode> {
    match link.coding() {
        Coding::ReedSolomon(code) => Some(code),
        _ => None,
    }
}

/// The most errors to allow in `length` bits if random bits are to pass with at most that chance.
/// An exact match always passes.
pub(super) fn most_errors(length: usize, chance: f64) -> usize {
    let mut exactly = 1.0 / (0..length).fold(1.0, |patterns, _| 2.0 * patterns);
    let mut at_most = exactly;
    let passing = (1..=length).take_while(|&errors| {
        exactly *= (length + 1 - errors) as f64 / errors as f64;
        at_most += exactly;
        at_most <= chance
    });
    passing.count()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rules(flags: &str) -> Result<SyncRules, SettingsError> {
        let options = Options::from_flags(flags);
        SyncRules::new(&Settings::new(&options)?, &options)
    }

    #[test]
    fn thresholds_follow_the_length_of_the_marker() {
        let thresholds = |flags| rules(flags).map(|r| [r.certain, r.search, r.lock]);
        assert_eq!(thresholds("--rs 223"), Ok([0, 3, 6]));
        assert_eq!(thresholds("--rs 223 --asm EB90"), Ok([0, 0, 1]));
        assert_eq!(thresholds("--rs 223 --search-errors 8"), Ok([0, 8, 8]));
        assert_eq!(thresholds("--rs 223 --lock-errors 1"), Ok([0, 1, 1]));
    }

    #[test]
    fn lock_cannot_be_stricter_than_search() {
        let error = rules("--rs 223 --search-errors 4 --lock-errors 2").unwrap_err();
        assert_eq!(error.0, "--lock-errors cannot be 2: use --search-errors, 4, or more");
    }
}
