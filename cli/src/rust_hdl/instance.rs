//! A core behind the fields of a user's block.

use rust_hdl_core::prelude::{Verilog, Wrapper};
use spacefec_bundle::export::{self, Export};
use spacefec_hdl::port::{Kind, Port};
use spacefec_hdl::prelude::Domain;
use spacefec_hdl::simulation::Simulation;
use spacefec_hdl::verilog::literal;
use spacefec_model::options::SettingsError;

use super::{Field, Pin};
use crate::api::{Error, Settings, illegal};

/// Without these the main streams would not move.
const HANDSHAKE: [&str; 3] = ["s_axis_tdata", "s_axis_tvalid", "m_axis_tready"];

pub struct Instance {
    simulation: Simulation,
    verilog: Wrapper,
    /// A value for `aclk`, `aresetn`, any `m_aclk`, and then for each of the core's other ports.
    pins: Vec<u128>,
    /// How many of them come before those others.
    clocks: usize,
    /// For each field its place among the pins, and whether it is an input.
    places: Vec<(usize, bool)>,
    has_started: bool,
}

impl Instance {
    pub fn new(core: &str, settings: &Settings, fields: &[Field]) -> Result<Self, Error> {
        let spec = crate::export::spec(core, settings)?;
        let design = spec.design();
        let ports = export::ports(&design);
        let places = places(core, &ports, fields).map_err(illegal)?;
        // Equal cores share their modules, and others cannot clash with them.
        let hash = crc32fast::hash(spec.options().to_string().as_bytes());
        let module = format!("{}_{hash:08x}", spec.entry().module());
        let export = Export::new(&spec, Some(&module)).map_err(Error)?;
        Ok(Self {
            verilog: wrapper(&export, &ports, fields),
            pins: vec![0; ports.len()],
            clocks: ports.len() - design.ports.len(),
            simulation: Simulation::new(design.core, &design.ports),
            places,
            has_started: false,
        })
    }

    pub fn verilog(&self) -> Verilog {
        Verilog::Wrapper(self.verilog.clone())
    }

    /// The core settles within one pass, so to its neighbours it is like a register. As in a stock
    /// `DFF`, an input that changes in the same pass as the clock counts as earlier.
    pub fn update(&mut self, fields: &mut [&mut dyn Pin]) {
        let before = self.domains();
        let mut changed = !std::mem::replace(&mut self.has_started, true);
        for (field, &(place, _)) in fields.iter().zip(&self.places).filter(|(_, place)| place.1) {
            changed |= std::mem::replace(&mut self.pins[place], field.read()) != field.read();
        }
        if !changed {
            return;
        }
        let now = self.domains();
        self.simulation.drive(&self.pins[self.clocks..]);
        self.simulation.settle_apart([0, 1].map(|n| Domain { clk: before[n].clk, ..now[n] }));
        self.simulation.settle_apart(now);
        self.simulation.sample(&mut self.pins[self.clocks..]);
        for (field, &(place, _)) in fields.iter_mut().zip(&self.places) {
            field.write(self.pins[place]);
        }
    }

    /// The clock and reset of the core, and those of `m_axis`.
    fn domains(&self) -> [Domain; 2] {
        let rst = self.pins[1] == 0;
        [0, if self.clocks > 2 { 2 } else { 0 }].map(|at| Domain { clk: self.pins[at] == 1, rst })
    }
}

/// Finds each field among the ports.
fn places(
    core: &str,
    ports: &[Port],
    fields: &[Field],
) -> Result<Vec<(usize, bool)>, SettingsError> {
    let refuse = |cause: String| {
        let all: String = ports.iter().map(|port| format!("\n    {}", declaration(port))).collect();
        SettingsError(format!("{cause}; with these settings {core} has:{all}"))
    };
    let is_needed = |port: &&Port| port.kind == Kind::Clock || HANDSHAKE.contains(&&*port.name);
    let is_missing = |port: &&Port| fields.iter().all(|field| field.name != port.name);
    if let Some(port) = ports.iter().filter(is_needed).find(is_missing) {
        return Err(refuse(format!("the block needs the field {}", port.name)));
    }
    let place = |&Field { name, is_input, bits }: &Field| match ports
        .iter()
        .enumerate()
        .find(|(_, port)| port.name == name)
    {
        Some((at, port)) if (port.is_input, port.outer_bits()) == (is_input, bits) => {
            Ok((at, is_input))
        }
        Some(_) => Err(refuse(format!("the field {name} has the wrong direction or width"))),
        None => Err(refuse(format!("the field {name} is no port"))),
    };
    fields.iter().map(place).collect()
}

/// A port as the field that fits it.
fn declaration(port: &Port) -> String {
    let level = match port.outer_bits() {
        _ if port.name.ends_with("aclk") => "Clock".to_owned(),
        1 => "Bit".to_owned(),
        bits => format!("Bits<{bits}>"),
    };
    format!("pub {}: Signal<{}, {level}>,", port.name, if port.is_input { "In" } else { "Out" })
}

/// rust-hdl writes `cores` once for each instance, so a guard keeps only the first.
fn wrapper(export: &Export, ports: &[Port], fields: &[Field]) -> Wrapper {
    let connection = |port: &Port| {
        let net = match fields.iter().any(|field| field.name == port.name) {
            true => port.name.clone(),
            false if port.is_input => literal(port.outer_bits(), 0),
            false => String::new(),
        };
        format!("    .{}({net})", port.name)
    };
    let connections = Vec::from_iter(ports.iter().map(connection)).join(",\n");
    let (module, guard) = (&export.module, export.module.to_uppercase());
    Wrapper {
        code: format!("{module} u_core (\n{connections}\n);\n"),
        cores: format!("\n`ifndef {guard}\n`define {guard}\n{}`endif\n", export.verilog),
    }
}
