//! Takes the hierarchy out of a netlist, and turns its tables and ROMs into expressions.

use std::collections::BTreeMap;

use spacefec_hdl::design::{Design, Hardening};
use spacefec_hdl::netlist::graph::{Binary, Graph, Id, Node, Unary};
use spacefec_hdl::netlist::{Body, Cell, Error, Module, Net, Netlist};
use spacefec_hdl::prelude::{Core, clog2};
use spacefec_hdl::scope::Primitive;

use crate::flat::{Flat, Memory, Register};
use crate::gates::{Copier, Gates};

/// The monitor's request for an injection, which is an output until [`crate::events`] takes it.
pub const FLIPS: &str = "monitor.flips";
/// The monitor's inputs, which nothing drives until then.
pub const EVENTS: [&str; 3] = ["corrected", "uncorrectable", "spoils"];

/// A block within a [`Flat`].
pub struct Embedded {
    path: String,
    ports: Vec<Net>,
}

impl Embedded {
    /// The net on one of its outputs.
    pub fn output(&self, flat: &mut Flat, name: &str) -> Id {
        let port = self.ports.iter().find(|port| port.name == name).expect("it has that port");
        flat.graph.net(&format!("{}{name}", self.path), port.bits)
    }
}

impl Flat {
    /// A core, with only the ports that its export shows.
    pub fn of(netlist: &Netlist) -> Result<Self, Error> {
        let mut flat = Self::default();
        flat.add(&netlist.core, ".")?;
        for Net { name, bits, is_input, .. } in &netlist.core.ports {
            let shown = netlist.ports.iter().find(|port| port.name == name.trim_end_matches('_'));
            let is_clock = ["clk", "rst", "m_clk"].contains(&name.as_str());
            let (inner, shown) = (format!(".{name}"), shown.map(|port| port.bits));
            match (is_input, shown.or(is_clock.then_some(1))) {
                (true, Some(shown)) => {
                    flat.inputs.push((name.clone(), shown));
                    flat.wires.insert(inner, flat.graph.net(name, shown));
                }
                (true, None) => drop(flat.wires.insert(inner, flat.graph.number(0, *bits))),
                (false, Some(shown)) => {
                    flat.outputs.insert(name.clone(), flat.graph.net(&inner, shown));
                }
                (false, None) => {}
            }
        }
        flat.resolved()
    }

    /// Adds a block, and drives each of its inputs.
    pub fn embed(
        &mut self,
        name: &str,
        block: impl Core + 'static,
        [clk, rst]: [Id; 2],
        inputs: &[(&str, Id)],
    ) -> Result<Embedded, Error> {
        let (module, path) = (Design::new(block).netlist()?.core, format!(".{name}."));
        self.add(&module, &path)?;
        for &(port, value) in [("clk", clk), ("rst", rst)].iter().chain(inputs) {
            self.wires.insert(format!("{path}{port}"), value);
        }
        Ok(Embedded { path, ports: module.ports })
    }

    /// Adds a module whose nets all get `path` ahead of their names.
    fn add(&mut self, module: &Module, path: &str) -> Result<(), Error> {
        let renamed = |to: &mut Graph, id: Id| match module.graph.node(id) {
            Node::Net(name) => Some(to.net(&format!("{path}{name}"), module.graph.width(id))),
            _ => None,
        };
        let no_wires = BTreeMap::new();
        let mut copier = Copier::new(&module.graph, &no_wires, &renamed);
        for net in &module.nets {
            let value = copier.copy(net.value, &mut self.graph)?;
            self.wires.insert(format!("{path}{}", net.name), value);
        }
        for cell in &module.cells {
            match &cell.body {
                Body::Instance(inner) => self.add_instance(cell, inner, path)?,
                Body::Primitive(primitive) => self.add_primitive(cell, primitive, path)?,
            }
        }
        Ok(())
    }

    fn add_instance(&mut self, cell: &Cell, module: &Module, path: &str) -> Result<(), Error> {
        let below = format!("{path}{}.", cell.name);
        for pin in &cell.pins {
            let (outer, inner) =
                (format!("{path}{}", pin.net.name), format!("{below}{}", pin.name));
            let (to, mut from) = if pin.net.is_input { (inner, outer) } else { (outer, inner) };
            if cell.name == Hardening::MONITOR && EVENTS.contains(&pin.name.as_str()) {
                from = format!("monitor.{}", pin.name);
            }
            let value = self.graph.net(&from, pin.net.bits);
            if cell.name == Hardening::MONITOR && pin.name == "flips" {
                self.outputs.insert(FLIPS.to_owned(), value);
            }
            self.wires.insert(to, value);
        }
        self.add(module, &below)
    }

    fn add_primitive(&mut self, cell: &Cell, what: &Primitive, path: &str) -> Result<(), Error> {
        // The parts that only wrap the core would lengthen every name.
        let own = format!("{path}{}", cell.name);
        let name = self.unused(own.trim_start_matches(".core").trim_start_matches('.'));
        let (about, graph) = (&cell.about, &mut self.graph);
        let has = |pin: &str| cell.pins.iter().any(|own| own.name == pin);
        let input = |graph: &mut Graph, pin: &str, bits: usize| {
            let Net { name, bits: all, .. } = &cell.pin(pin).net;
            let net = graph.net(&format!("{path}{name}"), *all);
            graph.slice(net, 0, bits)
        };
        let (output, value) = match *what {
            Primitive::Register { bits, reset, .. } => {
                let reset = reset.map(|value| (input(graph, "rst", 1), value));
                let (clock, next) = (input(graph, "clk", 1), input(graph, "d", bits));
                let register = Register::new(&name, about, clock, reset, next);
                self.registers.push(Register { attributes: cell.attributes.clone(), ..register });
                ("q", graph.net(&name, bits))
            }
            Primitive::Ram { words, bits } => {
                let (address, one_clock) = (clog2(words), has("clk"));
                let pins = [
                    ("write_clk", 1),
                    ("write_enable", 1),
                    ("write_address", address),
                    ("write_data", bits),
                    ("read_clk", 1),
                    ("read_enable", 1),
                    ("read_address", address),
                ];
                let inputs = pins.map(|(pin, bits)| {
                    let own = if one_clock && pin.ends_with("clk") { "clk" } else { pin };
                    (pin, input(graph, own, bits))
                });
                let (about, inputs) = (about.clone(), inputs.into());
                let memory = Memory { name, about, words, bits, inputs };
                let value = graph.net(&memory.net("read_data"), bits);
                self.memories.push(memory);
                ("read_data", value)
            }
            Primitive::Rom(ref words) => {
                let bits = cell.pin("read_data").net.bits;
                let address = input(graph, "read_address", clog2(words.len()));
                let (word, held) = (table(graph, words, bits, address), graph.net(&name, bits));
                let (clock, enable) = (input(graph, "clk", 1), input(graph, "read_enable", 1));
                let next = graph.select(enable, word, held);
                self.registers.push(Register::new(&name, about, clock, None, next));
                ("read_data", held)
            }
            Primitive::Table(ref entries) => {
                let index = input(graph, "x", clog2(entries.len()));
                ("y", table(graph, entries, cell.pin("y").net.bits, index))
            }
            Primitive::XorMatrix(ref columns) => {
                let x = input(graph, "x", columns.len());
                ("y", xor_matrix(graph, columns, cell.pin("y").net.bits, x))
            }
            Primitive::Export(_) => {
                let cause = format!("{name} is another export: harden that one instead");
                return Err(Error { block: "a hardened core", cause });
            }
        };
        self.wires.insert(format!("{path}{}", cell.pin(output).net.name), value);
        Ok(())
    }
}

/// The entry at `index`, of a power of two of entries.
fn table(graph: &mut Graph, entries: &[u128], bits: usize, index: Id) -> Id {
    const MOST_IN_A_NUMBER: usize = 16;
    let places = clog2(entries.len());
    if entries.len() > MOST_IN_A_NUMBER {
        let (low, high) = entries.split_at(entries.len() / 2);
        let [high, low] = [high, low].map(|half| table(graph, half, bits, index));
        let is_high = graph.slice(index, places - 1, 1);
        return graph.select(is_high, high, low);
    }
    let index = graph.slice(index, 0, places);
    let columns = Vec::from_iter((0..bits).map(|bit| {
        let column = entries.iter().rfold(0, |sum, entry| sum << 1 | entry >> bit & 1);
        let number = graph.number(column, entries.len());
        let shifted = graph.binary(Binary::ShiftRight, number, index);
        graph.slice(if column == 0 { number } else { shifted }, 0, 1)
    }));
    graph.word(&columns)
}

fn xor_matrix(graph: &mut Graph, columns: &[u128], bits: usize, x: Id) -> Id {
    let x = graph.bits(x);
    let rows = Vec::from_iter((0..bits).map(|row| {
        let taps = x.iter().zip(columns).filter(|(_, column)| *column >> row & 1 == 1);
        graph.reduce(Unary::Parity, &Vec::from_iter(taps.map(|(&bit, _)| bit)))
    }));
    graph.word(&rows)
}
