//! A built core, seen from its pins.

use crate::interface::Wire;
use crate::netlist::{Error, Netlist};
use crate::port::{self, Core, Port};

/// A core built for its settings, with the ports that its export shows.
pub struct Design {
    /// The hardware.
    pub core: Box<dyn Core>,
    /// Those of the core's ports that these settings have, at their widths. Another input is 0.
    pub ports: Vec<Port>,
    /// What is done to its netlist against upsets, before that is printed.
    pub hardening: Option<Hardening>,
}

/// How a design is protected against upsets. Its memories always are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hardening {
    /// Whether its registers and their logic are there three times.
    pub triplicates: bool,
    /// What becomes of its output after a word that cannot be corrected.
    pub spoiling: Spoiling,
    /// Whether it sends idle data in which no frame ends. It must then store each frame whole.
    pub idles_without_frames: bool,
    /// What else holds for its output with a `tuser`, if that delivers commands.
    pub commands: Option<Commands>,
    /// How it empties a buffer in which it could lose its place for good.
    pub emptying: Option<Emptying>,
}

/// A state that a block is put in when its buffer gives a word that cannot be corrected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Emptying {
    /// The buffer's memory, by its path within the block.
    pub memory: &'static str,
    /// The register of the state, likewise.
    pub register: &'static str,
    /// The state's code.
    pub state: u128,
}

/// Commands are few, so spoiling must not wait for more of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Commands {
    /// The most clocks without a beat until all that the core holds has left.
    pub pauses: usize,
    /// Registers, by the ends of their paths, and the values at which they are held meanwhile so that
    /// the core drops what is not yet whole.
    pub held: &'static [(&'static str, u128)],
}

impl Hardening {
    /// The name of the part that counts upsets and asks for one to be injected.
    pub const MONITOR: &str = "upset_monitor";
}

/// How an output stream is kept from passing as good. Unless that is `Nothing`, a stream that has a
/// `tuser` gets bit 0 of it set instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spoiling {
    /// Nothing in it can say that it is good, so it stays as it is.
    Nothing,
    /// A pseudo-random sequence is added, so that no check holds.
    Noise,
    /// Each beat becomes this byte.
    Fill(u8),
}

impl Design {
    /// A design that shows every port of `core`.
    pub fn new(core: impl Core + 'static) -> Self {
        let ports = port::in_export_order(&core);
        Self { ports, core: Box::new(core), hardening: None }
    }

    /// Shows only the low `bits` bits of a port. With 0 bits the port is left out.
    #[must_use]
    pub fn narrow(mut self, name: &str, bits: usize) -> Self {
        let port = self.port_mut(name);
        assert!(bits <= port.bits, "{name} has no {bits} bits");
        port.bits = bits;
        self.ports.retain(|port| port.bits > 0);
        self
    }

    /// Leaves out ports that these settings do not have.
    #[must_use]
    pub fn without(self, names: &[&str]) -> Self {
        names.iter().fold(self, |design, name| design.narrow(name, 0))
    }

    /// Widens each `tdata` of the export to whole bytes.
    #[must_use]
    pub fn with_padded_tdata(mut self) -> Self {
        let is_data = |port: &&mut Port| Wire::of(&port.name).is_some_and(|w| w.name == "tdata");
        for port in self.ports.iter_mut().filter(is_data).filter(|port| port.bits % 8 > 0) {
            port.padding = 8 - port.bits % 8;
            let (top, low) = (port.outer_bits() - 1, port.bits);
            let padding = if port.is_input { "ignored" } else { "0" };
            port.meaning += &format!("; bits {top}:{low} are {padding}");
        }
        self
    }

    /// Says what a port means in this core.
    #[must_use]
    pub fn describe(mut self, name: &str, meaning: &str) -> Self {
        meaning.clone_into(&mut self.port_mut(name).meaning);
        self
    }

    /// Its netlist.
    pub fn netlist(&self) -> Result<Netlist, Error> {
        Netlist::new(self.core.as_ref(), &self.ports)
    }

    /// The clock inputs of its export, which [`Self::ports`] leaves out. `m_axis` runs on the last.
    pub fn clocks(&self) -> &'static [&'static str] {
        if self.core.has_output_clock() { &["aclk", "m_aclk"] } else { &["aclk"] }
    }

    /// The port of that name.
    pub fn port(&self, name: &str) -> Option<&Port> {
        self.ports.iter().find(|port| port.name == name)
    }

    fn port_mut(&mut self, name: &str) -> &mut Port {
        let port = self.ports.iter_mut().find(|port| port.name == name);
        port.unwrap_or_else(|| panic!("the core has no port {name}"))
    }
}
