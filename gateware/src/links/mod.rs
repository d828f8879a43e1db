//! The links: codes wired together and framed.

pub mod tc;
pub mod tm;
