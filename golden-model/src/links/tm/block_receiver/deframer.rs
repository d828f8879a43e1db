//! The second synchronization of a sliced LDPC stream: frames out of the decoded slices.

use std::cmp::Ordering;

use super::Decoded;
use super::synchronizer::Joint;
use crate::links::tm::marker::STANDARD;
use crate::links::tm::receiver::report::Found;
use crate::links::tm::rivals::Rivals;
use crate::links::tm::verdict::{Behind, Code, Evidence};

/// A frame that is being collected, or that waits for the marker behind it.
#[derive(Clone, Debug)]
struct Candidate {
    frame: Decoded,
    holds_marker: bool,
}

/// Finds each frame's marker among the decoded bytes.
///
/// A frame takes the report of the codeword in which its marker ends, but for how the marker was
/// found. It fails with any codeword that it or its marker overlaps. Where a codeblock came out of
/// step, slices may be missing: a frame across that joint counts as one with a run.
#[derive(Clone, Debug)]
pub(super) struct Deframer {
    frame_bytes: usize,
    /// The bytes so far, the last four since any gap, and a bit for each whose codeword was spoiled.
    count: u64,
    window: u32,
    damaged: u8,
    /// The bytes since the last frame or gap.
    passed: usize,
    /// Whether a frame has ended since the last gap.
    locked: bool,
    /// Whether the markers in step are known to be no pattern in the data. Behind such a pattern,
    /// every frame would hold the true marker.
    proven: bool,
    rivals: Rivals,
    collecting: Option<Candidate>,
    waiting: Option<Candidate>,
}

impl Deframer {
    pub(super) fn new(frame_bytes: usize) -> Self {
        Self {
            frame_bytes,
            count: 0,
            window: 0,
            damaged: 0,
            passed: 0,
            locked: false,
            proven: false,
            rivals: Rivals::new(STANDARD.len() + frame_bytes, 0),
            collecting: None,
            waiting: None,
        }
    }

    /// Takes a slice and appends the frames that can now be judged.
    pub(super) fn push(&mut self, slice: &Decoded, joint: Joint, out: &mut Vec<Decoded>) {
        if joint == Joint::AfterLoss {
            self.gap(out);
        }
        if let Some(candidate) = &mut self.collecting {
            candidate.frame.evidence.run |= joint == Joint::OutOfStep;
        }
        // The zeros behind a stream's last frame end with their codeblock.
        if joint != Joint::Within && self.passed >= STANDARD.len() {
            self.release(Behind::Astray, out);
        }
        for (index, &byte) in slice.data.iter().enumerate() {
            let code = if slice.is_spoiled() { Code::Failed } else { slice.code_at(index) };
            self.byte(byte, code, slice, out);
        }
    }

    /// Slices are missing here.
    pub(super) fn gap(&mut self, out: &mut Vec<Decoded>) {
        self.finish(out);
        self.abandon(out);
        (self.window, self.passed, self.locked, self.proven) = (0, 0, false, false);
    }

    /// No marker will come behind the last whole frame.
    pub(super) fn finish(&mut self, out: &mut Vec<Decoded>) {
        self.release(Behind::Missing, out);
    }

    fn byte(&mut self, byte: u8, code: Code, slice: &Decoded, out: &mut Vec<Decoded>) {
        self.count += 1;
        self.window = self.window << 8 | u32::from(byte);
        self.damaged = (self.damaged << 1 | u8::from(code == Code::Failed)) & 0xF;
        let is_marker = self.window == u32::from_be_bytes(STANDARD);
        if is_marker && self.rivals.compare(self.count) == Ordering::Greater && self.abandon(out) {
            self.passed = STANDARD.len();
        }
        let found = self.collecting.is_none().then(|| self.look(is_marker)).flatten();
        self.rivals.step(self.count, is_marker, found);
        match found {
            Some(found) => self.start(found, code, slice, out),
            None => self.collect(byte, code, is_marker),
        }
    }

    /// How a frame starts behind the newest byte, if one does.
    fn look(&mut self, is_marker: bool) -> Option<Found> {
        self.passed += 1;
        match (is_marker, self.passed == STANDARD.len()) {
            (true, true) => Some(Found::Lock),
            (true, false) => Some(Found::Search),
            (false, due) => (due && self.locked && self.damaged != 0).then_some(Found::Flywheel),
        }
    }

    fn start(&mut self, found: Found, code: Code, slice: &Decoded, out: &mut Vec<Decoded>) {
        let behind = if found == Found::Lock { Behind::InStep } else { Behind::Astray };
        self.release(behind, out);
        self.proven &= found != Found::Search;
        let code = if self.damaged != 0 { Code::Failed } else { code };
        let (certain, [corrected, run, dead]) = (true, [false; 3]);
        let evidence = Evidence { found, certain, behind, code, corrected, run, dead };
        let mut frame = Decoded { data: Vec::new(), evidence, ..*slice };
        frame.sighting.found = found;
        self.collecting = Some(Candidate { frame, holds_marker: false });
    }

    fn collect(&mut self, byte: u8, code: Code, is_marker: bool) {
        let Some(Candidate { frame, holds_marker }) = &mut self.collecting else { return };
        frame.data.push(byte);
        *holds_marker |= is_marker;
        if code == Code::Failed || frame.evidence.code == Code::Passed {
            frame.evidence.code = code;
        }
        if frame.data.len() == self.frame_bytes {
            (self.waiting, self.passed, self.locked) = (self.collecting.take(), 0, true);
        }
    }

    /// Completes a frame that has begun with zeros, which makes it bad. Says whether there was one.
    fn abandon(&mut self, out: &mut Vec<Decoded>) -> bool {
        let Some(Candidate { mut frame, .. }) = self.collecting.take() else { return false };
        frame.data.resize(self.frame_bytes, 0);
        frame.evidence.behind = Behind::Broken;
        out.push(frame);
        true
    }

    fn release(&mut self, behind: Behind, out: &mut Vec<Decoded>) {
        let Some(Candidate { mut frame, holds_marker }) = self.waiting.take() else { return };
        let evidence = &mut frame.evidence;
        let in_step = behind == Behind::InStep || evidence.found == Found::Lock;
        self.proven |= in_step && !holds_marker && evidence.code != Code::Failed;
        if !self.proven && evidence.code == Code::Passed {
            evidence.code = Code::Plausible;
        }
        evidence.behind = behind;
        out.push(frame);
    }
}
