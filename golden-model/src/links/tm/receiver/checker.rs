//! From a codeblock to a frame: derandomizer, Reed-Solomon decoder and FECF.

use std::sync::LazyLock;

use super::report::{self, Fault};
use super::{Codeblock, ReceiverSettings};
use crate::codes::crc::FRAME_CRC;
use crate::codes::randomizer::{Lfsr, Randomizer, Sequence};
use crate::codes::reed_solomon::Decoder;
use crate::stream::{Detail, Frame, Verdict};

/// Decodes and judges codeblocks. The default passes them on as they are.
#[derive(Clone, Debug, Default)]
pub(super) struct Checker {
    randomizer: Option<Randomizer>,
    /// The decoder and the length of its frames.
    reed_solomon: Option<(Decoder, usize)>,
    may_echo: bool,
    fecf: bool,
}

impl Checker {
    pub fn new(settings: &ReceiverSettings) -> Self {
        let (link, bytes) = (settings.link(), settings.rules().codeblock_bytes);
        Self {
            randomizer: link.randomizer().map(|sequence| Randomizer::new(sequence, bytes)),
            reed_solomon: settings.reed_solomon().map(|c| (Decoder::new(c), c.frame_bytes())),
            may_echo: settings.may_echo(),
            fecf: link.fecf(),
        }
    }

    /// The frame in `block`, unless neither the markers nor a code show that one was sent.
    pub fn check(&self, block: Codeblock) -> Option<Frame> {
        let Codeblock { mut bytes, sighting, certain, limit } = block;
        if let Some(randomizer) = &self.randomizer {
            randomizer.apply(&mut bytes);
        }
        let mut codewords = Vec::new();
        if let Some((decoder, frame_bytes)) = &self.reed_solomon {
            codewords = decoder.decode(&mut bytes);
            bytes.truncate(*frame_bytes);
        }
        let corrected: usize = codewords.iter().flatten().sum();
        let fault = if codewords.contains(&None) {
            Some(Fault::Code)
        } else if corrected >= limit || (self.may_echo && is_echo(&bytes)) {
            Some(Fault::Sync)
        } else {
            (self.fecf && !FRAME_CRC.holds(&bytes)).then_some(Fault::Fecf)
        };
        let coded = self.reed_solomon.is_some();
        let mut frame = report::frame(bytes, sighting, coded || self.fecf, fault);
        frame.details.extend(coded.then_some((report::CORRECTED, Detail::Count(corrected as u64))));
        (certain || frame.verdict == Verdict::Good).then_some(frame)
    }
}

/// Whether each byte of a frame but its last follows from the one before, as in the 255-bit
/// sequence or its inverse. A constant frame does not count.
fn is_echo(frame: &[u8]) -> bool {
    static SUCCESSORS: LazyLock<[u8; 256]> = LazyLock::new(|| {
        std::array::from_fn(|byte| {
            let mut lfsr = Lfsr::new(Sequence { start: byte as u32, ..Sequence::TM_255 });
            lfsr.next_byte();
            lfsr.next_byte()
        })
    });
    let successor = |byte: u8| SUCCESSORS[usize::from(byte)];
    let follows = |a: u8, b: u8| a != b && (b == successor(a) || !b == successor(!a));
    frame[..frame.len() - 1].windows(2).all(|pair| follows(pair[0], pair[1]))
}
