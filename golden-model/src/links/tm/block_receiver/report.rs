//! What the receiver of a turbo or LDPC link says of each frame, on every engine.

use super::traces::Traces;
use crate::links::tm::receiver::report::{self, Sighting};
use crate::links::tm::verdict::{Behind, Code, Evidence, Judge};
use crate::links::tm::{Coding, Settings};
use crate::stream::{Detail, Frame};

/// How a codeword was decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    /// The iterations that the decoder began.
    pub iterations: u8,
    /// The turbo decoder's confidence.
    pub confidence: u8,
}

impl Effort {
    /// Adds it to the report of a frame of `link`.
    pub fn report(self, mut frame: Frame, link: &Settings) -> Frame {
        frame.details.push(("iterations", Detail::Count(self.iterations.into())));
        if let Coding::Turbo(_) = link.coding() {
            frame.details.push(("confidence", Detail::Count(self.confidence.into())));
        }
        frame
    }
}

/// A decoded codeword or frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    pub(super) data: Vec<u8>,
    pub(super) sighting: Sighting,
    pub(super) evidence: Evidence,
    pub(super) effort: Effort,
    pub(super) traces: Traces,
}

impl Decoded {
    /// Whether its bytes are known to be worthless.
    pub fn is_spoiled(&self) -> bool {
        let Evidence { code, behind, dead, .. } = self.evidence;
        code == Code::Failed || dead || (behind == Behind::Astray && self.traces.inverted)
    }

    /// What the code says of the byte at `index`.
    pub fn code_at(&self, index: usize) -> Code {
        match self.evidence.code {
            Code::Passed if self.traces.fade.is_some_and(|fade| index >= fade) => Code::Plausible,
            code => code,
        }
    }

    /// The frame as it is reported on `link`, unless nothing shows that one was sent.
    pub fn judged(self, link: &Settings) -> Option<Frame> {
        let (verdict, fault) = Judge::new(link).judge(&self.data, self.evidence)?;
        Some(self.effort.report(report::frame(self.data, self.sighting, verdict, fault), link))
    }
}
