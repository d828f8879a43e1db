//! The receiving end of uncoded, convolutional, Reed-Solomon and concatenated links.
//!
//! ```text
//! symbols -> aligner -> Viterbi -> NRZ-M -> synchronizer -> derandomizer -> Reed-Solomon -> verdict
//! ```
//!
//! Nothing feeds back: the aligner finds pairing, puncture phase and QPSK mapping from the encoded
//! marker before decoding, so one Viterbi decoder serves, and a lone frame is not missed.
//!
//! Each stage is written for one symbol or one bit. Its `skim` module has the same effect on a whole
//! run of them in which no marker is near, and [`TmReceiver::plain`] does without.

mod aligner;
mod bits;
mod checker;
mod detector;
mod marker_search;
pub mod report;
mod settings;
mod synchronizer;

pub use marker_search::{Hypothesis, MarkerSearch, Pattern};
pub use settings::{ReceiverSettings, SETTINGS, SYNC_SETTINGS, SyncRules};

use crate::stream::{Error, Frame, Receiver};
use bits::Bits;
use checker::Checker;
use detector::Detector;
use synchronizer::{Codeblock, Synchronizer};

/// Symbols taken through all stages at once, which bounds the memory between them. The
/// Viterbi decoder is faster on a long batch, and the other stages on one that fits the cache.
const BATCH: usize = 8192;
const VITERBI_BATCH: usize = 65536;

/// Turns soft channel symbols into transfer frames.
#[derive(Clone, Debug)]
pub struct TmReceiver {
    settings: ReceiverSettings,
    plain: bool,
    detector: Detector,
    synchronizer: Synchronizer,
    checker: Checker,
    bits: Bits,
    codeblocks: Vec<Codeblock>,
}

impl TmReceiver {
    /// A receiver at the start of a stream.
    pub fn new(settings: &ReceiverSettings) -> Self {
        Self::with(settings, false)
    }

    /// The same, taking every symbol singly: the reference for the fast one.
    pub fn plain(settings: &ReceiverSettings) -> Self {
        Self::with(settings, true)
    }

    fn with(settings: &ReceiverSettings, plain: bool) -> Self {
        Self {
            settings: settings.clone(),
            plain,
            detector: Detector::new(settings, plain),
            synchronizer: Synchronizer::new(settings, plain),
            checker: Checker::new(settings),
            bits: Bits::default(),
            codeblocks: Vec::new(),
        }
    }

    fn deliver(&mut self, out: &mut Vec<Frame>) {
        out.extend(self.codeblocks.drain(..).filter_map(|block| self.checker.check(block)));
    }
}

impl Receiver for TmReceiver {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        let is_convolutional = self.settings.link().convolutional().is_some();
        for batch in symbols.chunks(if is_convolutional { VITERBI_BATCH } else { BATCH }) {
            self.detector.push(batch, &mut self.bits);
            self.synchronizer.push(&self.bits, &mut self.codeblocks);
            self.deliver(out);
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        let (settings, plain) = (&self.settings, self.plain);
        std::mem::replace(&mut self.detector, Detector::new(settings, plain))
            .finish(&mut self.bits);
        self.synchronizer.push(&self.bits, &mut self.codeblocks);
        std::mem::replace(&mut self.synchronizer, Synchronizer::new(settings, plain))
            .finish(&mut self.codeblocks);
        self.deliver(out);
        Ok(())
    }
}
