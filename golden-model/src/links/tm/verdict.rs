//! The one rule by which every telemetry receiver judges a frame.
//!
//! A code that passes does not prove that its block was aligned: Reed-Solomon codes are cyclic, LDPC
//! codes quasi-cyclic, and constant blocks are codewords. So the marker behind the block, and where
//! the corrections lie, have a say too. `docs/links/verdicts.md` gives the reasons.
//!
//! # How far a marker counts
//!
//! A marker speaks against a frame only as far as the code could hide the fault, and each code has
//! its own kind of run:
//!
//! - **Reed-Solomon**, of strength E and depth I. A marker counts as early or late up to E·I bytes
//!   from its place. A run is two corrected bytes among the block's first four or its last four. A
//!   frame that is the randomizer's own sequence plus a constant counts as having one, since a
//!   slipped constant frame decodes to that.
//! - **LDPC.** Slips decode only without a randomizer, or with the 255-bit one at rate 1/2 and 2048
//!   bytes. Flips decode only at rate 7/8. Where the fault can decode, such a marker leaves the
//!   frame `unchecked` at best, and elsewhere the marker counts as missing. A run is two of the
//!   first four bytes with half of their bits corrected or, at rate 7/8, an inversion of the two
//!   zeros that end the block.
//! - **No block code.** A marker counts as late up to 7 bits, and a run is assumed.
//!
//! An LDPC frame shows a fade if two bytes have half of their bits corrected at rate 7/8, and at
//! the other rates one such byte for every 64 check symbols.
//!
//! # Without a randomizer
//!
//! A randomizer keeps most slipped blocks from decoding, and hides the data from the synchronizer.
//! With `--randomizer none`, and in SatDump's records, the rule is applied more warily:
//!
//! - A slip of any length may decode. If the next marker is not in step, an LDPC frame is at best
//!   `unchecked`. So is a Reed-Solomon frame that holds a marker pattern, or whose own marker was
//!   due if the next comes late or the link has a convolutional code. The end of the input does not
//!   count as a missing marker.
//! - A stuck signal looks like a constant frame. Such a frame is `good` only between two sound
//!   markers and without corrections, and `bad` if its own marker is missing.
//!
//! # A sliced stream
//!
//! A frame of a sliced LDPC stream is judged by the markers among the decoded bytes. It counts as
//! having a run if it spans a codeblock that came out of step, because slices may be missing there.
//!
//! # Symbols without a signal
//!
//! A codeblock is dead, and has the fault `sync`, if too few of its bytes carry a signal. A byte
//! carries none if its channel symbols are constant or, on a randomized link, if it repeats the
//! byte before. Where constant data is sent as constant symbols, only an erased byte carries none.
//!
//! | Link | A codeblock is dead if |
//! |---|---|
//! | Reed-Solomon with a randomizer | at most 2·E·I of its bytes carry a signal, and at most half of them |
//! | Reed-Solomon without one | more than E·I of its bytes carry none |
//! | No Reed-Solomon | it has 8 bytes or more, and none carries a signal |

use super::Settings;
use super::receiver::report::{Fault, Found};
use crate::codes::crc::FRAME_CRC;
use crate::stream::Verdict;

/// The bytes at either end of a codeblock in which a run of corrections is looked for.
pub const EDGE_BYTES: usize = 4;
/// So many of them make a run.
pub const RUN_BYTES: usize = 2;

/// What the marker behind a codeblock says of it, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Behind {
    /// It came where it was due, with the same polarity and mapping.
    InStep,
    /// None came that a slip could explain: the frame is alone, the last, or in a stream with gaps.
    Missing,
    /// It broke a steady stream by coming late, and so late that a slip would have left a run.
    Late,
    /// It may be a pattern in the data, or a slip may have hidden it, and neither leaves a run.
    Unsure,
    /// It came out of step in a way that a slip can bring about without leaving a run.
    Astray,
    /// It overlaps the codeblock's end, or came where it was due in another polarity or mapping.
    Broken,
}

/// What a link's block code says of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// There is none.
    Absent,
    /// It could not decode the frame.
    Failed,
    /// It shows that a frame was sent, but cannot show that this one is right.
    Plausible,
    /// It passed with all the corrections that it can make, as some random blocks do.
    Strained,
    /// It passed.
    Passed,
}

/// All that is known of a frame besides its bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Evidence {
    /// How its own marker was found.
    pub found: Found,
    /// Whether the markers show that a frame was sent here.
    pub certain: bool,
    /// The marker behind it.
    pub behind: Behind,
    /// Its code.
    pub code: Code,
    /// Whether its code is known to have corrected anything.
    pub corrected: bool,
    /// Whether it has the trace that a slip or a flip leaves: a run of corrections at one end.
    pub run: bool,
    /// Whether too few of its symbols carried a signal.
    pub dead: bool,
}

/// What the rule needs to know of a link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Judge {
    /// Whether frames end with a CRC to check.
    pub fecf: bool,
    /// Whether a signal that is stuck at one level decodes to a constant frame.
    pub doubts_constant: bool,
}

impl Judge {
    /// The judge of the frames of `link`.
    pub fn new(link: &Settings) -> Self {
        Self { fecf: link.fecf(), doubts_constant: link.randomizer().is_none() }
    }

    /// The verdict on a frame and the fault of a bad one, unless nothing shows that one was sent.
    pub fn judge(self, frame: &[u8], evidence: Evidence) -> Option<(Verdict, Option<Fault>)> {
        let Evidence { found, certain, behind, code, corrected, run, dead } = evidence;
        let constant = self.doubts_constant && frame.iter().all(|&byte| byte == frame[0]);
        // With no marker before it either, a constant frame is a stuck signal.
        let dead = dead || (constant && found == Found::Flywheel);
        let strained = code == Code::Strained;
        let (slipped, doubted) = match behind {
            Behind::InStep => (false, constant && corrected),
            Behind::Missing => (false, run || constant || strained),
            Behind::Late => (run, constant || strained),
            Behind::Unsure => (false, true),
            Behind::Astray => (run, true),
            Behind::Broken => (true, true),
        };
        let judgement = match code {
            Code::Failed => (Verdict::Bad, Some(Fault::Code)),
            _ if self.fecf && FRAME_CRC.holds(frame) => return Some((Verdict::Good, None)),
            _ if slipped || dead => (Verdict::Bad, Some(Fault::Sync)),
            _ if self.fecf => (Verdict::Bad, Some(Fault::Fecf)),
            Code::Passed | Code::Strained if !doubted => (Verdict::Good, None),
            _ => (Verdict::Unchecked, None),
        };
        let decoded = matches!(code, Code::Passed | Code::Plausible) && judgement.1.is_none();
        (certain || decoded).then_some(judgement)
    }
}
