//! The standard interfaces to which an export's ports belong, as their names show.

/// A standard's group of wires.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    /// AXI4-Stream: `s_axis_*`, `m_axis_*`, and further streams such as `s_axis_tc_*`.
    Stream,
    /// AXI4-Lite: `s_axi_*`.
    Axi4Lite,
    /// APB: `s_apb_*`.
    Apb,
    /// Wishbone: `s_wb_*`.
    Wishbone,
}

const BUSES: [(&str, Protocol); 3] =
    [("s_axi", Protocol::Axi4Lite), ("s_apb", Protocol::Apb), ("s_wb", Protocol::Wishbone)];
const STREAM_WIRES: [&str; 6] = ["tdata", "tvalid", "tready", "tlast", "tuser", "tkeep"];

/// A port as one wire of an interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wire<'a> {
    /// The interface's standard.
    pub protocol: Protocol,
    /// The interface's name, such as `s_axis`.
    pub interface: &'a str,
    /// The wire's name in the standard, such as `tdata`.
    pub name: &'a str,
}

impl<'a> Wire<'a> {
    /// What the port of that name is, unless it stands alone.
    pub fn of(port: &'a str) -> Option<Self> {
        if port.starts_with("s_axis_") || port.starts_with("m_axis_") {
            let (interface, name) = port.rsplit_once('_')?;
            let protocol = Protocol::Stream;
            return STREAM_WIRES.contains(&name).then_some(Self { protocol, interface, name });
        }
        BUSES.into_iter().find_map(|(interface, protocol)| {
            let name = port.strip_prefix(interface)?.strip_prefix('_')?;
            Some(Self { protocol, interface, name })
        })
    }
}
