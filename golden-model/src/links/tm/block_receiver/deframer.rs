//! The second synchronization of a sliced LDPC stream: frames out of the decoded slices.

use super::Decoded;
use crate::links::tm::marker::STANDARD;
use crate::links::tm::receiver::report::{Fault, Found};

/// Finds each frame's marker among the decoded bytes.
///
/// A frame takes the report of the codeword in which its marker ends, but for how the marker was
/// found. It is bad if it or its marker overlaps a failed codeword.
#[derive(Clone, Debug)]
pub(super) struct Deframer {
    frame_bytes: usize,
    /// The bytes since the last frame or gap, up to a marker's length, each with its codeword's fault.
    window: Vec<(u8, Option<Fault>)>,
    /// Whether bytes have been passed over since the last frame or gap.
    searching: bool,
    /// Whether a frame has ended since the last gap.
    locked: bool,
    frame: Option<Decoded>,
}

impl Deframer {
    pub(super) fn new(frame_bytes: usize) -> Self {
        Self { frame_bytes, window: Vec::new(), searching: false, locked: false, frame: None }
    }

    /// Takes a slice and appends the frames that it completes.
    pub(super) fn push(&mut self, slice: &Decoded, out: &mut Vec<Decoded>) {
        for &byte in &slice.data {
            let Some(frame) = &mut self.frame else {
                self.look_for_marker(byte, slice);
                continue;
            };
            frame.data.push(byte);
            frame.fault = frame.fault.or(slice.fault);
            if frame.data.len() == self.frame_bytes {
                out.extend(self.frame.take());
                *self = Self { locked: true, ..Self::new(self.frame_bytes) };
            }
        }
    }

    /// Slices are missing here. A frame that has begun is completed with zeros, and is bad.
    pub(super) fn gap(&mut self, out: &mut Vec<Decoded>) {
        let begun = std::mem::replace(self, Self::new(self.frame_bytes)).frame;
        out.extend(begun.map(|mut frame| {
            frame.data.resize(self.frame_bytes, 0);
            Decoded { fault: frame.fault.or(Some(Fault::Sync)), ..frame }
        }));
    }

    fn look_for_marker(&mut self, byte: u8, slice: &Decoded) {
        self.window.push((byte, slice.fault));
        if self.window.len() < STANDARD.len() {
            return;
        }
        let damaged = self.window.iter().any(|(_, fault)| fault.is_some());
        let found = match self.window.iter().map(|&(byte, _)| byte).eq(STANDARD) {
            true if self.searching => Found::Search,
            true => Found::Lock,
            false if damaged && self.locked && !self.searching => Found::Flywheel,
            false => {
                self.window.remove(0);
                self.searching = true;
                return;
            }
        };
        let mut frame =
            Decoded { data: Vec::new(), fault: damaged.then_some(Fault::Code), ..*slice };
        frame.sighting.found = found;
        self.frame = Some(frame);
    }
}
