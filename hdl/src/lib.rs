//! The language in which spacefec's cores are written, and their way to Verilog.
//!
//! A core's file starts with `use spacefec_hdl::prelude::*`; `docs/internals/writing-a-core.md`
//! shows the rest. A built core becomes a [`netlist`], which passes may change, and [`verilog`]
//! prints that. This crate is internal: the stable interface is the `spacefec` crate.

// The derives name this crate.
extern crate self as spacefec_hdl;

mod blocks;
pub mod composite;
pub mod design;
pub mod interface;
pub mod netlist;
pub mod port;
mod primitives;
pub mod scope;
pub mod simulation;
mod stream;
pub mod verilog;
pub mod word;

#[doc(hidden)]
pub use spacefec_hdl_derive::with_defaults;

/// Builds a block that derives `Parts`, as in `parts!(Counter { steps: Reg::sized(4) })`.
///
/// A field that is left out takes its default, as ports, locals and most registers do. The
/// compiler asks for constants, memories, `Vec`s and the parts that need settings.
#[macro_export]
macro_rules! parts {
    ($block:ident { $($given:tt)* }) => { $block!($($given)*) };
}

/// All that a core's file needs.
pub mod prelude {
    pub use crate::blocks::*;
    pub use crate::language::*;
}

/// The prelude without the ready-made blocks, which are written in it.
mod language {
    pub use rust_hdl_core::prelude::{
        Bits, Block, Constant, In, Local, Logic, LogicBlock, LogicInterface, LogicJoin, LogicLink,
        LogicState, Out, Signal, Synth, ToBits, TypeDescriptor, TypeKind, VCDValue, Verilog,
        VerilogLiteral, ast, block, clock, clog2, hdl_gen, probe, synth, type_descriptor,
    };
    pub use spacefec_hdl_derive::{Core, Packed, Parts, Ports};

    pub use crate::parts;
    pub use crate::port::{Core, EventCount, ModeInput};
    pub use crate::primitives::*;
    pub use crate::stream::{Sink, Source, axis, logic};
    pub use crate::word::{Domain, Int, Pin, Signed, Word, bit_cast, constant, int};
}
