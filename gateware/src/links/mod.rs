//! The links: codes wired together and framed.

pub mod ch7;
mod correlator;
pub mod detour;
pub mod in_flight;
pub mod marker;
pub mod outlet;
pub mod pacer;
pub mod prox1;
pub mod reserve;
pub mod switchboard;
pub mod tc;
pub mod tm;
pub(crate) mod wide_ports;
