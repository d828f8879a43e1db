//! Prints a rust-hdl design as one Verilog-2005 file.
//!
//! rust-hdl's own printer copies Rust expressions into Verilog, whose rules of width and
//! precedence differ, so a core can simulate one way and export another. This one takes the same
//! syntax tree from `#[hdl_gen]`, gives every expression its Rust width, folds the constants and
//! writes each signal as one continuous assignment. A latch or an undriven signal is an error.

mod elaborate;
mod encoding;
mod graph;
mod hierarchy;
mod module;
mod nets;
mod syntax;

pub use syntax::{check_module_name, declaration, literal};
pub(crate) use syntax::{low_bits, number, padded};

use crate::design::Design;

/// A fault in a core's description that only printing can find.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot write {block} as Verilog: {cause}")]
pub struct Error {
    block: String,
    cause: String,
}

/// The modules of `design`, the top one called `name` and every other prefixed with it.
///
/// `name` must have passed [`check_module_name`].
pub fn print(design: &Design, name: &str) -> Result<String, Error> {
    let mut library = module::Library::new(name);
    let core = library.add(&hierarchy::scan("core", design.core.as_ref()), "core")?;
    Ok(format!(
        "`timescale 1ns / 1ps\n`default_nettype none\n\
         // One file holds all modules, and words are cut to the widths that the settings need.\n\
         /* verilator lint_off DECLFILENAME */\n/* verilator lint_off UNUSED */\n\n\
         {}{}\n/* verilator lint_on UNUSED */\n/* verilator lint_on DECLFILENAME */\n\
         `default_nettype wire\n",
        top(design, name, &core),
        library.text()
    ))
}

/// The module that users instantiate: the core behind AXI's clock and reset and its shown ports.
fn top(design: &Design, name: &str, core: &str) -> String {
    let mut header = vec!["input  wire aclk".to_owned(), "input  wire aresetn".to_owned()];
    let mut connections = vec![".clk(aclk)".to_owned(), ".rst(~aresetn)".to_owned()];
    if design.core.has_output_clock() {
        header.push("input  wire m_aclk".to_owned());
        connections.extend([".m_clk(m_aclk)".to_owned(), ".m_rst(1'b0)".to_owned()]);
    }
    header.extend(design.ports.iter().map(|port| {
        let kind = if port.is_input { "input  wire" } else { "output wire" };
        declaration(kind, port.bits, &port.name)
    }));
    let mut body = String::new();
    for port in design.core.ports() {
        let shown = design.port(&port.name).map_or(0, |shown| shown.bits);
        let net = match (shown, port.is_input) {
            (0, true) => literal(port.bits, 0),
            (_, true) => padded(&port.name, shown, port.bits),
            _ if shown == port.bits => port.name.clone(),
            _ => {
                let net = format!("whole_{}", port.name);
                body += &format!("    {};\n", declaration("wire", port.bits, &net));
                if shown > 0 {
                    body += &format!(
                        "    assign {} = {};\n",
                        port.name,
                        low_bits(&net, port.bits, shown)
                    );
                }
                net
            }
        };
        connections.push(format!(".{}({net})", syntax::identifier(&port.name)));
    }
    format!(
        "module {name} (\n    {}\n);\n{body}    {core} u_core (\n        {}\n    );\nendmodule\n",
        header.join(",\n    "),
        connections.join(",\n        ")
    )
}
