//! The receiving end of turbo and LDPC links.
//!
//! ```text
//! symbols -> soft synchronizer -> derandomizer -> decoder -> deframer (sliced only) -> FECF
//! ```

mod correlator;
mod deframer;
mod report;
pub mod rules;
mod settings;
mod synchronizer;

pub use report::Decoded;
pub use settings::{BlockReceiverSettings, Decoding, SETTINGS};

use super::Coding;
use super::receiver::report::{Fault, Found};
use crate::codes::crc::FRAME_CRC;
use crate::codes::{ldpc, turbo};
use crate::stream::{Error, Frame, Receiver};
use deframer::Deframer;
use synchronizer::Codeword;
pub(crate) use synchronizer::Synchronizer;

/// Symbols synchronized at once, which bounds the codewords that wait.
const BATCH: usize = 8192;

enum Decoder {
    Turbo(turbo::Decoder),
    Ldpc(ldpc::Decoder),
}

impl Decoder {
    fn new(settings: &BlockReceiverSettings) -> Self {
        match (settings.decoding(), settings.is_fixed_point()) {
            (Decoding::Turbo(decoder), false) => Self::Turbo(turbo::Decoder::new(decoder)),
            (Decoding::Turbo(decoder), true) => Self::Turbo(turbo::Decoder::fixed_point(decoder)),
            (Decoding::Ldpc(decoder), false) => Self::Ldpc(ldpc::Decoder::new(decoder)),
            (Decoding::Ldpc(decoder), true) => Self::Ldpc(ldpc::Decoder::fixed_point(decoder)),
        }
    }

    fn decode(&mut self, codeword: &Codeword) -> Decoded {
        let mut data = Vec::new();
        let (ok, iterations, confidence) = match self {
            Self::Turbo(decoder) => {
                let outcome = decoder.decode(&codeword.symbols, &mut data);
                (outcome.converged(), outcome.iterations, outcome.confidence)
            }
            Self::Ldpc(decoder) => {
                let outcome = decoder.decode(&codeword.symbols, &mut data);
                (outcome.ok, outcome.iterations, 0)
            }
        };
        let fault = codeword.dead.then_some(Fault::Sync).or((!ok).then_some(Fault::Code));
        Decoded { data, sighting: codeword.sighting, fault, iterations, confidence }
    }
}

/// Turns soft channel symbols into transfer frames.
pub struct BlockReceiver {
    settings: BlockReceiverSettings,
    synchronizer: Synchronizer,
    decoder: Decoder,
    deframer: Option<Deframer>,
    plain: bool,
}

impl BlockReceiver {
    /// A receiver at the start of a stream.
    pub fn new(settings: &BlockReceiverSettings) -> Self {
        Self {
            settings: settings.clone(),
            synchronizer: Synchronizer::new(settings.link(), settings.rules()),
            decoder: Decoder::new(settings),
            deframer: match settings.link().coding() {
                Coding::SlicedLdpc { frame_bytes, .. } => Some(Deframer::new(frame_bytes)),
                _ => None,
            },
            plain: false,
        }
    }

    /// The same, taking every symbol singly: the reference for the fast one.
    pub fn plain(settings: &BlockReceiverSettings) -> Self {
        Self { plain: true, ..Self::new(settings) }
    }

    fn take(&mut self, codeword: &Codeword, out: &mut Vec<Frame>) {
        let decoded = self.decoder.decode(codeword);
        // With neither a marker nor the code to show for it, nothing was sent here.
        let absent = decoded.sighting.found == Found::Flywheel && decoded.fault.is_some();
        let mut frames = Vec::new();
        match &mut self.deframer {
            Some(deframer) => {
                if absent || codeword.after_gap {
                    deframer.gap(&mut frames);
                }
                if !absent {
                    deframer.push(&decoded, &mut frames);
                }
            }
            None => frames.extend((!absent).then_some(decoded)),
        }
        let link = self.settings.link();
        for mut frame in frames {
            if frame.fault.is_none() && link.fecf() && !FRAME_CRC.holds(&frame.data) {
                frame.fault = Some(Fault::Fecf);
            }
            out.push(frame.report(link));
        }
    }
}

impl Receiver for BlockReceiver {
    fn push(&mut self, symbols: &[i8], out: &mut Vec<Frame>) -> Result<(), Error> {
        let mut codewords = Vec::new();
        for batch in symbols.chunks(BATCH) {
            match self.plain {
                true => codewords.extend(batch.iter().filter_map(|&s| self.synchronizer.push(s))),
                false => self.synchronizer.push_all(batch, &mut codewords),
            }
            codewords.drain(..).for_each(|codeword| self.take(&codeword, out));
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<Frame>) -> Result<(), Error> {
        self.push(&[0; rules::MOST_DELAY], out)?;
        self.synchronizer = Synchronizer::new(self.settings.link(), self.settings.rules());
        Ok(())
    }
}
