//! What the campaign strikes: a core's export in Verilator, or its netlist for the iCE40.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand::rngs::StdRng;
use spacefec_flow::gates::{Circuit, Machine, Net, Site};
use spacefec_hdl::design::Design;
use spacefec_hdl::netlist::Netlist;
use spacefec_sim::{Upsettable, Verilog};

/// A register, or a memory if it has several words.
pub struct Held {
    pub name: String,
    pub bits: usize,
    pub words: usize,
}

/// A core that has been powered up from random values and reset. See [`Upsettable`].
pub trait Target {
    fn registers(&self) -> Vec<Held>;
    fn clock(&mut self, pins: &mut [u128]);
    fn flip(&mut self, register: usize, word: usize, bit: usize);
    fn save(&self) -> Vec<u8>;
    fn restore(&mut self, saved: &[u8]);
}

pub type Opener<'a> = &'a dyn Fn(&Design) -> Box<dyn Target>;

/// The export as `edit` leaves it.
pub fn exported(design: &Design, edit: fn(&str) -> String) -> Box<dyn Target> {
    let mut verilog = Verilog::after(design, Netlist::expose_state).unwrap();
    verilog.text = edit(&verilog.text);
    Box::new(Upsettable::new(&design.ports, &verilog).unwrap())
}

impl Target for Upsettable {
    fn registers(&self) -> Vec<Held> {
        let all = Self::registers(self).iter();
        all.map(|own| Held { name: own.name.clone(), bits: own.bits, words: own.words }).collect()
    }

    fn clock(&mut self, pins: &mut [u128]) {
        Self::clock(self, pins);
    }

    fn flip(&mut self, register: usize, word: usize, bit: usize) {
        Self::flip(self, register, word, bit);
    }

    fn save(&self) -> Vec<u8> {
        Self::save(self)
    }

    fn restore(&mut self, saved: &[u8]) {
        Self::restore(self, saved);
    }
}

struct Gates {
    machine: Machine<'static>,
    /// Whether each port is an input, and its nets.
    ports: Vec<(bool, &'static [Net])>,
    /// The flip-flops of each register.
    registers: Vec<(&'static String, Vec<usize>)>,
}

/// The netlist of the export as `edit` leaves it. Only its flip-flops can be flipped.
pub fn synthesized(design: &Design, edit: fn(&str) -> String) -> Box<dyn Target> {
    let Verilog { text, module, .. } = Verilog::of(design).unwrap();
    let circuit: &Circuit =
        Box::leak(Box::new(Circuit::synthesize(&edit(&text), &module).unwrap()));
    let mut registers: BTreeMap<&String, Vec<usize>> = BTreeMap::new();
    for (index, flip_flop) in circuit.flip_flops.iter().enumerate() {
        registers.entry(&flip_flop.register).or_default().push(index);
    }
    let ports = design.ports.iter().map(|port| (port.is_input, circuit.port(&port.name).unwrap()));
    let machine = Machine::new(circuit, &mut StdRng::seed_from_u64(1));
    let mut gates = Gates { machine, ports: ports.collect(), registers: Vec::from_iter(registers) };
    let reset = circuit.port("aresetn").unwrap();
    gates.machine.set(reset, 0);
    (0..4).for_each(|_| gates.clock(&mut vec![0; design.ports.len()]));
    gates.machine.set(reset, 1);
    Box::new(gates)
}

impl Target for Gates {
    fn registers(&self) -> Vec<Held> {
        let all = self.registers.iter();
        all.map(|(name, own)| Held { name: name.to_string(), bits: own.len(), words: 1 }).collect()
    }

    fn clock(&mut self, pins: &mut [u128]) {
        let inputs = self.ports.iter().zip(&*pins).filter(|((is_input, _), _)| *is_input);
        inputs.for_each(|((_, nets), &value)| self.machine.set(nets, value));
        self.machine.settle();
        self.ports.iter().zip(pins).for_each(|((_, nets), pin)| *pin = self.machine.get(nets));
        self.machine.edge();
    }

    fn flip(&mut self, register: usize, _: usize, bit: usize) {
        self.machine.flip(Site::FlipFlop(self.registers[register].1[bit]), !0);
    }

    fn save(&self) -> Vec<u8> {
        self.machine.save()
    }

    fn restore(&mut self, saved: &[u8]) {
        self.machine.load(saved);
    }
}
