//! The signs that frames were read with the right randomizer: CRCs, counters, headers and content.

use std::collections::BTreeSet;

use crate::{chance, contents};

/// A counter is looked for in so many of a frame's first bytes.
const HEADER_BYTES: usize = 16;
/// Bytes are compared within stretches shorter than the 255 after which the sequence repeats.
const STRETCH_BYTES: usize = 223;
/// So many blank bytes in a row are padding, and so many printable ones text.
const PADDING_BYTES: usize = 16;
const TEXT_BYTES: usize = 5;
/// The steps that prove a counter, and those that do in a header whose other fields fit.
const PROVING_STEPS: usize = 12;
const PROVING_HEADER_STEPS: usize = 4;

/// How much a sign says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Weight {
    /// Blank bytes give it easily.
    Trace,
    /// Random bytes give it less than once in a hundred times.
    Hint,
    /// Random bytes give it less than once in a thousand times.
    Strong,
    /// Chance does not give it.
    Proof,
}

impl Weight {
    fn of(is_strong: bool, is_proof: bool) -> Option<Self> {
        is_strong.then_some(if is_proof { Self::Proof } else { Self::Strong })
    }
}

/// Something that wrongly derandomized frames would not show.
#[derive(Clone, Copy, Debug)]
pub struct Sign {
    pub weight: Weight,
    /// What it is, as a clause.
    pub shown: &'static str,
}

/// The first frames under one randomizer.
#[derive(Default)]
pub struct Reading {
    /// The wrong bits that a blank byte, 00 or FF, may have: none behind a code.
    noise_bits: u32,
    frames: Vec<Vec<u8>>,
    /// The different frames whose CRC holds.
    sealed: BTreeSet<Vec<u8>>,
    /// How well each frame's header fits, the worst first.
    headers: Vec<Option<Weight>>,
    printable: usize,
    uneven: Option<Weight>,
    is_padded: bool,
}

impl Reading {
    pub fn new(is_coded: bool) -> Self {
        Self { noise_bits: if is_coded { 0 } else { 2 }, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    /// Whether some frame has a run of blank bytes.
    pub fn is_padded(&self) -> bool {
        self.is_padded
    }

    pub fn push(&mut self, frame: Vec<u8>) {
        let noise_bits = self.noise_bits;
        let is_blank = |byte: &u8| byte.count_ones().min(byte.count_zeros()) <= noise_bits;
        let values = (0..=u8::MAX).filter(|byte| !is_blank(byte)).count();
        let content = |bytes: &[u8]| -> Vec<u8> {
            bytes.iter().copied().filter(|byte| !is_blank(byte)).collect()
        };
        for stretch in frame.chunks(STRETCH_BYTES).map(content) {
            let steps: Vec<u8> =
                stretch.windows(2).map(|two| two[1].wrapping_sub(two[0])).collect();
            self.uneven =
                self.uneven.max(unevenness(&stretch, values)).max(unevenness(&steps, values));
        }
        let text = content(&frame);
        let is_printable = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
        self.printable += usize::from(text.len() >= TEXT_BYTES && text.iter().all(is_printable));
        self.is_padded |= frame.split(|byte| !is_blank(byte)).any(|run| run.len() >= PADDING_BYTES);
        self.headers.push(header(&frame));
        self.headers.sort_unstable();
        self.sealed.extend(contents::is_sealed(&frame).then(|| frame.clone()));
        self.frames.push(frame);
    }

    /// The weightiest sign, given the `rival` reading of the same frames.
    pub fn sign(&self, rival: &Self) -> Option<Sign> {
        let (frames, sealed) = (self.len(), self.sealed.len());
        // Three frames in four must show these. Noise on blank bytes may be printable.
        let headed = *self.headers.get(frames / 4)?;
        let is_text = self.noise_bits == 0 && 4 * self.printable >= 3 * frames;
        let crc_bits = 16.0 * sealed as f64 - chance::placing(sealed, frames);
        let steps = contents::counted_headers(&self.frames).map_or(0, |(_, steps)| steps);
        let proving = if headed.is_some() { PROVING_HEADER_STEPS } else { PROVING_STEPS };
        let counter = (0..HEADER_BYTES).filter_map(|at| self.counter(rival, at)).max();
        // Of equal signs, the last is named.
        let signs = [
            (is_text.then_some(Weight::Hint), "the frames hold text"),
            (headed, "the frames have a standard's header"),
            (self.uneven, "the frames' bytes are far from random"),
            (counter, "the frames count"),
            (Weight::of(steps >= 2, steps >= proving), "the frames' headers count"),
            (Weight::of(sealed > 0, crc_bits > 30.0), "the frames' CRC holds"),
        ];
        let signs =
            signs.into_iter().filter_map(|(weight, shown)| Some(Sign { weight: weight?, shown }));
        signs.max_by_key(|sign| sign.weight)
    }

    /// The steps of the byte `at` from frame to frame, and the commonest of them.
    fn steps(&self, at: usize) -> Option<(Vec<u8>, u8)> {
        let step = |two: &[Vec<u8>]| Some(two[1].get(at)?.wrapping_sub(two[0][at]));
        let steps: Vec<u8> = self.frames.windows(2).map_while(step).collect();
        let commonest = *steps.iter().max_by_key(|&a| steps.iter().filter(|&b| a == b).count())?;
        Some((steps, commonest))
    }

    /// Whether the byte `at` counts. Only steps of one are a proof.
    ///
    /// A counter with a constant added bit by bit still takes many equal steps, up or down, so
    /// there must be one among them at which the `rival` stumbles.
    fn counter(&self, rival: &Self, at: usize) -> Option<Weight> {
        let ((steps, usual), (rival_steps, rival_usual)) = (self.steps(at)?, rival.steps(at)?);
        let mut even = steps.iter().zip(&rival_steps).filter(|(step, _)| **step == usual);
        let count = even.clone().count();
        let is_counter = usual != 0
            && count >= 3
            && 3 * count >= 2 * steps.len()
            && even.any(|(_, &step)| step != rival_usual);
        Weight::of(is_counter, usual == 1 && count >= PROVING_STEPS)
    }
}

/// Whether far more pairs of `bytes` are equal than among random ones with so many `values`.
fn unevenness(bytes: &[u8], values: usize) -> Option<Weight> {
    let (mut counts, mut equal) = ([0_usize; 256], 0);
    for &byte in bytes {
        equal += counts[usize::from(byte)];
        counts[usize::from(byte)] += 1;
    }
    let expected = bytes.len() * bytes.len().saturating_sub(1) / (2 * values);
    Weight::of(equal >= 2 * expected + 20, equal >= 3 * expected + 40)
}

/// How well a frame's start fits the fixed fields of a primary header: TM (CCSDS 132.0-B), AOS
/// (732.0-B) or USLP (732.1-B).
fn header(frame: &[u8]) -> Option<Weight> {
    let &[first, _, _, _, fifth, sixth, ..] = frame else { return None };
    let field = usize::from(u16::from_be_bytes([fifth, sixth]));
    let points_within = !(frame.len()..0x7FE).contains(&(field & 0x7FF));
    // In TM: the synchronization flag, the packet order flag and the segment length identifier.
    match (first >> 4, field >> 11 & 0xF) {
        (0b0000..=0b0011, 0b0011) if points_within => Some(Weight::Hint),
        (0b0000..=0b0011, 0b0000) if points_within => Some(Weight::Trace),
        (0b0100..=0b0111, _) if sixth & 0x3F == 0 => Some(Weight::Trace),
        (0b1100, _) if field + 1 == frame.len() => Some(Weight::Strong),
        _ => None,
    }
}
