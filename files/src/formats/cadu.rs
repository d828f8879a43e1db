//! SatDump's `.cadu` files: records of a marker and a derandomized codeblock, parity included.
//!
//! Such a file is the channel of a simpler link, without randomizer, NRZ-M and convolutional code.
//! For turbo and sliced links that link has no code either, and the standard marker.

use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::codes::randomizer::Randomizer;
use spacefec_model::links::tm::{Coding, Settings, TmTransmitter};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::stream::{Frame, Transmitter, Verdict};
use spacefec_model::symbols::Symbols;

use super::cut::Cut;
use super::{Input, extension};

/// The most records that [`Cadu::judge`] looks at.
const JUDGED: usize = 32;

/// What a file of records holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Records {
    /// SatDump's.
    Derandomized,
    /// CADUs as they were sent, as most other ground stations store them.
    Randomized,
    /// Either, in a file named `.cadu`.
    Unclear,
}

/// The records of one telemetry link.
#[derive(Clone)]
pub struct Cadu {
    /// The link itself, and the one whose channel the records are.
    sent: Settings,
    stored: Settings,
    transmitter: TmTransmitter,
    /// What a record may start with.
    markers: Vec<Vec<u8>>,
}

impl Cadu {
    pub fn new(options: &Options) -> Result<Self, SettingsError> {
        let sent = Settings::new(options)?;
        let stored = match sent.coding() {
            Coding::Turbo(_) | Coding::SlicedLdpc { .. } => {
                Options::default().with("frame-bytes", sent.frame_bytes())
            }
            coding => coding.options().with("asm", hex::encode(sent.marker())),
        };
        let stored = Settings::new(&stored.with("fecf", sent.fecf()).with("randomizer", "none"))?;
        let mut markers = vec![stored.marker().to_vec()];
        // SatDump's LDPC decoder writes the marker as a word of its machine: 1DFCCF1A at rate 7/8.
        if matches!(sent.coding(), Coding::Ldpc(_)) {
            markers.push(stored.marker().iter().rev().copied().collect());
        }
        Ok(Self { transmitter: TmTransmitter::new(&stored), sent, stored, markers })
    }

    /// The link whose `bits` are the records.
    pub fn link(&self) -> Options {
        self.stored.options()
    }

    fn block_bytes(&self) -> usize {
        self.stored.coding().codeblock_bits() / 8
    }

    fn record_bytes(&self) -> usize {
        self.stored.marker().len() + self.block_bytes()
    }

    /// The wrong bits of the marker that `bytes` start with.
    fn marker_errors(&self, bytes: &[u8]) -> usize {
        let errors = |marker: &Vec<u8>| -> usize {
            marker.iter().zip(bytes).map(|(a, b)| (a ^ b).count_ones() as usize).sum()
        };
        self.markers.iter().map(errors).min().unwrap_or(usize::MAX)
    }

    /// Where the first marker without a wrong bit is.
    fn first_marker(&self, bytes: &[u8]) -> Option<usize> {
        bytes.windows(self.stored.marker().len()).position(|at| self.marker_errors(at) == 0)
    }

    /// Where the first record is, in a file that may start within one.
    fn first_record(&self, start: &[u8]) -> Option<usize> {
        let reach = start.len().min(self.record_bytes() + self.stored.marker().len() - 1);
        if self.is_marked(start) { Some(0) } else { self.first_marker(&start[..reach]) }
    }

    /// Whether a record starts with its marker, give or take a bit in eight.
    fn is_marked(&self, record: &[u8]) -> bool {
        self.marker_errors(record) <= self.stored.marker().len()
    }

    fn encoded(&mut self, frame: &[u8]) -> Result<Vec<u8>> {
        let mut record = Symbols::default();
        self.transmitter.push(frame, &mut record)?;
        Ok(record.bytes().to_vec())
    }

    /// The record of a frame. A bad frame gets its parity inverted, so that it never looks good.
    pub fn record(&mut self, frame: &Frame) -> Result<Vec<u8>> {
        let mut data = frame.data.clone();
        data.resize(self.stored.frame_bytes(), 0);
        let mut record = self.encoded(&data)?;
        if frame.verdict == Verdict::Bad {
            record[self.stored.marker().len() + data.len()..].iter_mut().for_each(|b| *b = !*b);
        }
        Ok(record)
    }

    /// The frames of an input's records, back to back and unchecked.
    pub fn frames(self, input: Input) -> Input {
        let (wanted, mut offset, mut record) = (self.record_bytes(), 0, Vec::new());
        let (marker_bytes, cuts) = (self.stored.marker().len(), input.cuts.clone());
        let mut follows_whole = false;
        input.translated(move |source, out| {
            let mut fill = |record: &mut Vec<u8>, length: usize| {
                source.take(length.saturating_sub(record.len()) as u64).read_to_end(record)
            };
            record.clear();
            if fill(&mut record, wanted)? == 0 {
                return Ok(false);
            }
            if offset == 0 && !self.is_marked(&record) {
                fill(&mut record, wanted + marker_bytes - 1)?;
                if let Some(first) = self.first_record(&record) {
                    cuts.warn(&format!("it starts with the last {first} bytes of a record"));
                    offset = record.drain(..first).len();
                    fill(&mut record, wanted)?;
                }
            }
            if !self.is_marked(&record) {
                bail!(
                    "the record at byte {offset} lacks its marker; this link's records have \
                     {wanted} bytes, so check its settings, or let `decode` pick out the sound ones"
                );
            }
            if record.len() < wanted {
                let cut = Cut(format!(
                    "the record at byte {offset} is cut off before its {wanted} bytes"
                ));
                return cuts.forgive::<()>(Err(cut.into()), follows_whole).map(|_| false);
            }
            out.extend(&record[marker_bytes..][..self.stored.frame_bytes()]);
            (offset, follows_whole) = (offset + wanted, true);
            Ok(true)
        })
    }

    /// An input's records with their markers in the order in which they are sent.
    pub fn upright(self, input: Input) -> Input {
        let [marker, backwards] = &self.markers[..] else { return input };
        let (marker, backwards, mut window) = (marker.clone(), backwards.clone(), Vec::new());
        let block_bytes = self.block_bytes() as u64;
        input.translated(move |source, out| {
            source.take((marker.len() - window.len()) as u64).read_to_end(&mut window)?;
            if window.len() < marker.len() {
                out.append(&mut window);
                return Ok(false);
            }
            if window == marker || window == backwards {
                window.clear();
                out.extend(&marker);
                source.take(block_bytes).read_to_end(out)?;
            } else {
                out.push(window.remove(0));
            }
            Ok(true)
        })
    }

    /// Whether the start of a file is nothing but records, of which the outer two may be cut.
    fn is_all_records(&self, start: &[u8]) -> bool {
        self.first_record(start).is_some_and(|first| {
            let fewest = if first == 0 { 1 } else { 2 };
            start.len() - first >= fewest * self.record_bytes()
                && start[first..].chunks(self.record_bytes()).all(|record| self.is_marked(record))
        })
    }

    /// The codeblocks of the first records, whatever lies between them, and the bytes they span.
    fn blocks(&self, start: &[u8]) -> (Vec<Vec<u8>>, usize) {
        let (mut blocks, mut end) = (Vec::new(), 0);
        while blocks.len() < JUDGED {
            let rest = &start[end..];
            let next = if self.is_marked(rest) { Some(0) } else { self.first_marker(rest) };
            let Some((gap, record)) =
                next.and_then(|gap| Some((gap, rest[gap..].get(..self.record_bytes())?)))
            else {
                break;
            };
            blocks.push(record[self.stored.marker().len()..].to_vec());
            end += gap + record.len();
        }
        (blocks, end)
    }

    /// Whether a file that begins with `start` is records, and nothing shows them randomized.
    pub fn is_start_of(&self, path: &Path, start: &[u8]) -> bool {
        self.is_all_records(start)
            && (self.sent.randomizer().is_none()
                || self.judge(path, start).is_some_and(|records| records != Records::Randomized))
    }

    /// What a file that begins with `start` holds, if it is records and the answer matters.
    ///
    /// At most depths the randomizer's sequence is a Reed-Solomon codeblock, so the parity holds
    /// either way, and only CRCs or the frames' contents can tell.
    pub fn judge(&self, path: &Path, start: &[u8]) -> Option<Records> {
        let has_own_code = self.sent.coding() != self.stored.coding();
        let could_be_sent = self.sent.convolutional().is_none() && self.sent.nrz().is_none();
        let Some(sequence) = self.sent.randomizer().filter(|_| !has_own_code) else {
            let matters = has_own_code || !could_be_sent;
            return (matters && self.is_all_records(start)).then_some(Records::Derandomized);
        };
        // A short marker turns up by chance in anything, but seldom.
        let (mut blocks, span) = self.blocks(start);
        if blocks.is_empty() || span > 2 * (blocks.len() + 1) * self.record_bytes() {
            return None;
        }
        let as_stored = self.plausibility(&blocks);
        let randomizer = Randomizer::new(sequence, self.block_bytes());
        blocks.iter_mut().for_each(|block| randomizer.apply(block));
        let mut scores = as_stored.into_iter().zip(self.plausibility(&blocks));
        match scores.find(|(stored, sent)| stored.abs_diff(*sent) > blocks.len() / 4) {
            Some((stored, sent)) if stored > sent => Some(Records::Derandomized),
            Some(_) => Some(Records::Randomized),
            None => {
                let likely = if could_be_sent { Records::Unclear } else { Records::Derandomized };
                (extension(path)? == "cadu").then_some(likely)
            }
        }
    }

    /// The parities and CRCs that hold; and as weaker signs, the frame counters that step by one
    /// and the frames that are far from random.
    fn plausibility(&self, blocks: &[Vec<u8>]) -> [usize; 2] {
        let (mut encoder, length) = (self.clone(), self.stored.frame_bytes());
        let checks = |block: &Vec<u8>| {
            let parity = encoder.encoded(&block[..length]).is_ok_and(|r| r.ends_with(block));
            usize::from(parity)
                + usize::from(self.stored.fecf() && FRAME_CRC.holds(&block[..length]))
        };
        let steps = |pair: &&[Vec<u8>]| match (&pair[0][..length], &pair[1][..length]) {
            // TM (version 0) counts all frames in byte 2, and AOS (1) a channel's in bytes 2 to 4.
            ([a @ 0..0x40, _, m, ..], [b, _, n, ..]) => a == b && m.wrapping_add(1) == *n,
            ([a @ 0x40..0x80, _, _, _, m, ..], [b, _, _, _, n, ..]) => {
                a == b && m.wrapping_add(1) == *n
            }
            _ => false,
        };
        let plain = blocks.iter().filter(|block| is_far_from_random(&block[..length])).count();
        [blocks.iter().map(checks).sum(), plain + blocks.windows(2).filter(steps).count()]
    }
}

/// Whether equal bytes are over twice as common as by chance, with a margin for short frames.
fn is_far_from_random(frame: &[u8]) -> bool {
    let (mut counts, mut equal_pairs) = ([0; 256], 0);
    for &byte in frame {
        equal_pairs += counts[usize::from(byte)];
        counts[usize::from(byte)] += 1;
    }
    equal_pairs > frame.len() * frame.len() / 256 + 16
}
