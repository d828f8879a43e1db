//! What the receiver of a turbo or LDPC link says of each frame, on every engine.

use crate::links::tm::receiver::report::{self, Fault, Found, Sighting};
use crate::links::tm::{Coding, Settings};
use crate::stream::{Detail, Frame};

/// A decoded codeword or frame.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decoded {
    /// Its bytes.
    pub data: Vec<u8>,
    /// Its marker.
    pub sighting: Sighting,
    /// The first check that it failed.
    pub fault: Option<Fault>,
    /// The iterations that the decoder began.
    pub iterations: u8,
    /// The turbo decoder's confidence.
    pub confidence: u8,
}

impl Decoded {
    /// The frame as it is reported on `link`.
    pub fn report(self, link: &Settings) -> Frame {
        let confirmed_by_code = match link.coding() {
            Coding::Ldpc(_) => true,
            // A marker that had to be searched for may be a pattern inside another frame.
            Coding::SlicedLdpc { .. } => self.sighting.found != Found::Search,
            _ => false,
        };
        let checked = confirmed_by_code || link.fecf();
        let mut frame = report::frame(self.data, self.sighting, checked, self.fault);
        frame.details.push(("iterations", Detail::Count(self.iterations.into())));
        if let Coding::Turbo(_) = link.coding() {
            frame.details.push(("confidence", Detail::Count(self.confidence.into())));
        }
        frame
    }
}
