//! Reads the verdicts of a self-test.

use spacefec_model::stream::Error;

use crate::host::Session;

/// What a self-test said of its frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The frames that were received.
    pub frames: u64,
    /// Those of them that failed.
    pub failed: u64,
    /// The symbols that the receiver corrected in the others.
    pub corrected: u64,
}

/// Collects the verdicts on `frames` frames, or on fewer if the receiver stops giving any.
pub fn self_test(
    session: &mut Session,
    frames: u64,
    progress: &dyn Fn(u64),
) -> Result<Tally, Error> {
    let (mut tally, mut beats) = (Tally::default(), Vec::new());
    while tally.frames < frames && !session.is_at_rest() {
        session.exchange(&mut beats)?;
        for beat in beats.drain(..).take((frames - tally.frames) as usize) {
            tally.frames += 1;
            tally.failed += beat.user;
            tally.corrected += if beat.user == 0 { beat.data as u64 } else { 0 };
        }
        progress(tally.frames);
    }
    Ok(tally)
}
