//! SatDump's `.cadu` files: records of a marker and a derandomized codeblock, parity included.
//!
//! Such a file is the channel of a simpler link, without randomizer, NRZ-M and convolutional code.
//! For turbo and sliced links that link has no code either, and the standard marker.

use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail};
use spacefec_model::codes::crc::FRAME_CRC;
use spacefec_model::codes::randomizer::{Randomizer, Sequence};
use spacefec_model::links::tm::{Coding, Settings, TmTransmitter};
use spacefec_model::options::{Options, SettingsError};
use spacefec_model::stream::{Frame, Transmitter, Verdict};
use spacefec_model::symbols::Symbols;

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
        Ok(Self { transmitter: TmTransmitter::new(&stored), sent, stored })
    }

    /// The link whose `bits` are the records.
    pub fn link(&self) -> Options {
        self.stored.options()
    }

    /// The link whose `bits` are those of [`Self::randomized`].
    pub fn randomized_link(&self) -> Options {
        self.link().with("randomizer", 255)
    }

    fn block_bytes(&self) -> usize {
        self.stored.coding().codeblock_bits() / 8
    }

    fn record_bytes(&self) -> usize {
        self.stored.marker().len() + self.block_bytes()
    }

    /// The wrong bits of the marker that `bytes` start with.
    fn marker_errors(&self, bytes: &[u8]) -> usize {
        self.stored.marker().iter().zip(bytes).map(|(a, b)| (a ^ b).count_ones() as usize).sum()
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
        input.translated(move |source, out| {
            record.clear();
            let found = source.take(wanted as u64).read_to_end(&mut record)?;
            if found == 0 {
                return Ok(false);
            }
            if found < wanted || !self.is_marked(&record) {
                let fault = if found < wanted { "is cut off" } else { "lacks its marker" };
                bail!(
                    "the record at byte {offset} {fault}; this link's records have {wanted} bytes, \
                     so check its settings, or let `decode` pick out the sound ones"
                );
            }
            out.extend(&record[self.stored.marker().len()..][..self.stored.frame_bytes()]);
            offset += found;
            Ok(true)
        })
    }

    /// An input's records with the randomizer put back, since a receiver takes a constant
    /// codeblock for a dead signal. What lies between records passes as it is.
    pub fn randomized(self, input: Input) -> Input {
        let randomizer = Randomizer::new(Sequence::TM_255, self.block_bytes());
        let (marker_bytes, mut window, mut is_due) = (self.stored.marker().len(), Vec::new(), true);
        input.translated(move |source, out| {
            source.take((marker_bytes - window.len()) as u64).read_to_end(&mut window)?;
            if window.len() < marker_bytes {
                out.append(&mut window);
                return Ok(false);
            }
            is_due = self.marker_errors(&window) == 0 || (is_due && self.is_marked(&window));
            if is_due {
                out.append(&mut window);
                source.take(self.block_bytes() as u64).read_to_end(out)?;
                randomizer.apply(&mut out[marker_bytes..]);
            } else {
                out.push(window.remove(0));
            }
            Ok(true)
        })
    }

    /// The codeblocks of the first records, if the start of a file is nothing but records.
    fn blocks(&self, start: &[u8]) -> Option<Vec<Vec<u8>>> {
        let records = || start.chunks(self.record_bytes()).take(JUDGED);
        let whole = records().filter(|record| record.len() == self.record_bytes());
        let blocks: Vec<_> = whole.map(|r| r[self.stored.marker().len()..].to_vec()).collect();
        (!blocks.is_empty() && records().all(|record| self.is_marked(record))).then_some(blocks)
    }

    /// Whether a file that begins with `start` holds records that are surely not randomized.
    pub fn is_start_of(&self, path: &Path, start: &[u8]) -> bool {
        self.blocks(start).is_some()
            && (self.sent.randomizer().is_none()
                || self.judge(path, start) == Some(Records::Derandomized))
    }

    /// What a file that begins with `start` holds, if it is records and the answer matters.
    ///
    /// At most depths the randomizer's sequence is a Reed-Solomon codeblock, so the parity holds
    /// either way, and only CRCs or frame counters can tell.
    pub fn judge(&self, path: &Path, start: &[u8]) -> Option<Records> {
        let mut blocks = self.blocks(start)?;
        let has_own_code = self.sent.coding() != self.stored.coding();
        let could_be_sent = self.sent.convolutional().is_none() && !self.sent.nrz_m();
        let Some(sequence) = self.sent.randomizer().filter(|_| !has_own_code) else {
            return (has_own_code || !could_be_sent).then_some(Records::Derandomized);
        };
        let as_stored = self.plausibility(&blocks);
        let randomizer = Randomizer::new(sequence, self.block_bytes());
        blocks.iter_mut().for_each(|block| randomizer.apply(block));
        let (as_sent, margin) = (self.plausibility(&blocks), blocks.len() / 4);
        if as_stored > as_sent + margin {
            Some(Records::Derandomized)
        } else if as_sent > as_stored + margin {
            Some(Records::Randomized)
        } else {
            let likely = if could_be_sent { Records::Unclear } else { Records::Derandomized };
            (extension(path)? == "cadu").then_some(likely)
        }
    }

    /// The parities and CRCs that hold, and the frame counters that step by one.
    fn plausibility(&self, blocks: &[Vec<u8>]) -> usize {
        /// Among fewer frames a counter may step by chance.
        const FEWEST_COUNTED: usize = 8;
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
        let counted = if blocks.len() < FEWEST_COUNTED { &[] } else { blocks };
        blocks.iter().map(checks).sum::<usize>() + counted.windows(2).filter(steps).count()
    }
}
