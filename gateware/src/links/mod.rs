//! The links: codes wired together and framed.

pub mod ch7;
pub mod prox1;
pub mod tc;
pub mod tm;
