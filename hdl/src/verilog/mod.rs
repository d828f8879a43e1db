//! Prints a netlist as one Verilog-2005 file.
//!
//! Each signal is one continuous assignment. A latch is an error.

mod cells;
mod module;
mod nets;
mod syntax;
mod vivado;

pub use syntax::{check_module_name, declaration, literal};
use syntax::{low_bits, padded};

use crate::netlist::{Error, Net, Netlist};

/// The modules of `netlist`, the top one called `name` and every other prefixed with it.
///
/// `name` must have passed [`check_module_name`].
pub fn print(netlist: &Netlist, name: &str) -> Result<String, Error> {
    let mut library = module::Library::new(name);
    let core = library.add(&netlist.core, "core")?;
    Ok(format!(
        "`timescale 1ns / 1ps\n`default_nettype none\n\
         // One file holds all modules, and words are cut to the widths that the settings need.\n\
         /* verilator lint_off DECLFILENAME */\n/* verilator lint_off UNUSED */\n\n\
         {}{}\n/* verilator lint_on UNUSED */\n/* verilator lint_on DECLFILENAME */\n\
         `default_nettype wire\n",
        top(netlist, name, &core),
        library.text()
    ))
}

/// The module that users instantiate: the core behind AXI's clock and reset and its shown ports.
fn top(netlist: &Netlist, module: &str, core: &str) -> String {
    let clocks =
        ["aclk", "aresetn"].into_iter().chain(netlist.has_output_clock.then_some("m_aclk"));
    let others = netlist.ports.iter().map(|port| (&*port.name, port.is_input, port.outer_bits()));
    let declared = |(name, is_input, bits): (&str, bool, usize)| {
        let kind = if is_input { "input  wire" } else { "output wire" };
        vivado::attributes(netlist, name).unwrap_or_default() + &declaration(kind, bits, name)
    };
    let header = Vec::from_iter(clocks.map(|name| (name, true, 1)).chain(others).map(declared));
    let (mut body, mut connections) = (String::new(), Vec::new());
    for &Net { ref name, bits, is_input, .. } in &netlist.core.ports {
        let port = netlist.ports.iter().find(|port| port.name == name.trim_end_matches('_'));
        let (outer, shown) = port.map_or((name.as_str(), 0), |port| (&port.name, port.bits));
        let padded_to = port.map_or(0, |port| port.outer_bits());
        let net = match name.as_str() {
            "clk" => "aclk".to_owned(),
            "rst" => "~aresetn".to_owned(),
            "m_clk" => "m_aclk".to_owned(),
            _ if is_input && shown == 0 => literal(bits, 0),
            _ if is_input => padded(&low_bits(outer, padded_to, shown), shown, bits),
            _ if shown == bits && shown == padded_to => outer.to_owned(),
            _ => {
                let net = format!("whole_{outer}");
                body += &format!("    {};\n", declaration("wire", bits, &net));
                if shown > 0 {
                    let value = padded(&low_bits(&net, bits, shown), shown, padded_to);
                    body += &format!("    assign {outer} = {value};\n");
                }
                net
            }
        };
        connections.push(format!(".{name}({net})"));
    }
    format!(
        "module {module} (\n    {}\n);\n{body}    {core} u_core (\n        {}\n    );\nendmodule\n",
        header.join(",\n    "),
        connections.join(",\n        ")
    )
}
