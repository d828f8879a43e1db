//! The receiving end of uncoded, convolutional, Reed-Solomon and concatenated links.
//!
//! ```text
//! symbols -> aligner -> Viterbi -> NRZ-M -> synchronizer -> derandomizer -> Reed-Solomon -> verdict
//! ```
//!
//! The aligner finds pairing, puncture phase and QPSK mapping from the encoded marker before
//! decoding, so one Viterbi decoder serves, and a lone frame is not missed. At full precision, a
//! codeblock that fails goes through a [`Recovery`] before its verdict.
//!
//! Each stage is written for one symbol or one bit. Its state is public so that other [`Parts`] can
//! take it over many at once.

pub mod aligner;
pub mod bits;
mod checker;
pub mod detector;
mod history;
mod marker_search;
mod recovery;
pub mod report;
mod settings;
pub mod synchronizer;

use std::sync::Arc;

use bits::Bits;
use checker::Checker;
pub use checker::FirstPass;
use detector::Detector;
use history::History;
pub use marker_search::{Hypothesis, MarkerSearch, Pattern};
pub use recovery::{MOST_RISK, Recovery};
pub use settings::{ReceiverSettings, SyncRules};
use synchronizer::{Codeblock, Synchronizer};

use crate::links::{Crew, Stage, Worker};
use crate::parts::{Parts, Plain};
use crate::stream::{Error, Frame, Receiver};

/// Symbols taken through all stages at once, which bounds the memory between them. The
/// Viterbi decoder is faster on a long batch, and the other stages on one that fits the cache.
const BATCH: usize = 16384;
const VITERBI_BATCH: usize = 65536;

/// Turns soft channel symbols into transfer frames.
pub struct TmReceiver {
    settings: ReceiverSettings,
    parts: &'static dyn Parts,
    detector: Box<dyn Stage<[i8], Bits>>,
    /// Whether the symbols go through an aligner. If not, each is a bit.
    aligns: bool,
    synchronizer: Box<dyn Stage<Bits, Vec<Codeblock>>>,
    checker: Arc<Checker>,
    crew: Box<dyn Crew<FirstPass, Option<Frame>>>,
    history: History,
    bits: Bits,
    codeblocks: Vec<Codeblock>,
}

impl TmReceiver {
    /// A receiver at the start of a stream.
    pub fn new(settings: &ReceiverSettings) -> Self {
        Self::with(settings, &Plain)
    }

    /// The same, built from other parts.
    pub fn with(settings: &ReceiverSettings, parts: &'static dyn Parts) -> Self {
        let (detector, checker) = (Detector::new(settings, parts), Checker::new(settings, parts));
        let (aligns, checker, rules) =
            (detector.aligner.is_some(), Arc::new(checker), settings.rules());
        // A codeblock waits for a late marker, and the Viterbi decoder gives that bit late too.
        let undecided = if aligns { 3 * settings.precision().traceback() } else { 0 };
        let waited = 8 * rules.codeblock_bytes + rules.marker_bits + rules.late_bits + undecided;
        let kept = checker.recovery.as_ref().map_or(0, |recovery| recovery.margin + waited);
        Self {
            settings: settings.clone(),
            parts,
            detector: parts.detector(detector),
            aligns,
            synchronizer: parts.bit_synchronizer(Synchronizer::new(settings)),
            crew: Box::new(worker(&checker)),
            history: History::new(1 + usize::from(aligns), kept),
            checker,
            bits: Bits::default(),
            codeblocks: Vec::new(),
        }
    }

    /// Takes the bits that the detector has made of `symbols`, with which the stream perhaps `ends`.
    fn deliver(&mut self, symbols: &[i8], ends: bool, out: &mut Vec<Frame>) {
        self.synchronizer.push(&self.bits, &mut self.codeblocks);
        if ends {
            self.synchronizer.finish(&mut self.codeblocks);
        }
        let newest = if self.aligns { self.bits.steps.as_flattened() } else { symbols };
        for block in self.codeblocks.drain(..) {
            let pass = self.checker.first_pass(block, &self.history, newest);
            self.crew.push(pass, &mut |frame| out.extend(frame));
        }
        self.history.push(newest);
    }
}

fn worker(checker: &Arc<Checker>) -> Worker<FirstPass, Option<Frame>> {
    let checker = Arc::clone(checker);
    Box::new(move |pass| checker.check(pass))
}

impl Receiver for TmReceiver {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        let is_convolutional = self.settings.link().convolutional().is_some();
        for batch in symbols.chunks(if is_convolutional { VITERBI_BATCH } else { BATCH }) {
            self.detector.push(batch, &mut self.bits);
            self.deliver(batch, false, out);
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        self.detector.finish(&mut self.bits);
        self.deliver(&[], true, out);
        self.crew.finish(&mut |frame| out.extend(frame));
        *self = Self::with(&self.settings, self.parts);
        Ok(())
    }

    /// Only a recovery is worth another core.
    fn work_ahead(&mut self) {
        if self.checker.recovery.is_some() {
            let bits = 8 * self.settings.rules().codeblock_bytes;
            self.crew = self.parts.checkers(&|| worker(&self.checker), bits);
        }
    }
}
