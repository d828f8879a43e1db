//! A core in rust-hdl's own simulator.

use spacefec_hdl::design::Design;
use spacefec_hdl::prelude::Domain;
use spacefec_hdl::simulation::Simulation;

use super::Device;

pub(super) struct RustHdl {
    core: Simulation,
    reset: bool,
}

impl RustHdl {
    pub fn new(design: Design) -> Self {
        Self { core: Simulation::new(design.core, &design.ports), reset: false }
    }
}

impl Device for RustHdl {
    fn apply(&mut self, reset: bool, pins: &[u128]) {
        self.reset = reset;
        self.core.drive(pins);
        self.core.settle(Domain { clk: false, rst: reset });
    }

    fn sample(&mut self, pins: &mut [u128]) {
        self.core.sample(pins);
    }

    fn edge(&mut self) {
        self.core.settle(Domain { clk: true, rst: self.reset });
    }
}
