//! The hardware that the passes add. It becomes part of the core, and is triplicated with it.

mod backlog;
mod crossing;
mod scrubber;
mod spoiler;

pub use backlog::Backlog;
pub use crossing::{CrossingChecker, EventCrossing, LevelCrossing};
pub use scrubber::Scrubber;
pub use spoiler::{Ending, Spoiler};
