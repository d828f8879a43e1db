//! The `spacefec` program, run as its users run it.

mod board;
mod bundle;
mod ch7;
mod channel;
mod common;
mod cores;
mod cuts;
mod formats;
mod headers;
mod identify;
mod live;
mod manual;
mod mismatch;
mod output;
mod packets;
#[path = "../../../identify/tests/identify/payloads.rs"]
mod payloads;
mod prox1;
mod python;
mod recordings;
mod rust_hdl;
mod sockets;
mod strict;
mod tc;
mod telemetry;
mod telemetry_receiver;
mod tools;
mod uplink;
mod uslp;
