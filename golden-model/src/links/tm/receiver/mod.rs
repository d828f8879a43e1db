//! The receiving end of uncoded, convolutional, Reed-Solomon and concatenated links.
//!
//! ```text
//! symbols -> aligner -> Viterbi -> NRZ-M -> synchronizer -> derandomizer -> Reed-Solomon -> verdict
//! ```
//!
//! Nothing feeds back: the aligner finds pairing, puncture phase and QPSK mapping from the encoded
//! marker before decoding, so one Viterbi decoder serves, and a lone frame is not missed.
//!
//! Each stage is written for one symbol or one bit. Its state is public so that other [`Parts`] can
//! take it over many at once.

pub mod aligner;
pub mod bits;
mod checker;
pub mod detector;
mod marker_search;
pub mod report;
mod settings;
pub mod synchronizer;

use bits::Bits;
use checker::Checker;
use detector::Detector;
pub use marker_search::{Hypothesis, MarkerSearch, Pattern};
pub use settings::{ReceiverSettings, SyncRules};
use synchronizer::{Codeblock, Synchronizer};

use crate::links::Stage;
use crate::parts::{Parts, Plain};
use crate::stream::{Error, Frame, Receiver};

/// Symbols taken through all stages at once, which bounds the memory between them. The
/// Viterbi decoder is faster on a long batch, and the other stages on one that fits the cache.
const BATCH: usize = 8192;
const VITERBI_BATCH: usize = 65536;

/// Turns soft channel symbols into transfer frames.
#[derive(Debug)]
pub struct TmReceiver {
    settings: ReceiverSettings,
    parts: &'static dyn Parts,
    detector: Box<dyn Stage<[i8], Bits>>,
    synchronizer: Box<dyn Stage<Bits, Vec<Codeblock>>>,
    checker: Checker,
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
        Self {
            settings: settings.clone(),
            parts,
            detector: parts.detector(Detector::new(settings, parts)),
            synchronizer: parts.bit_synchronizer(Synchronizer::new(settings)),
            checker: Checker::new(settings, parts),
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
        self.detector.finish(&mut self.bits);
        self.synchronizer.push(&self.bits, &mut self.codeblocks);
        self.synchronizer.finish(&mut self.codeblocks);
        self.deliver(out);
        *self = Self::with(&self.settings, self.parts);
        Ok(())
    }
}
