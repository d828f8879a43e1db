//! The receiving end of turbo and LDPC links.
//!
//! ```text
//! symbols -> soft synchronizer -> derandomizer -> decoder -> deframer (sliced only) -> verdict
//! ```

pub mod correlator;
mod deframer;
mod report;
pub mod rules;
mod settings;
pub mod synchronizer;
mod traces;

use deframer::Deframer;
use report::Decoded;
pub use report::Effort;
pub use settings::{BlockReceiverSettings, Decoding};
use synchronizer::{Codeword, Synchronizer};
use traces::Traces;

use super::Coding;
use super::receiver::report::Found;
use super::verdict::{Behind, Code, Evidence};
use crate::codes::{ldpc, turbo};
use crate::links::Stage;
use crate::parts::{Parts, Plain};
use crate::stream::{Error, Frame, Receiver};

/// Symbols synchronized at once, which bounds the codewords that wait.
const BATCH: usize = 8192;

enum Decoder {
    Turbo(turbo::Decoder),
    Ldpc(ldpc::Decoder, ldpc::LdpcCode),
}

impl Decoder {
    fn new(settings: &BlockReceiverSettings, parts: &dyn Parts) -> Self {
        match (settings.decoding(), settings.is_fixed_point()) {
            (Decoding::Turbo(decoder), false) => Self::Turbo(parts.turbo(decoder)),
            (Decoding::Turbo(decoder), true) => Self::Turbo(turbo::Decoder::fixed_point(decoder)),
            (Decoding::Ldpc(decoder), false) => Self::Ldpc(parts.ldpc(decoder), decoder.code()),
            (Decoding::Ldpc(decoder), true) => {
                Self::Ldpc(ldpc::Decoder::fixed_point(decoder), decoder.code())
            }
        }
    }

    fn decode(&mut self, codeword: &Codeword) -> Decoded {
        let mut data = Vec::new();
        let (passed, effort, traces) = match self {
            Self::Turbo(decoder) => {
                let outcome = decoder.decode(&codeword.symbols, &mut data);
                let effort =
                    Effort { iterations: outcome.iterations, confidence: outcome.confidence };
                (outcome.converged().then_some(Code::Plausible), effort, Traces::default())
            }
            Self::Ldpc(decoder, code) => {
                let outcome = decoder.decode(&codeword.symbols, &mut data);
                let effort = Effort { iterations: outcome.iterations, confidence: 0 };
                let traces = Traces::new(*code, &codeword.symbols, &data);
                (outcome.ok.then_some(Code::Passed), effort, traces)
            }
        };
        let Codeword { sighting, behind, dead, .. } = *codeword;
        let run = traces.run || traces.inverted;
        let evidence = Evidence {
            found: sighting.found,
            certain: sighting.found != Found::Flywheel || behind == Behind::InStep,
            behind,
            code: passed.unwrap_or(Code::Failed),
            corrected: run,
            run,
            dead,
        };
        Decoded { data, sighting, evidence, effort, traces }
    }
}

/// Turns soft channel symbols into transfer frames.
pub struct BlockReceiver {
    settings: BlockReceiverSettings,
    parts: &'static dyn Parts,
    synchronizer: Box<dyn Stage<[i8], Vec<Codeword>>>,
    decoder: Decoder,
    deframer: Option<Deframer>,
}

impl BlockReceiver {
    /// A receiver at the start of a stream.
    pub fn new(settings: &BlockReceiverSettings) -> Self {
        Self::with(settings, &Plain)
    }

    /// The same, built from other parts.
    pub fn with(settings: &BlockReceiverSettings, parts: &'static dyn Parts) -> Self {
        Self {
            settings: settings.clone(),
            parts,
            synchronizer: parts
                .soft_synchronizer(Synchronizer::new(settings.link(), settings.rules())),
            decoder: Decoder::new(settings, parts),
            deframer: match settings.link().coding() {
                Coding::SlicedLdpc { frame_bytes, .. } => Some(Deframer::new(frame_bytes)),
                _ => None,
            },
        }
    }

    fn take(&mut self, codeword: &Codeword, out: &mut Vec<Frame>) {
        let (mut decoded, mut frames) = (self.decoder.decode(codeword), Vec::new());
        let coasted = codeword.sighting.found == Found::Flywheel;
        match &mut self.deframer {
            // With neither a marker nor the code to show for it, nothing was sent here.
            Some(deframer) if coasted && decoded.is_spoiled() => deframer.gap(&mut frames),
            Some(deframer) => {
                let unsure = match codeword.behind {
                    Behind::InStep => false,
                    Behind::Missing => decoded.traces.inverted,
                    _ => true,
                };
                let slipped = coasted && self.settings.rules().slips_decode;
                if (unsure || slipped) && !decoded.is_spoiled() {
                    decoded.evidence.code = Code::Plausible;
                }
                deframer.push(&decoded, codeword.joint, &mut frames);
            }
            None => {
                decoded.evidence.code = decoded.code_at(decoded.data.len() - 1);
                frames.push(decoded);
            }
        }
        self.deliver(frames, out);
    }

    fn deliver(&self, frames: Vec<Decoded>, out: &mut Vec<Frame>) {
        out.extend(frames.into_iter().filter_map(|frame| frame.judged(self.settings.link())));
    }
}

impl Receiver for BlockReceiver {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        let mut codewords = Vec::new();
        for batch in symbols.chunks(BATCH) {
            self.synchronizer.push(batch, &mut codewords);
            codewords.drain(..).for_each(|codeword| self.take(&codeword, out));
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        self.push(&[0; rules::MOST_DELAY], out)?;
        let mut codewords = Vec::new();
        self.synchronizer.finish(&mut codewords);
        codewords.iter().for_each(|codeword| self.take(codeword, out));
        let fresh = Synchronizer::new(self.settings.link(), self.settings.rules());
        self.synchronizer = self.parts.soft_synchronizer(fresh);
        let mut frames = Vec::new();
        self.deframer.iter_mut().for_each(|deframer| deframer.finish(&mut frames));
        self.deliver(frames, out);
        Ok(())
    }
}
