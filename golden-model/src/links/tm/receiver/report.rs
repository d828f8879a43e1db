//! What a telemetry receiver says of each frame, on every engine.

use crate::choices;
use crate::options::Choice;
use crate::stream::{Detail, Frame, Verdict};

choices! {
    /// The state in which the synchronizer took a frame's marker.
    pub enum Found {
        /// It was found where none was due.
        Search = "search",
        /// It came where it was due.
        Lock = "lock",
        /// It was due and too damaged to be recognised.
        Flywheel = "flywheel",
    }
}

choices! {
    /// The first check that a bad frame failed.
    pub enum Fault {
        /// A codeword could not be corrected.
        Code = "code",
        /// The codeblock was slipped, inverted or dead.
        Sync = "sync",
        /// The Frame Error Control Field is wrong.
        Fecf = "fecf",
    }
}

choices! {
    /// How a frame was decoded that one pass of Reed-Solomon could not correct.
    pub enum Recovered {
        /// By running the trellis again, with the bytes of any codewords that decoded pinned.
        Feedback = "feedback",
        /// By erasing the least sure bytes.
        Erasures = "erasures",
        /// By both.
        Both = "feedback+erasures",
    }
}

/// A frame's marker as it was received.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sighting {
    /// The index in the input of its first symbol.
    pub position: u64,
    /// How it was found.
    pub found: Found,
    /// Whether the frame came inverted.
    pub inverted: bool,
    /// Its wrong bits.
    pub errors: usize,
}

/// A frame with the details that every telemetry receiver reports.
pub fn frame(data: Vec<u8>, sighting: Sighting, verdict: Verdict, fault: Option<Fault>) -> Frame {
    // With room for a fault and what the decoder adds.
    let mut details = Vec::with_capacity(6);
    details.extend([
        ("sync", Detail::Word(Found::WORDS[sighting.found as usize])),
        ("inverted", Detail::Flag(sighting.inverted)),
        ("marker_errors", Detail::Count(sighting.errors as u64)),
    ]);
    details.extend(fault.map(|fault| ("fault", Detail::Word(Fault::WORDS[fault as usize]))));
    Frame { data, verdict, position: sighting.position, details }
}

/// The name of the detail that counts the symbols corrected in a frame's codewords.
pub const CORRECTED: &str = "corrected";
/// The name of the detail that a frame has only if it was [`Recovered`].
pub const RECOVERED: &str = "recovered";
