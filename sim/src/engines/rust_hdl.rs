//! A core in rust-hdl's own simulator.

use spacefec_gateware::design::{Core, Design, Port, Wires};
use spacefec_gateware::hdl::Domain;
use spacefec_model::stream::Error;

use super::{Device, mask, pin};

/// More passes than any core needs to settle.
const MOST_PASSES: usize = 1000;

/// A side port of the core: its place among the design's ports and its mask, if the design shows it.
type Side = Option<(usize, u64)>;

pub(super) struct Simulation {
    core: Box<dyn Core>,
    clock: Domain,
    wires: Wires,
    data_mask: u64,
    side_inputs: Vec<Side>,
    side_outputs: Vec<Side>,
    values: Vec<u64>,
}

impl Simulation {
    pub fn new(design: Design) -> Self {
        let all = design.core.ports().split_off(pin::FIRST_SIDE);
        let side = |is_input: bool| -> Vec<Side> {
            let shown = |port: &Port| design.ports.iter().position(|shown| shown.name == port.name);
            let ports = all.iter().filter(|port| port.is_input == is_input);
            ports.map(|port| shown(port).map(|index| (index, mask(&design.ports[index])))).collect()
        };
        Self {
            clock: Domain::default(),
            wires: Wires::default(),
            data_mask: mask(&design.ports[pin::M_DATA]),
            side_inputs: side(true),
            side_outputs: side(false),
            values: vec![0; all.len()],
            core: design.core,
        }
    }

    fn settle(&mut self) -> Result<(), Error> {
        self.core.drive(self.clock, self.wires);
        // rust-hdl's `simulate`, which cannot take a boxed block.
        for _ in 0..MOST_PASSES {
            self.core.update_all();
            if !self.core.has_changed() {
                return Ok(());
            }
        }
        Err(Error::Engine("the core does not settle: it has a loop of logic".to_owned()))
    }
}

impl Device for Simulation {
    fn apply(&mut self, reset: bool, pins: &[u64]) -> Result<(), Error> {
        self.clock = Domain { clk: false, rst: reset };
        self.wires = Wires {
            data: pins[pin::S_DATA].into(),
            valid: pins[pin::S_VALID] == 1,
            last: pins[pin::S_LAST] == 1,
            ready: pins[pin::M_READY] == 1,
        };
        for (value, side) in self.values.iter_mut().zip(&self.side_inputs) {
            *value = side.map_or(0, |(index, mask)| pins[index] & mask);
        }
        self.core.drive_side(&self.values);
        self.settle()
    }

    fn sample(&mut self, pins: &mut [u64]) {
        let wires = self.core.sample();
        pins[pin::M_DATA] = wires.data as u64 & self.data_mask;
        pins[pin::M_VALID] = wires.valid.into();
        pins[pin::M_LAST] = wires.last.into();
        pins[pin::S_READY] = wires.ready.into();
        self.core.sample_side(&mut self.values);
        for (value, side) in self.values.iter().zip(&self.side_outputs) {
            if let Some((index, mask)) = *side {
                pins[index] = value & mask;
            }
        }
    }

    fn edge(&mut self) -> Result<(), Error> {
        self.clock.clk = true;
        self.settle()
    }
}
