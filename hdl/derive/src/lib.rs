//! The derives of `spacefec-hdl`, whose prelude exports them.

mod fields;
mod packed;
mod parts;
mod ports;

use proc_macro::TokenStream;
use syn::{DeriveInput, parse_macro_input};

/// Beside `LogicBlock`: clocks a block's parts, offers `parts!` to build it, and gives the netlist
/// its doc comments.
///
/// Every part with a `clock` follows the block's own, and every register keeps its value, unless
/// `update` says otherwise.
#[proc_macro_derive(Parts)]
pub fn derive_parts(input: TokenStream) -> TokenStream {
    parts::derive(&parse_macro_input!(input as DeriveInput)).into()
}

/// Makes a block's `pub` fields the ports of an export, and their doc comments the meanings.
///
/// In a stream's comment, a paragraph that starts with `` `tuser`: `` is about that wire.
#[proc_macro_derive(Core)]
pub fn derive_core(input: TokenStream) -> TokenStream {
    ports::core(&parse_macro_input!(input as DeriveInput)).into()
}

/// Lets a `LogicInterface` be a group of a core's ports, each named after the group and itself.
#[proc_macro_derive(Ports)]
pub fn derive_ports(input: TokenStream) -> TokenStream {
    ports::group(&parse_macro_input!(input as DeriveInput)).into()
}

/// Lets a signal, a register or a memory's word hold a struct, with its first field lowest. On an
/// enum that derives `LogicState`, lets it be such a field or be cast to a word.
#[proc_macro_derive(Packed)]
pub fn derive_packed(input: TokenStream) -> TokenStream {
    packed::derive(&parse_macro_input!(input as DeriveInput)).into()
}

/// `Self` with the fields given, and those in the leading brackets that are not at their defaults.
#[doc(hidden)]
#[proc_macro]
pub fn with_defaults(input: TokenStream) -> TokenStream {
    parse_macro_input!(input as parts::Literal).completed().into()
}
