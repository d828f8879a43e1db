//! The hardware that the passes add. It becomes part of the core, and is triplicated with it.

mod crossing;
mod scrubber;
mod spoiler;

pub use crossing::{CrossingChecker, EventCrossing, LevelCrossing};
pub use scrubber::Scrubber;
pub use spoiler::Spoiler;
