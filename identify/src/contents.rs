//! Settles by the frames themselves what the code cannot: by CRCs, uneven bytes and counters.

use std::collections::{BTreeSet, HashMap};

use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::options::Options;

use crate::chance;
use crate::finding::counted;

/// The unevenness of bytes, in standard deviations, that random frames do not show.
const UNEVEN: f64 = 5.0;
/// A counter is looked for in so many of a frame's first bytes.
const HEADER_BYTES: usize = 10;

/// The evidence at which a CRC proves a link whose marker and length were searched for.
pub const PROVING_CRC: f64 = 44.0;

/// The frames that some settings give.
#[derive(Clone, Debug)]
pub struct Reading {
    pub options: Options,
    pub frames: Vec<Vec<u8>>,
}

/// The readings that the frames do not rule out, in their order, and what ruled out the others.
pub fn sift(mut readings: Vec<Reading>) -> (Vec<Reading>, Option<&'static str>) {
    let tries = readings.len();
    let by_crc = |frames: &[Vec<u8>]| f64::from(has_fecf(frames, tries));
    let by_bytes =
        |frames: &[Vec<u8>]| Some(unevenness(frames)).filter(|&z| z > UNEVEN).unwrap_or(0.0);
    let by_counters = |frames: &[Vec<u8>]| counting(frames) as f64;
    // Each test, the share of the best score that is as good, and what it shows.
    type Test<'a> = (&'a dyn Fn(&[Vec<u8>]) -> f64, f64, &'static str);
    let tests: [Test; 3] = [
        (&by_crc, 1.0, "the frames' CRC holds"),
        (&by_bytes, 0.5, "the frames' bytes are far from random"),
        (&by_counters, 1.0, "the frames' headers count"),
    ];
    let mut reason = None;
    for (score, share, shown) in tests {
        let scores: Vec<f64> = readings.iter().map(|reading| score(&reading.frames)).collect();
        let least = share * scores.iter().copied().fold(0.0, f64::max);
        reason = reason.or(scores.iter().any(|&score| score < least).then_some(shown));
        let mut scores = scores.into_iter();
        readings.retain(|_| scores.next().is_some_and(|score| score >= least));
    }
    (readings, reason)
}

/// How much sense frames make, from the least to the most. It tells readings apart that a code cannot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sense {
    /// Their CRC holds.
    pub is_sealed: bool,
    /// They have a standard's headers, which count.
    pub has_headers: bool,
    /// Some early byte counts.
    pub counts: bool,
    /// Their bytes are far from random.
    pub is_uneven: bool,
}

impl Sense {
    pub(crate) fn of(frames: &[Vec<u8>]) -> Self {
        Self {
            is_sealed: crc_evidence(frames) >= PROVING_CRC,
            has_headers: counted_headers(frames).is_some_and(|(_, steps)| steps >= 2),
            counts: counting(frames) > 0,
            is_uneven: unevenness(frames) > UNEVEN,
        }
    }
}

/// The frames that end with their Frame Error Control Field.
pub fn sealed(frames: &[Vec<u8>]) -> usize {
    frames.iter().filter(|frame| is_sealed(frame)).count()
}

/// Whether a frame ends with its Frame Error Control Field.
pub fn is_sealed(frame: &[u8]) -> bool {
    frame.len() > 2 && FRAME_CRC.holds(frame)
}

/// The lengths at which the start of `bytes` ends with its Frame Error Control Field.
pub fn sealed_lengths(bytes: &[u8]) -> impl Iterator<Item = usize> {
    // A CRC of one byte starts from the preset, all ones, which the two constants take out again.
    let step = |register: &mut u16, &byte: &u8| {
        let [high, low] = register.to_be_bytes();
        let shifted = FRAME_CRC.of(&[high ^ byte ^ 0xFF]) as u16 ^ 0xFF00;
        *register = shifted ^ u16::from(low) << 8;
        Some(*register)
    };
    let registers = bytes.iter().scan(u16::MAX, step).zip(1..);
    registers.filter(|&(register, length)| register == 0 && length > 2).map(|(_, length)| length)
}

/// Whether more of the frames have a right CRC than chance gives one of so many `tries`.
pub fn has_fecf(frames: &[Vec<u8>], tries: usize) -> bool {
    crc_evidence(frames) - chance::among(tries) >= 10.0
}

/// The evidence of the CRCs that hold. A frame that comes again counts once.
pub fn crc_evidence(frames: &[Vec<u8>]) -> f64 {
    let distinct: BTreeSet<&Vec<u8>> = frames.iter().collect();
    let sealed = distinct.iter().filter(|frame| is_sealed(frame)).count();
    16.0 * sealed as f64 - chance::placing(sealed, distinct.len())
}

/// How much more often a frame's bytes, or the steps between them, are equal than random ones.
///
/// It is the mean over the frames, in standard deviations of one frame, so that a frame that is
/// sent again and again proves no more than it does once.
fn unevenness(frames: &[Vec<u8>]) -> f64 {
    fn excess(bytes: impl ExactSizeIterator<Item = u8>) -> f64 {
        let expected = (bytes.len() * bytes.len().saturating_sub(1)) as f64 / 512.0;
        let (mut counts, mut pairs) = ([0_usize; 256], 0);
        for byte in bytes {
            pairs += counts[usize::from(byte)];
            counts[usize::from(byte)] += 1;
        }
        (pairs as f64 - expected) / (expected + 2.0).sqrt()
    }
    let of_frame = |frame: &Vec<u8>| {
        let steps = frame.windows(2).map(|pair| pair[1].wrapping_sub(pair[0]));
        excess(frame.iter().copied()).max(excess(steps))
    };
    frames.iter().map(of_frame).sum::<f64>() / frames.len().max(1) as f64
}

/// The standard and the spacecraft that a transfer frame's header names.
type Sender = (&'static str, u16);

/// A header's sender, the channel that it counts frames on, and the low byte of the count.
fn header(frame: &[u8]) -> Option<(Sender, u8, u8)> {
    let &[a, b, c, d, e, ..] = frame else { return None };
    let first = u16::from_be_bytes([a, b]);
    match a >> 6 {
        0 => Some((("TM", first >> 4), 0, c)),
        1 => Some((("AOS", first >> 6 & 0xFF), b & 0x3F, e)),
        3 if a >> 4 == 0xC => {
            let identifiers = u32::from_be_bytes([a, b, c, d]);
            let count_bytes = usize::from(*frame.get(6)? & 7);
            let count = frame.get(6 + count_bytes).filter(|_| count_bytes > 0)?;
            Some((("USLP", (identifiers >> 12) as u16), (identifiers >> 5) as u8 & 0x3F, *count))
        }
        _ => None,
    }
}

/// The frames whose header counts on from their channel's last, if most do, and a sender of theirs.
pub fn counted_headers(frames: &[Vec<u8>]) -> Option<(Sender, usize)> {
    let (mut last, mut steps, mut sender) = (HashMap::new(), 0, None);
    for (from, channel, count) in frames.iter().filter_map(|frame| header(frame)) {
        if last.insert((from, channel), count) == Some(count.wrapping_sub(1)) {
            (steps, sender) = (steps + 1, Some(from));
        }
    }
    Some((sender?, steps)).filter(|_| 5 * steps >= 3 * (frames.len() - 1))
}

/// How well the frames count, in a standard's header or in any early byte; 0 if it may be chance.
fn counting(frames: &[Vec<u8>]) -> usize {
    let steps_at = |at: usize| {
        let rises = |pair: &&[Vec<u8>]| {
            pair[0].get(at).zip(pair[1].get(at)).is_some_and(|(a, b)| a.wrapping_add(1) == *b)
        };
        frames.windows(2).filter(rises).count()
    };
    let anywhere = (0..HEADER_BYTES).map(steps_at).max().unwrap_or(0);
    let score = anywhere + counted_headers(frames).map_or(0, |(_, steps)| 2 * steps);
    if score >= 3 && 3 * score >= frames.len() { score } else { 0 }
}

/// What the headers say, if they are those of transfer frames.
pub fn describe_headers(frames: &[Vec<u8>]) -> Option<String> {
    let ((standard, spacecraft), steps) = counted_headers(frames)?;
    Some(format!(
        "the headers are those of {standard} frames of spacecraft {spacecraft}; \
         the frame count rises by one {} in {}",
        counted(steps, "time"),
        counted(frames.len(), "frame")
    ))
}
