//! The attributes from which Vivado infers a module's interfaces. Other tools pass over them.

use crate::interface::{Protocol, Wire};
use crate::netlist::Netlist;

/// The attributes of the top module's port of that name, if it has any. Vivado knows no Wishbone.
pub(super) fn attributes(netlist: &Netlist, port: &str) -> Option<String> {
    let signal = |kind: &str, role: &str| format!("signal:{kind}:1.0 {port} {role}");
    let (info, parameters) = match port {
        "aclk" | "m_aclk" => (signal("clock", "CLK"), Some(clocked_by(netlist, port))),
        "aresetn" | "m_aresetn" => (signal("reset", "RST"), Some("POLARITY ACTIVE_LOW".to_owned())),
        "irq" => (signal("interrupt", "INTERRUPT"), Some("SENSITIVITY LEVEL_HIGH".to_owned())),
        _ => {
            let Wire { protocol, interface, name } = Wire::of(port)?;
            let (kind, role) = (definition(protocol)?, name.to_uppercase());
            let is_lite = protocol == Protocol::Axi4Lite && name == "awaddr";
            let parameters = is_lite.then(|| "PROTOCOL AXI4LITE".to_owned());
            (format!("interface:{kind}:1.0 {interface} {role}"), parameters)
        }
    };
    let parameters =
        parameters.map(|text| format!("(* X_INTERFACE_PARAMETER = \"{text}\" *)\n    "));
    let info = format!("(* X_INTERFACE_INFO = \"xilinx.com:{info}\" *)\n    ");
    Some(info + &parameters.unwrap_or_default())
}

fn definition(protocol: Protocol) -> Option<&'static str> {
    match protocol {
        Protocol::Stream => Some("axis"),
        Protocol::Axi4Lite => Some("aximm"),
        Protocol::Apb => Some("apb"),
        Protocol::Wishbone => None,
    }
}

/// The interfaces and the reset that run on a clock.
fn clocked_by(netlist: &Netlist, clock: &str) -> String {
    let wires = netlist.ports.iter().filter_map(|port| Wire::of(&port.name));
    let mut interfaces = Vec::new();
    for Wire { protocol, interface, .. } in wires {
        let own = if netlist.has_output_clock && interface == "m_axis" { "m_aclk" } else { "aclk" };
        if own == clock && definition(protocol).is_some() && !interfaces.contains(&interface) {
            interfaces.push(interface);
        }
    }
    let reset = clock.replace("aclk", "aresetn");
    format!("ASSOCIATED_BUSIF {}, ASSOCIATED_RESET {reset}", interfaces.join(":"))
}
