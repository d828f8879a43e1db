//! The frames that would have fitted between those that were received.

use crate::links::tm::{Coding, Settings, marker};

/// Turns the positions of a link's received frames into the number that may be missing.
#[derive(Clone, Debug)]
pub struct Gaps {
    /// The channel symbols from one frame to the next.
    period: f64,
    first: Option<u64>,
    /// The frames that were received or given as missing.
    slots: u64,
}

impl Gaps {
    /// Before the first frame.
    pub fn new(link: &Settings) -> Self {
        // A punctured code's pattern may span several CADUs.
        const CADUS: u64 = 210;
        let frames_in_cadu = match link.coding() {
            Coding::SlicedLdpc { code, codewords, frame_bytes } => {
                (codewords * code.message_bytes()) as f64
                    / (marker::STANDARD.len() + frame_bytes) as f64
            }
            _ => 1.0,
        };
        let period = link.symbols_for(CADUS) as f64 / CADUS as f64 / frames_in_cadu;
        Self { period, first: None, slots: 0 }
    }

    /// The frames that may be missing just before the one whose marker starts at that symbol.
    pub fn before(&mut self, position: u64) -> u64 {
        let symbols = position.saturating_sub(*self.first.get_or_insert(position));
        let lost = ((symbols as f64 / self.period).round() as u64).saturating_sub(self.slots);
        self.slots += lost + 1;
        lost
    }
}
