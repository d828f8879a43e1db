//! The benches of the links, and their cores as link ends.

pub mod ch7;
pub mod prox1;
pub mod tc;
pub mod tm;
