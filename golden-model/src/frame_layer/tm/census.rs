//! The frames that came on each virtual channel, and those that its count shows to be missing.

use std::collections::BTreeMap;

use super::Header;

/// The virtual channels that are counted.
const MOST_CHANNELS: usize = 256;
/// The frames within which a count may come back from a jump.
const DETOUR_FRAMES: u64 = 16;

/// What is known of one virtual channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tally {
    /// The frames that came.
    pub frames: u64,
    /// The counts that were skipped. A repeat or a jump back skips none.
    pub missing: u64,
    /// Whether a gap was long enough to hide whole turns of the count.
    pub may_miss_more: bool,
    count: u64,
    /// All frames that may have been lost before its last.
    lost: u64,
    jump: Option<Jump>,
}

/// The last step of a count that was not by one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Jump {
    /// The count before it.
    from: u64,
    /// The counts that it skipped, taken as a step forward.
    gap: u64,
    /// What it added to the missing frames.
    missing: u64,
    /// The frames that had come by then.
    frames: u64,
}

impl Tally {
    fn step(&mut self, header: &Header, lost: u64) {
        let (mut from, room) = (self.count, lost - self.lost);
        self.may_miss_more |= room >= header.modulus();
        let is_repeat = header.count == from && header.frames_since(from) > room;
        if header.frames_since(from) == 0 || is_repeat {
            self.jump = self.jump.filter(|jump| header.frames_since(jump.from) > 0);
            return;
        }
        // A damaged count or a few frames played again: the count goes on from before the jump.
        if let Some(jump) = self.jump.filter(|jump| self.frames - jump.frames <= DETOUR_FRAMES)
            && header.frames_since(jump.from) < header.frames_since(from).min(jump.gap)
            && header.frames_since(from) > room
        {
            (from, self.missing) = (jump.from, self.missing - jump.missing);
        }
        let gap = header.frames_since(from);
        let missing = if gap < header.modulus() / 2 || gap <= room { gap } else { 0 };
        self.missing = self.missing.saturating_add(missing);
        self.jump = Some(Jump { from, gap, missing, frames: self.frames });
    }
}

/// A [`Tally`] for each spacecraft and virtual channel.
#[derive(Clone, Debug, Default)]
pub struct Census {
    channels: BTreeMap<(usize, usize), Tally>,
    lost: u64,
}

impl Census {
    /// Says that so many frames may be missing before the next, which tells a long gap from a jump back.
    pub fn may_have_lost(&mut self, frames: u64) {
        self.lost += frames;
    }

    /// Counts a frame.
    pub fn push(&mut self, header: &Header) {
        let address = (header.spacecraft, header.channel);
        if self.channels.len() == MOST_CHANNELS && !self.channels.contains_key(&address) {
            // Damaged headers make up channels, each with a frame or two.
            let rarest = self.channels.iter().min_by_key(|(_, tally)| tally.frames);
            let rarest = rarest.map(|(address, _)| *address);
            self.channels.retain(|address, _| Some(*address) != rarest);
        }
        let tally = self.channels.entry(address).or_default();
        if tally.frames > 0 {
            tally.step(header, self.lost);
        }
        (tally.frames, tally.count, tally.lost) = (tally.frames + 1, header.count, self.lost);
    }

    /// Each spacecraft ID and virtual channel that was seen, in their order.
    pub fn channels(&self) -> &BTreeMap<(usize, usize), Tally> {
        &self.channels
    }
}
