//! From a codeblock to a frame: derandomizer, Reed-Solomon decoder and verdict.

use std::sync::LazyLock;

use super::report;
use super::{Codeblock, ReceiverSettings};
use crate::codes::randomizer::{Lfsr, Randomizer, Sequence};
use crate::codes::reed_solomon::Correct;
use crate::links::tm::verdict::{Code, EDGE_BYTES, Evidence, Judge, RUN_BYTES};
use crate::parts::Parts;
use crate::stream::{Detail, Frame};

/// Decodes and judges codeblocks.
#[derive(Debug)]
pub(super) struct Checker {
    randomizer: Option<Randomizer>,
    /// The decoder and the length of its frames.
    reed_solomon: Option<(Box<dyn Correct>, usize)>,
    strain: Option<usize>,
    may_echo: bool,
    judge: Judge,
}

impl Checker {
    pub fn new(settings: &ReceiverSettings, parts: &dyn Parts) -> Self {
        let bytes = settings.rules().codeblock_bytes;
        Self {
            randomizer: settings.randomizer().map(|sequence| Randomizer::new(sequence, bytes)),
            reed_solomon: settings.reed_solomon().map(|c| (parts.reed_solomon(c), c.frame_bytes())),
            strain: settings.strain(),
            may_echo: settings.may_echo(),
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
            run |= self.may_echo && is_echo(&bytes);
        }
        let (found, any) = (sighting.found, corrected > Some(0));
        let evidence = Evidence { found, certain, behind, code, corrected: any, run, dead };
        let (verdict, fault) = self.judge.judge(&bytes, evidence)?;
        let mut frame = report::frame(bytes, sighting, verdict, fault);
        frame.details.extend(corrected.map(|n| (report::CORRECTED, Detail::Count(n as u64))));
        Some(frame)
    }
}

/// Whether a frame, but for its last byte, is the 255-bit sequence at any shift plus a constant.
/// That is the trace of a slip in a constant frame, however near its start.
fn is_echo(frame: &[u8]) -> bool {
    static SUCCESSORS: LazyLock<[u8; 256]> = LazyLock::new(|| {
        std::array::from_fn(|byte| {
            let mut lfsr = Lfsr::new(Sequence { start: byte as u32, ..Sequence::TM_255 });
            lfsr.next_byte();
            lfsr.next_byte()
        })
    });
    let residue = |pair: &[u8]| pair[1] ^ SUCCESSORS[usize::from(pair[0])];
    let follows = |pair: &[u8]| pair[0] != pair[1] && residue(pair) == residue(frame);
    frame[..frame.len() - 1].windows(2).all(follows)
}

fn edges(codeblock: &[u8]) -> [[u8; EDGE_BYTES]; 2] {
    [0, codeblock.len() - EDGE_BYTES].map(|start| std::array::from_fn(|i| codeblock[start + i]))
}

fn is_run((received, corrected): ([u8; EDGE_BYTES], [u8; EDGE_BYTES])) -> bool {
    received.into_iter().zip(corrected).filter(|(before, after)| before != after).count()
        >= RUN_BYTES
}
