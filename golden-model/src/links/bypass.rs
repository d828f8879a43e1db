//! The stages that a transmitter can be told, while it runs, to leave out.

use crate::choices;
use crate::setting::Key;

/// The flag that gives a core its bypass inputs.
pub const BYPASS: Key<bool> =
    Key::new("bypass", "Add an input for each stage, to bypass it at run time");

/// The bytes that go through the convolutional code alone before the mode changes.
///
/// A Viterbi decoder decides a bit by the symbols that follow it. With as many bits as the deepest
/// default traceback, the last CADU is decided before the first symbol of another mode arrives.
/// Alternating bits keep the symbols changing at every rate, which zeros would not.
pub const TAIL: [u8; 32] = [0x55; 32];

choices! {
    /// A stage of a transmitter, named by the input that bypasses it.
    pub enum Stage {
        /// The block code.
        Code = "bypass_code",
        /// The pseudo-randomizer.
        Randomizer = "bypass_randomizer",
        /// The sync marker.
        Marker = "bypass_marker",
        /// NRZ-M.
        NrzM = "bypass_nrz_m",
        /// The convolutional code.
        Convolutional = "bypass_conv",
        /// Split-phase. Bypassed, both chips equal the symbol, so the symbol rate stays.
        SplitPhase = "bypass_split_phase",
    }
}

impl Stage {
    /// The input that bypasses it.
    pub fn port(self) -> &'static str {
        crate::options::Choice::word(self)
    }
}

/// The stages that are bypassed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bypass(u8);

impl Bypass {
    /// Whether `stage` is at work.
    pub fn runs(self, stage: Stage) -> bool {
        self.0 >> stage as u8 & 1 == 0
    }
}

impl FromIterator<Stage> for Bypass {
    fn from_iter<I: IntoIterator<Item = Stage>>(stages: I) -> Self {
        Self(stages.into_iter().fold(0, |set, stage| set | 1 << stage as u8))
    }
}
