//! Watches the first frames of a telemetry link for wrong settings that pass its code.
//!
//! Each [`Check`] speaks only on a proof. Where right settings could give the same symbols, it
//! lets the frames pass.

mod codewords;
mod longer;
mod narrower;
mod randomizer;
mod signs;

use spacefec_model::links::tm::{Coding, Settings};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::stream::{Detail, Frame, Verdict};

/// The frames that are looked at.
const FIRST_FRAMES: usize = 32;
/// The most frames that are held, bad ones included.
const MOST_HELD: usize = 256;
/// On a live input a frame is held for at most the symbols of so many CADUs, or for those that
/// [`longer`] needs.
const PATIENCE_CADUS: u64 = 16;

/// A wrong setting, as the frames prove it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mismatch {
    /// The settings that must change, with their right values.
    pub changes: Options,
    /// The proof, as a clause.
    pub proof: String,
}

/// What a check makes of the frames so far.
enum Opinion {
    Quiet,
    /// More input may prove the settings wrong, so the frames should wait.
    Suspicious,
    Proven(Mismatch),
}

/// The test for one kind of wrong setting.
trait Check: Send {
    /// Takes the symbols that the receiver took, ahead of the frames that they gave.
    fn hear(&mut self, _symbols: &[i8]) {}

    /// Takes a frame that passed the code and has a marker of its own.
    fn see(&mut self, frame: &Frame);

    /// Takes any other frame.
    fn glance(&mut self, _frame: &Frame) {}

    /// Judges. With `is_due`, the frames cannot wait for more input.
    fn opinion(&mut self, is_due: bool) -> Opinion;
}

/// Stands behind a telemetry receiver of any engine, and holds back the frames that it doubts.
pub struct Watch {
    /// None are left once the first frames have passed.
    checks: Vec<Box<dyn Check>>,
    /// The symbols for which a frame may be held; `None` for a recording.
    patience: Option<u64>,
    held: Vec<Frame>,
    symbols: u64,
    seen: usize,
}

impl Watch {
    /// A watch on the link that `options` describe. The first frames of a recording all wait for
    /// the outcome; those of an input that `is_live` wait only under suspicion.
    pub fn new(options: &Options, is_live: bool) -> Result<Self, SettingsError> {
        let link = Settings::new(options)?;
        let (mut checks, mut patience) =
            (Vec::<Box<dyn Check>>::new(), link.symbols_for(PATIENCE_CADUS));
        // No wrong setting gets past a CRC.
        if !link.fecf() {
            if let Coding::ReedSolomon(code) = link.coding() {
                let longer = longer::Longer::new(options, &link, code);
                patience = patience.max(longer.reach());
                checks.push(Box::new(longer));
                checks.push(Box::new(narrower::Narrower::new(code)));
            }
            checks.extend(randomizer::rivals(&link).map(|rival| Box::new(rival) as Box<dyn Check>));
        }
        let patience = is_live.then_some(patience);
        Ok(Self { checks, patience, held: Vec::new(), symbols: 0, seen: 0 })
    }

    /// Whether every further frame will pass unseen.
    pub fn is_over(&self) -> bool {
        self.checks.is_empty()
    }

    /// Takes the `symbols` that the receiver took and the `frames` that it gave for them, and
    /// leaves in `frames` those that may go on. Nothing is held past a call that `ends` the input
    /// or a burst of it.
    ///
    /// With a mismatch, every frame that had not gone on is left as a bad one, and the watch is over.
    pub fn review(
        &mut self,
        symbols: &[i8],
        frames: &mut Vec<Frame>,
        ends: bool,
    ) -> Option<Mismatch> {
        if self.is_over() {
            return None;
        }
        self.symbols += symbols.len() as u64;
        self.checks.iter_mut().for_each(|check| check.hear(symbols));
        for frame in frames.iter() {
            if !is_witness(frame) {
                self.checks.iter_mut().for_each(|check| check.glance(frame));
            } else if self.seen < FIRST_FRAMES {
                self.checks.iter_mut().for_each(|check| check.see(frame));
                self.seen += 1;
            }
        }
        self.held.append(frames);

        let oldest = self.held.iter().find(|frame| has_passed(frame));
        let waited = oldest.map(|frame| self.symbols.saturating_sub(frame.position));
        let is_due = ends
            || self.held.len() >= MOST_HELD
            || waited.zip(self.patience).is_some_and(|(waited, patience)| waited >= patience);
        let (mut is_suspicious, mut mismatch) = (false, None);
        for check in &mut self.checks {
            match check.opinion(is_due) {
                Opinion::Quiet => {}
                Opinion::Suspicious => is_suspicious = true,
                Opinion::Proven(proven) => mismatch = mismatch.or(Some(proven)),
            }
        }
        if mismatch.is_some() {
            self.held.iter_mut().for_each(condemn);
        }
        if mismatch.is_some() || (self.seen == FIRST_FRAMES && (is_due || !is_suspicious)) {
            self.checks.clear();
        }
        let waits = waited.is_some() && !is_due && (is_suspicious || self.patience.is_none());
        if !waits || self.checks.is_empty() {
            frames.append(&mut self.held);
        }
        mismatch
    }
}

/// Whether a frame passed the link's code. Idle data under the wrong randomizer does, and may look
/// like a dead signal.
fn has_passed(frame: &Frame) -> bool {
    frame.verdict != Verdict::Bad || frame.detail("fault") == Some(&Detail::Word("sync"))
}

/// Whether it did so behind a marker of its own.
fn is_witness(frame: &Frame) -> bool {
    has_passed(frame) && frame.detail("sync") != Some(&Detail::Word("flywheel"))
}

fn condemn(frame: &mut Frame) {
    if has_passed(frame) {
        frame.verdict = Verdict::Bad;
        frame.details.retain(|(name, _)| *name != "fault");
        frame.details.push(("fault", Detail::Word("settings")));
    }
}
