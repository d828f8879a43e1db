//! A design's Verilog.

use spacefec_hdl::design::Design;
use spacefec_hdl::netlist::Netlist;
use spacefec_hdl::verilog;
use spacefec_model::stream::Error;

/// The Verilog of a design, without a header.
pub fn print(design: &Design, module: &str) -> Result<String, Error> {
    print_after(design, module, |_| {})
}

/// Like [`print()`], after a pass over its netlist.
pub fn print_after(design: &Design, module: &str, pass: fn(&mut Netlist)) -> Result<String, Error> {
    let text = design.netlist().and_then(|mut netlist| {
        if let Some(hardening) = design.hardening {
            netlist = spacefec_harden::harden(&netlist, hardening)?;
        }
        pass(&mut netlist);
        verilog::print(&netlist, module)
    });
    text.map_err(|error| Error::Engine(error.to_string()))
}
