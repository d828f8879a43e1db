//! From a codeblock to a frame: derandomizer, Reed-Solomon decoder and verdict.

use super::report;
use super::{Codeblock, ReceiverSettings};
use crate::codes::randomizer::Randomizer;
use crate::codes::reed_solomon::Decoder;
use crate::links::tm::verdict::{Code, EDGE_BYTES, Evidence, Judge, RUN_BYTES};
use crate::stream::{Detail, Frame};

/// Decodes and judges codeblocks.
#[derive(Clone, Debug)]
pub(super) struct Checker {
    randomizer: Option<Randomizer>,
    /// The decoder and the length of its frames.
    reed_solomon: Option<(Decoder, usize)>,
    strain: Option<usize>,
    judge: Judge,
}

impl Checker {
    pub fn new(settings: &ReceiverSettings) -> Self {
        let bytes = settings.rules().codeblock_bytes;
        Self {
            randomizer: settings.randomizer().map(|sequence| Randomizer::new(sequence, bytes)),
            reed_solomon: settings.reed_solomon().map(|c| (Decoder::new(c), c.frame_bytes())),
            strain: settings.strain(),
            judge: settings.judge(),
        }
    }

    /// The frame in `block`, unless neither the markers nor a code show that one was sent.
    pub fn check(&self, block: Codeblock) -> Option<Frame> {
        let Codeblock { mut bytes, sighting, certain, behind, dead } = block;
        if let Some(randomizer) = &self.randomizer {
            randomizer.apply(&mut bytes);
        }
        // Without a code, nothing shows that a slip left no trace.
        let (mut code, mut run, mut corrected) = (Code::Absent, true, None);
        if let Some((decoder, frame_bytes)) = &self.reed_solomon {
            let received = edges(&bytes);
            let codewords = decoder.decode(&mut bytes);
            run = received.into_iter().zip(edges(&bytes)).any(is_run);
            corrected = Some(codewords.iter().flatten().sum());
            code = match codewords.contains(&None) {
                true => Code::Failed,
                false if corrected == self.strain => Code::Strained,
                false => Code::Passed,
            };
            bytes.truncate(*frame_bytes);
        }
        let evidence = Evidence { found: sighting.found, certain, behind, code, run, dead };
        let (verdict, fault) = self.judge.judge(&bytes, evidence)?;
        let mut frame = report::frame(bytes, sighting, verdict, fault);
        frame.details.extend(corrected.map(|n| (report::CORRECTED, Detail::Count(n as u64))));
        Some(frame)
    }
}

fn edges(codeblock: &[u8]) -> [[u8; EDGE_BYTES]; 2] {
    [0, codeblock.len() - EDGE_BYTES].map(|start| std::array::from_fn(|i| codeblock[start + i]))
}

fn is_run((received, corrected): ([u8; EDGE_BYTES], [u8; EDGE_BYTES])) -> bool {
    received.into_iter().zip(corrected).filter(|(before, after)| before != after).count()
        >= RUN_BYTES
}
