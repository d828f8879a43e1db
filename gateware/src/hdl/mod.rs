//! The building blocks of every core. A core's file starts with `use crate::hdl::*`.
//!
//! `docs/writing-a-core.md` shows how they are used.

mod chain;
mod counter;
mod delay;
mod dual_clock_ram;
mod fifo;
mod frame_guard;
mod gearbox;
mod lookup;
mod memory;
mod register;
mod stream;
mod watchdog;
mod word;

pub use chain::Chain;
pub use counter::{Counter, Tally};
pub use delay::Delay;
pub use dual_clock_ram::DualClockRam;
pub use fifo::Fifo;
pub use frame_guard::FrameGuard;
pub use gearbox::{Gearbox, Regroup};
pub use lookup::{Table, XorMatrix};
pub use memory::{Ram, Rom};
pub use register::{Domain, Reg};
pub use rust_hdl_core::prelude::{
    Bits, Block, Constant, In, Local, Logic, LogicBlock, LogicInterface, LogicJoin, LogicLink,
    LogicState, Out, Signal, Synth, ToBits, TypeDescriptor, TypeKind, VCDValue, Verilog,
    VerilogLiteral, ast, block, clock, clog2, hdl_gen, logic, probe, synth, type_descriptor,
};
pub use stream::{Sink, Skid, Source};
pub use watchdog::Watchdog;
pub use word::{Int, Pin, Signed, Word, bit_cast, constant, int};

pub use crate::{core_ports, dff_setup};
