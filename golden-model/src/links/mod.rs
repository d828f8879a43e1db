//! The links: codes wired together and framed.

pub mod bypass;
pub mod ch7;
mod channel_side;
mod ends;
mod link;
pub mod prox1;
mod stage;
pub mod tc;
pub mod tm;

pub use channel_side::{
    ChannelSide, DIVIDER, FRAME_WIDTH, SOFT_WIDE, SOFT_WIDTH, SPLIT_PHASE, SPLIT_PHASE_INPUT, WIDE,
    WIDTH,
};
pub use ends::{Receiving, Sending};
pub use link::{Link, LinkSettings, STRICT, check_strict};
pub use stage::{Crew, Stage, Worker};
