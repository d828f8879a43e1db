//! Finds and checks the PLTUs in decoded bits (3.6.3 to 3.6.6).

use std::collections::VecDeque;

use crate::links::prox1::pltu::{CRC, CRC_BYTES, LENGTH_BYTES, MARKER_BITS, MARKER_WORD};
use crate::links::prox1::time_tag::{TimeTag, is_split};
use crate::links::prox1::{Code, Settings};
use crate::stream::{Detail, Frame, Verdict};

const MARKER_MASK: u32 = (1 << MARKER_BITS) - 1;

/// A received frame with all that a receiver knows of it, on every engine.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reception {
    /// The frame; of one that was cut off, all but the last four bytes that came.
    pub data: Vec<u8>,
    /// Whether it is invalid (3.6.6).
    pub bad: bool,
    /// Whether that is because the bits ended before its CRC did.
    pub cut_off: bool,
    /// Whether it came inverted.
    pub inverted: bool,
    /// Whether its marker lies in two LDPC blocks.
    pub split: bool,
    /// Its time tag.
    pub tag: TimeTag,
}

impl Reception {
    /// The frame as it is reported.
    pub fn report(self, code: Code) -> Frame {
        let verdict = if self.bad { Verdict::Bad } else { Verdict::Good };
        let mut frame = self.tag.report(self.data, verdict, code, self.split);
        frame.details.push(("inverted", Detail::Flag(self.inverted)));
        let fault = if self.cut_off { "cut-off" } else { "crc" };
        frame.details.extend(self.bad.then_some(("fault", Detail::Word(fault))));
        frame
    }
}

/// What follows a marker.
struct Candidate {
    clock: u64,
    inverted: bool,
    bytes: Vec<u8>,
}

/// Keeps the bits behind a marker until the CRC has spoken.
///
/// The search goes on behind a PLTU that holds, and behind the marker of one that does not. So a
/// marker pattern within a good frame is never looked at, and a bad frame hides nothing.
pub(super) struct Delimiter {
    settings: Settings,
    /// Whether the decoder turned these bits upright.
    turned: bool,
    /// The bits that the search has not passed, each with the clock at its end.
    bits: VecDeque<(bool, u64)>,
    /// The last bits that it has passed, their number, and their number since the last good PLTU.
    window: u32,
    passed: u64,
    fresh: usize,
    candidate: Option<Candidate>,
}

impl Delimiter {
    /// A delimiter for one unbroken run of bits.
    pub fn new(settings: Settings, turned: bool) -> Self {
        let bits = VecDeque::new();
        Self { settings, turned, bits, window: 0, passed: 0, fresh: 0, candidate: None }
    }

    /// Takes bits, each with the clock at its end, and appends the frames that are now known.
    pub fn push(&mut self, bits: impl IntoIterator<Item = (bool, u64)>, out: &mut Vec<Reception>) {
        self.bits.extend(bits);
        self.run(false, out);
    }

    /// Ends the run, and starts another.
    pub fn restart(&mut self, turned: bool, out: &mut Vec<Reception>) {
        self.run(true, out);
        *self = Self::new(self.settings, turned);
    }

    fn run(&mut self, ended: bool, out: &mut Vec<Reception>) {
        while let Some(mut candidate) = self.candidate.take().or_else(|| self.search()) {
            let whole = if self.collect(&mut candidate, LENGTH_BYTES) {
                let Some(length) = self.settings.frame_length(&candidate.bytes) else { continue };
                self.collect(&mut candidate, length + CRC_BYTES)
            } else {
                false
            };
            if !whole && !ended {
                self.candidate = Some(candidate);
                return;
            }
            if candidate.bytes.len() >= LENGTH_BYTES {
                out.push(self.judge(candidate, whole));
            }
        }
    }

    fn search(&mut self) -> Option<Candidate> {
        while let Some((one, clock)) = self.bits.pop_front() {
            self.window = (self.window << 1 | u32::from(one)) & MARKER_MASK;
            self.passed += 1;
            self.fresh = MARKER_BITS.min(self.fresh + 1);
            let inverted = self.window == MARKER_WORD ^ MARKER_MASK;
            if self.fresh == MARKER_BITS && (inverted || self.window == MARKER_WORD) {
                return Some(Candidate { clock, inverted, bytes: Vec::new() });
            }
        }
        None
    }

    /// Reads on to so many bytes, and gives whether they are there.
    fn collect(&self, candidate: &mut Candidate, bytes: usize) -> bool {
        for index in candidate.bytes.len()..bytes.min(self.bits.len() / 8) {
            let bits = self.bits.range(8 * index..8 * index + 8);
            let byte = bits.fold(0, |byte, &(one, _)| byte << 1 | u8::from(one));
            candidate.bytes.push(if candidate.inverted { !byte } else { byte });
        }
        candidate.bytes.len() >= bytes
    }

    fn judge(&mut self, candidate: Candidate, whole: bool) -> Reception {
        let Candidate { clock, inverted, mut bytes } = candidate;
        let (good, tag) = (whole && CRC.holds(&bytes), TimeTag::new(clock, &bytes, true));
        let split = is_split(self.settings.code, self.passed);
        if good {
            self.bits.drain(..8 * bytes.len());
            self.passed += 8 * bytes.len() as u64;
            self.fresh = 0;
        }
        bytes.truncate(bytes.len() - CRC_BYTES);
        let inverted = inverted != self.turned;
        Reception { data: bytes, bad: !good, cut_off: !whole, inverted, split, tag }
    }
}
