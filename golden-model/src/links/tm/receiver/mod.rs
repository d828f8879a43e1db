//! The receiving end of uncoded, convolutional, Reed-Solomon and concatenated links.
//!
//! ```text
//! symbols -> aligner -> Viterbi -> NRZ-M -> synchronizer -> derandomizer -> Reed-Solomon -> FECF
//! ```
//!
//! Nothing feeds back: the aligner finds pairing, puncture phase and QPSK mapping from the encoded
//! marker before decoding, so one Viterbi decoder serves, and a lone frame is not missed.

mod aligner;
mod checker;
mod detector;
mod marker_search;
pub mod report;
mod settings;
mod synchronizer;

pub use marker_search::{Hypothesis, MarkerSearch, Pattern};
pub use settings::{ReceiverSettings, SETTINGS, SYNC_SETTINGS, SyncRules};

use crate::stream::{Error, Frame, Receiver};
use checker::Checker;
use detector::{Bit, Detector};
use synchronizer::{Codeblock, Synchronizer};

/// Symbols taken through all stages at once, which bounds the memory between them.
const BATCH: usize = 4096;

/// Turns soft channel symbols into transfer frames.
#[derive(Clone, Debug)]
pub struct TmReceiver {
    settings: ReceiverSettings,
    detector: Detector,
    synchronizer: Synchronizer,
    checker: Checker,
    bits: Vec<Bit>,
    codeblocks: Vec<Codeblock>,
}

impl TmReceiver {
    /// A receiver at the start of a stream.
    pub fn new(settings: &ReceiverSettings) -> Self {
        Self {
            settings: settings.clone(),
            detector: Detector::new(settings),
            synchronizer: Synchronizer::new(settings),
            checker: Checker::new(settings),
            bits: Vec::new(),
            codeblocks: Vec::new(),
        }
    }

    /// A receiver that stops after the synchronizer: its frames are the codeblocks as they were
    /// sent, upright but neither derandomized nor corrected.
    pub fn of_codeblocks(settings: &ReceiverSettings) -> Self {
        Self { checker: Checker::default(), ..Self::new(settings) }
    }

    fn deliver(&mut self, out: &mut Vec<Frame>) {
        out.extend(self.codeblocks.drain(..).filter_map(|block| self.checker.check(block)));
        self.bits.clear();
    }
}

impl Receiver for TmReceiver {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        for batch in symbols.chunks(BATCH) {
            self.detector.push(batch, &mut self.bits);
            self.synchronizer.push(&self.bits, &mut self.codeblocks);
            self.deliver(out);
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        std::mem::replace(&mut self.detector, Detector::new(&self.settings)).finish(&mut self.bits);
        self.synchronizer.push(&self.bits, &mut self.codeblocks);
        std::mem::replace(&mut self.synchronizer, Synchronizer::new(&self.settings))
            .finish(&mut self.codeblocks);
        self.deliver(out);
        Ok(())
    }
}
