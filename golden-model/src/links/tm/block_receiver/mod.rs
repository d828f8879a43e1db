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
pub use report::{Decoded, Effort};
pub use settings::{BlockReceiverSettings, Decoding};
use synchronizer::{Codeword, Joint, Synchronizer};
use traces::Traces;

use super::Coding;
use super::receiver::report::Found;
use super::verdict::{Behind, Code, Evidence};
use crate::codes::{ldpc, turbo};
use crate::links::{Crew, Stage, Worker};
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

fn worker(
    settings: &BlockReceiverSettings,
    parts: &dyn Parts,
) -> Worker<Codeword, (Decoded, Joint)> {
    let mut decoder = Decoder::new(settings, parts);
    Box::new(move |codeword| (decoder.decode(&codeword), codeword.joint))
}

/// Turns soft channel symbols into transfer frames.
pub struct BlockReceiver {
    settings: BlockReceiverSettings,
    parts: &'static dyn Parts,
    synchronizer: Box<dyn Stage<[i8], Vec<Codeword>>>,
    crew: Box<dyn Crew<Codeword, (Decoded, Joint)>>,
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
            crew: Box::new(worker(settings, parts)),
            deframer: match settings.link().coding() {
                Coding::SlicedLdpc { frame_bytes, .. } => Some(Deframer::new(frame_bytes)),
                _ => None,
            },
        }
    }

    /// Has codewords decoded, and waits for all of them if the stream `ends`.
    fn decode(&mut self, codewords: Vec<Codeword>, ends: bool, out: &mut Vec<Frame>) {
        let mut done = Vec::new();
        codewords.into_iter().for_each(|job| self.crew.push(job, &mut |result| done.push(result)));
        if ends {
            self.crew.finish(&mut |result| done.push(result));
        }
        done.into_iter().for_each(|(decoded, joint)| self.take(decoded, joint, out));
    }

    fn take(&mut self, mut decoded: Decoded, joint: Joint, out: &mut Vec<Frame>) {
        let (coasted, mut frames) = (decoded.sighting.found == Found::Flywheel, Vec::new());
        match &mut self.deframer {
            // With neither a marker nor the code to show for it, nothing was sent here.
            Some(deframer) if coasted && decoded.is_spoiled() => deframer.gap(&mut frames),
            Some(deframer) => {
                let unsure = match decoded.evidence.behind {
                    Behind::InStep => false,
                    Behind::Missing => decoded.traces.inverted,
                    _ => true,
                };
                let slipped = coasted && self.settings.rules().slips_decode;
                if (unsure || slipped) && !decoded.is_spoiled() {
                    decoded.evidence.code = Code::Plausible;
                }
                deframer.push(&decoded, joint, &mut frames);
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
        for batch in symbols.chunks(BATCH) {
            let mut codewords = Vec::new();
            self.synchronizer.push(batch, &mut codewords);
            self.decode(codewords, false, out);
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        self.push(&[0; rules::MOST_DELAY], out)?;
        let mut codewords = Vec::new();
        self.synchronizer.finish(&mut codewords);
        self.decode(codewords, true, out);
        let fresh = Synchronizer::new(self.settings.link(), self.settings.rules());
        self.synchronizer = self.parts.soft_synchronizer(fresh);
        let mut frames = Vec::new();
        self.deframer.iter_mut().for_each(|deframer| deframer.finish(&mut frames));
        self.deliver(frames, out);
        Ok(())
    }

    fn work_ahead(&mut self) {
        let hire = || worker(&self.settings, self.parts);
        self.crew = self.parts.decoders(&hire, self.settings.rules().codeword_symbols);
    }
}
