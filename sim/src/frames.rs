//! Random frames for a core that holds them to one length.

use rand::Rng;
use spacefec_model::links::tm::Wide;

use crate::beats::{Beat, Step};
use crate::bench::Load;

/// Frames as they are offered, some with `tlast` early or late, and as the core must take them.
pub struct GuardedFrames {
    /// The input.
    pub steps: Vec<Step>,
    /// Each frame, cut or completed with zeros to its length.
    pub frames: Vec<Vec<u8>>,
    /// What the core's status must say of them.
    pub status: Vec<(&'static str, u64)>,
    /// The bits of all frames.
    pub info_bits: usize,
}

impl GuardedFrames {
    /// The frames of a load. Unless it is full, one in four has the wrong length.
    pub fn new(load: &Load, frame_bytes: usize) -> Self {
        Self::wide(load, frame_bytes, None)
    }

    /// The same in the beats of a core that may be wide.
    pub fn wide(load: &Load, frame_bytes: usize, wide: Option<Wide>) -> Self {
        let width = wide.map_or(1, |wide| wide.frame_width);
        let (mut rng, mut steps, mut frames, mut errors) = (load.rng(), Vec::new(), Vec::new(), 0);
        for _ in 0..load.frames {
            let length = match rng.gen_range(0..16) {
                _ if load.full => frame_bytes,
                0 => (frame_bytes - 1).max(1),
                1 => frame_bytes + 1,
                2 => rng.gen_range(1..=frame_bytes),
                3 => rng.gen_range(frame_bytes..=2 * frame_bytes + 40),
                _ => frame_bytes,
            };
            let mut frame = Load::bytes(&mut rng, length);
            steps.extend(Beat::wide_frame(&frame, width).map(Step::Beat));
            errors += u64::from(length != frame_bytes);
            frame.resize(frame_bytes, 0);
            frames.push(frame);
        }
        let status = vec![("length_error", errors.min(1)), ("length_errors", errors)];
        Self { steps, frames, status, info_bits: 8 * frame_bytes * load.frames }
    }
}
