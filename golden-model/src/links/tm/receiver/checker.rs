//! From a codeblock to a frame: derandomizer, Reed-Solomon decoder and verdict.

use std::sync::LazyLock;

use super::history::History;
use super::recovery::Recovery;
use super::report::{self, Recovered};
use super::{Codeblock, ReceiverSettings};
use crate::codes::randomizer::{Lfsr, Randomizer, Sequence};
use crate::codes::reed_solomon::Correct;
use crate::links::tm::verdict::{Behind, Code, EDGE_BYTES, Evidence, Judge, RUN_BYTES};
use crate::options::Choice;
use crate::parts::Parts;
use crate::stream::{Detail, Frame};

/// A codeblock after one pass of the decoder.
#[derive(Debug)]
pub struct FirstPass {
    /// Its bytes are derandomized, and corrected where a codeword allowed.
    block: Codeblock,
    /// The bytes at its ends, before they were corrected.
    received: Edges,
    /// What the decoder corrected in each codeword.
    corrections: Vec<Option<usize>>,
    /// Its soft symbols, if it is worth a recovery.
    steps: Option<Vec<[i8; 2]>>,
}

type Edges = [[u8; EDGE_BYTES]; 2];

/// Decodes and judges codeblocks.
#[derive(Debug)]
pub(super) struct Checker {
    randomizer: Option<Randomizer>,
    /// The decoder and the length of its frames.
    reed_solomon: Option<(Box<dyn Correct>, usize)>,
    pub recovery: Option<Recovery>,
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
            recovery: Recovery::new(settings),
            strain: settings.strain(),
            may_echo: settings.may_echo(),
            judge: settings.judge(),
        }
    }

    /// Does what a core does, and takes from `history` and the `newest` symbols what [`Self::check`] will need.
    pub fn first_pass(&self, mut block: Codeblock, history: &History, newest: &[i8]) -> FirstPass {
        if let Some(randomizer) = &self.randomizer {
            randomizer.apply(&mut block.bytes);
        }
        let (received, corrections) = match &self.reed_solomon {
            Some((decoder, _)) => (edges(&block.bytes), decoder.decode(&mut block.bytes)),
            None => Default::default(),
        };
        // Noise gives codeblocks without end, and a recovery would hide longer slips than the
        // synchronizer looks for. So the markers must show a frame, and nothing against it.
        let is_worth = corrections.contains(&None)
            && (block.certain || corrections.iter().any(Option::is_some))
            && block.behind <= Behind::Missing
            && !block.dead;
        let bits = block.start..block.start + 8 * block.bytes.len() as u64;
        let recovery = self.recovery.as_ref().filter(|_| is_worth);
        let steps = recovery.map(|recovery| history.around(newest, bits, recovery.margin));
        FirstPass { block, received, corrections, steps }
    }

    /// The frame in a codeblock, unless neither the markers nor a code show that one was sent.
    pub fn check(&self, mut pass: FirstPass) -> Option<Frame> {
        let recovered = self.recover(&mut pass);
        let FirstPass { block, received, corrections, .. } = pass;
        let Codeblock { mut bytes, sighting, certain, behind, dead, .. } = block;
        // Without a code, nothing shows that a slip left no trace.
        let (mut code, mut run, mut corrected) = (Code::Absent, true, None);
        if let Some((_, frame_bytes)) = self.reed_solomon {
            run = self.runs(received, &bytes) > 0;
            corrected = Some(corrections.iter().flatten().sum());
            code = match corrections.contains(&None) {
                true => Code::Failed,
                false if corrected == self.strain => Code::Strained,
                false => Code::Passed,
            };
            bytes.truncate(frame_bytes);
        }
        let (found, any) = (sighting.found, corrected > Some(0));
        let evidence = Evidence { found, certain, behind, code, corrected: any, run, dead };
        let (verdict, fault) = self.judge.judge(&bytes, evidence)?;
        let mut frame = report::frame(bytes, sighting, verdict, fault);
        frame.details.extend(corrected.map(|n| (report::CORRECTED, Detail::Count(n as u64))));
        frame.details.extend(recovered.map(|how| (report::RECOVERED, Detail::Word(how.word()))));
        Some(frame)
    }

    /// Completes the corrections of a first pass, if that can be done.
    fn recover(&self, pass: &mut FirstPass) -> Option<Recovered> {
        let FirstPass { block, received, corrections, steps } = pass;
        let (recovery, steps) = self.recovery.as_ref().zip(steps.as_ref())?;
        let (bytes, how) =
            recovery.recover(&block.bytes, corrections, steps, block.sighting.inverted)?;
        // A slip leaves a run, and so does each of two flips, which the marker behind does not show.
        // Noise leaves one now and then, but erasures would let far longer ones pass.
        let bearable = usize::from(block.behind == Behind::InStep && how == Recovered::Feedback);
        if self.runs(*received, &bytes) > bearable {
            return None;
        }
        let depth = corrections.len();
        for (first, count) in corrections.iter_mut().enumerate() {
            let places = (first..bytes.len()).step_by(depth);
            *count.get_or_insert(0) += places.filter(|&at| bytes[at] != block.bytes[at]).count();
        }
        block.bytes = bytes;
        Some(how)
    }

    /// The ends of a corrected codeblock that have the trace of a slip or a flip.
    fn runs(&self, received: Edges, codeblock: &[u8]) -> usize {
        let frame = self.reed_solomon.as_ref().map_or(codeblock, |code| &codeblock[..code.1]);
        let runs = received.into_iter().zip(edges(codeblock)).filter(|&end| is_run(end)).count();
        runs.max((self.may_echo && is_echo(frame)).into())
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

fn edges(codeblock: &[u8]) -> Edges {
    [0, codeblock.len() - EDGE_BYTES].map(|start| std::array::from_fn(|i| codeblock[start + i]))
}

fn is_run((received, corrected): ([u8; EDGE_BYTES], [u8; EDGE_BYTES])) -> bool {
    received.into_iter().zip(corrected).filter(|(before, after)| before != after).count()
        >= RUN_BYTES
}
