//! A core in rust-hdl's own simulator.

use crate::port::{Core, Port};
use crate::word::Domain;

/// More passes than any core needs to settle.
const MOST_PASSES: usize = 1000;

/// A core behind the ports that its export shows. Its other inputs are 0.
pub struct Simulation {
    core: Box<dyn Core>,
    /// A value for each port of the core.
    pins: Vec<u128>,
    /// For each shown input and each shown output: its place there, that in `pins`, and its mask.
    inputs: Vec<(usize, usize, u128)>,
    outputs: Vec<(usize, usize, u128)>,
}

impl Simulation {
    /// Powers `core` up. Pins are given and read in the order of `shown`.
    pub fn new(core: Box<dyn Core>, shown: &[Port]) -> Self {
        let all = core.ports();
        let place = |(index, port): (usize, &Port)| {
            let own = all.iter().position(|own| own.name == port.name);
            (index, own.expect("a shown port is one of the core's"), port.mask())
        };
        let (inputs, outputs) =
            shown.iter().enumerate().map(place).partition(|&(index, ..)| shown[index].is_input);
        Self { core, pins: vec![0; all.len()], inputs, outputs }
    }

    /// Sets the inputs, which act at the next [`Self::settle`].
    pub fn drive(&mut self, pins: &[u128]) {
        for &(shown, own, mask) in &self.inputs {
            self.pins[own] = pins[shown] & mask;
        }
    }

    /// Sets the clock and runs until nothing changes.
    ///
    /// # Panics
    /// If the core has a loop of logic.
    pub fn settle(&mut self, clock: Domain) {
        self.settle_apart([clock; 2]);
    }

    /// The same with a second clock for `m_axis`, if the core has one.
    pub fn settle_apart(&mut self, [clock, output_clock]: [Domain; 2]) {
        self.core.drive(clock, &self.pins);
        self.core.drive_output_clock(output_clock);
        // rust-hdl's `simulate`, which cannot take a boxed block.
        for _ in 0..MOST_PASSES {
            self.core.update_all();
            if !self.core.has_changed() {
                return;
            }
        }
        panic!("the core does not settle: it has a loop of logic");
    }

    /// Reads the outputs.
    pub fn sample(&mut self, pins: &mut [u128]) {
        self.core.sample(&mut self.pins);
        for &(shown, own, mask) in &self.outputs {
            pins[shown] = self.pins[own] & mask;
        }
    }
}
