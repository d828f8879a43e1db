//! The size of a buffer that lets out only whole frames.

use spacefec_hdl::prelude::*;

/// Bytes that may still be written after `room` has fallen.
const MARGIN: usize = 8;
/// The bytes in one block RAM: a smaller buffer would save nothing.
const LEAST_BYTES: usize = 512;

/// A ring for at least one frame and a half, in which a frame is committed only once the one
/// before has left. With `frame_words` it need not wait for that.
pub fn frame_buffer(frame_bytes: usize) -> RingPlan {
    let words = (frame_bytes + frame_bytes / 2).next_power_of_two().max(LEAST_BYTES);
    RingPlan {
        words,
        fills_up: true,
        room_below: Some(words - MARGIN),
        commits: true,
        reading: Reading::Registered,
        ..RingPlan::default()
    }
}
