//! Builds the modules of a netlist, port by port and cell by cell.

use spacefec_hdl::netlist::graph::Id;
use spacefec_hdl::netlist::{Body, Cell, CellPin, Driven, Module, Net, Role};
use spacefec_hdl::scope::Origin;

pub trait Build {
    fn named(name: &'static str, about: &'static str, file: &str) -> Self;
    fn input(&mut self, name: &str, bits: usize) -> Id;
    fn output(&mut self, name: &str, value: Id);
    fn drive(&mut self, name: &str, role: Role, value: Id);
    /// Adds a cell, whose pins are on the nets `NAME_PIN`.
    fn cell(
        &mut self,
        name: &str,
        body: Body,
        inputs: &[(&str, Id)],
        outputs: &[(&str, usize)],
    ) -> &mut Cell;
    /// Adds an instance, with `driver` asked for each of its inputs.
    fn instance(
        &mut self,
        name: &str,
        inner: Module,
        driver: &mut dyn FnMut(&mut Self, &Net) -> Id,
    ) -> &mut Cell;
}

fn net(name: &str, bits: usize, is_input: bool) -> Net {
    Net { name: name.to_owned(), bits, is_input, about: String::new() }
}

impl Build for Module {
    fn named(name: &'static str, about: &'static str, file: &str) -> Self {
        Self { origin: Origin::new(name, about, file), ..Self::default() }
    }

    fn input(&mut self, name: &str, bits: usize) -> Id {
        self.ports.push(net(name, bits, true));
        self.graph.net(name, bits)
    }

    fn output(&mut self, name: &str, value: Id) {
        self.ports.push(net(name, self.graph.width(value), false));
        self.drive(name, Role::Output, value);
    }

    fn drive(&mut self, name: &str, role: Role, value: Id) {
        self.nets.push(Driven { name: name.to_owned(), role, value, about: String::new() });
    }

    fn cell(
        &mut self,
        name: &str,
        body: Body,
        inputs: &[(&str, Id)],
        outputs: &[(&str, usize)],
    ) -> &mut Cell {
        let pin = |pin: &str, bits: usize, is_input: bool| CellPin {
            name: pin.to_owned(),
            net: net(&format!("{name}_{pin}"), bits, is_input),
        };
        let mut pins = Vec::new();
        for &(own, value) in inputs {
            pins.push(pin(own, self.graph.width(value), true));
            self.drive(&format!("{name}_{own}"), Role::CellInput, value);
        }
        pins.extend(outputs.iter().map(|&(own, bits)| pin(own, bits, false)));
        self.cells.push(Cell {
            name: name.to_owned(),
            about: String::new(),
            body,
            pins,
            reset_state: None,
            attributes: Vec::new(),
            is_exposed: false,
        });
        self.cells.last_mut().expect("it was just added")
    }

    fn instance(
        &mut self,
        name: &str,
        inner: Module,
        driver: &mut dyn FnMut(&mut Self, &Net) -> Id,
    ) -> &mut Cell {
        let (inputs, outputs): (Vec<Net>, Vec<Net>) =
            inner.ports.iter().cloned().partition(|port| port.is_input);
        let inputs = Vec::from_iter(inputs.iter().map(|port| (&*port.name, driver(self, port))));
        let outputs = Vec::from_iter(outputs.iter().map(|port| (&*port.name, port.bits)));
        self.cell(name, Body::Instance(Box::new(inner)), &inputs, &outputs)
    }
}
