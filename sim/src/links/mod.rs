//! The benches of the links, and their cores as link ends.

pub mod tc;
pub mod tm;
