//! Holds any core of the catalogue, as the very Verilog that `generate` writes.

use spacefec_flow::export;
use spacefec_gateware::design::{Design, Port, Wires};
use spacefec_gateware::hdl::*;
use spacefec_gateware::verilog::literal;
use spacefec_model::stream::Error;

/// The status outputs that may drive `locked`, in order of preference.
const LOCKS: [&str; 2] = ["locked", "in_step"];

/// A core behind ports of one shape. Its other inputs are 0, and its other outputs are open.
///
/// In Verilog this is an instance of the core's export. In rust-hdl it runs the core's own block.
#[derive(LogicBlock)]
pub struct Socket {
    /// The clock and reset.
    pub clock: Signal<In, Domain>,
    /// The core's input.
    pub s_axis: Sink<32>,
    /// Its `flush`, if it has one.
    pub flush: Signal<In, bool>,
    /// Its output, with zeros above its width.
    pub m_axis: Source<32>,
    /// Its `m_axis_tuser`, or 0.
    pub m_axis_tuser: Signal<Out, Word<64>>,
    /// Whether it is in lock; 0 if it cannot say.
    pub locked: Signal<Out, bool>,
    _design: Design,
    _module: String,
    /// The side inputs and the side outputs of the block, shown or not, and room for their values.
    _sides: [Vec<Port>; 2],
    _values: Vec<u64>,
}

impl Socket {
    /// A socket for the module `module`, whose Verilog is appended to `exports`.
    pub fn new(design: Design, module: &str, exports: &mut String) -> Result<Self, Error> {
        *exports += &export::print(&design, module)?;
        let is_stream = |port: &Port| {
            let wire = port.name.strip_prefix("s_axis_").or(port.name.strip_prefix("m_axis_"));
            wire.is_some_and(|wire| ["tdata", "tvalid", "tready", "tlast"].contains(&wire))
        };
        let sides = design.core.ports().into_iter().filter(|port| !is_stream(port));
        let (inputs, outputs): (Vec<Port>, Vec<Port>) = sides.partition(|port| port.is_input);
        Ok(Self {
            clock: Signal::default(),
            s_axis: Sink::default(),
            flush: Signal::default(),
            m_axis: Source::default(),
            m_axis_tuser: Signal::default(),
            locked: Signal::default(),
            _design: design,
            _module: module.to_owned(),
            _values: vec![0; inputs.len().max(outputs.len())],
            _sides: [inputs, outputs],
        })
    }

    fn bits(&self, name: &str) -> usize {
        self._design.port(name).map_or(0, |port| port.bits)
    }

    fn lock(&self) -> &'static str {
        LOCKS.into_iter().find(|name| self.bits(name) == 1).unwrap_or_default()
    }

    fn shown(&self, name: &str, value: u128) -> u128 {
        value & ((1 << self.bits(name)) - 1)
    }

    fn side_output(&self, name: &str) -> u128 {
        let place = self._sides[1].iter().position(|port| port.name == name);
        place.map_or(0, |place| self.shown(name, self._values[place].into()))
    }
}

impl Logic for Socket {
    /// The core settles within one pass, so to its neighbours the socket is like a register.
    fn update(&mut self) {
        let wires = Wires {
            data: self.shown("s_axis_tdata", self.s_axis.tdata.val().value()),
            valid: self.s_axis.tvalid.val(),
            last: self.s_axis.tlast.val(),
            ready: self.m_axis.tready.val(),
        };
        for (value, port) in self._values.iter_mut().zip(&self._sides[0]) {
            *value = (port.name == "flush" && self.flush.val()).into();
        }
        let core = &mut self._design.core;
        core.drive_side(&self._values);
        core.drive(self.clock.val(), wires);
        core.update_all();
        while core.has_changed() {
            core.update_all();
        }
        core.sample_side(&mut self._values);
        let wires = core.sample();
        self.s_axis.tready.next = wires.ready;
        self.m_axis.tdata.next = self.shown("m_axis_tdata", wires.data).into();
        self.m_axis.tvalid.next = wires.valid;
        self.m_axis.tlast.next = wires.last;
        self.m_axis_tuser.next = self.side_output("m_axis_tuser").into();
        self.locked.next = self.side_output(self.lock()) == 1;
    }

    fn hdl(&self) -> Verilog {
        let net = |Port { name, is_input, bits, .. }: &Port| match name.as_str() {
            "s_axis_tdata" | "m_axis_tdata" | "m_axis_tuser" => format!("${name}[{}:0]", bits - 1),
            "s_axis_tvalid" | "s_axis_tready" | "s_axis_tlast" | "m_axis_tvalid"
            | "m_axis_tready" | "m_axis_tlast" | "flush" => format!("${name}"),
            _ if name == self.lock() => "$locked".to_owned(),
            _ if *is_input => literal(*bits, 0),
            _ => String::new(),
        };
        let mut text = format!("{} $export (\n    .aclk($clk),\n    .aresetn(~$rst)", self._module);
        for port in &self._design.ports {
            text += &format!(",\n    .{}({})", port.name, net(port));
        }
        text += "\n);";
        for (name, whole) in [("m_axis_tdata", 32), ("m_axis_tuser", 64)] {
            let bits = self.bits(name);
            if bits < whole {
                text += &format!("\nassign ${name}[{}:{bits}] = {}'h0;", whole - 1, whole - bits);
            }
        }
        if self.lock().is_empty() {
            text += "\nassign $locked = 1'b0;";
        }
        Verilog::Custom(text)
    }
}
