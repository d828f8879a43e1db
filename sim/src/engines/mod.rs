//! The simulators, behind one interface of pins.

mod build;
mod cache;
mod rust_hdl;
mod upsettable;
mod verilator;

use std::path::PathBuf;

use spacefec_gateware::design::{Design, Port};
use spacefec_model::choices;
use spacefec_model::stream::Error;
pub use upsettable::{Register, Snapshot, Upsettable};

choices! {
    /// What computes a link's end.
    pub enum Engine {
        /// The golden model.
        Model = "model",
        /// The gateware, simulated by rust-hdl.
        RustHdl = "rust-hdl",
        /// The exported Verilog, compiled by Verilator.
        Verilator = "verilator",
    }
}

/// The places of the stream wires among the ports of every core.
pub(crate) mod pin {
    pub const S_DATA: usize = 0;
    pub const S_VALID: usize = 1;
    pub const S_READY: usize = 2;
    pub const S_LAST: usize = 3;
    pub const M_DATA: usize = 4;
    pub const M_VALID: usize = 5;
    pub const M_READY: usize = 6;
    pub const M_LAST: usize = 7;
    pub const FIRST_SIDE: usize = 8;
}

/// A core in a simulator. `pins` has one value for each port of its design.
pub trait Device: Send {
    /// Lowers the clock and applies the inputs.
    fn apply(&mut self, reset: bool, pins: &[u64]) -> Result<(), Error>;
    /// Reads the outputs.
    fn sample(&mut self, pins: &mut [u64]);
    /// Raises the clock.
    fn edge(&mut self) -> Result<(), Error>;
}

/// Verilog to simulate.
#[derive(Clone, Debug)]
pub struct Verilog {
    /// The text of the file.
    pub text: String,
    /// Its top module.
    pub module: String,
    /// Where to write a waveform of every signal, if anywhere.
    pub waveform: Option<PathBuf>,
}

impl Verilog {
    /// The export of a design.
    pub fn of(design: &Design) -> Result<Self, Error> {
        let module = "spacefec_simulated".to_owned();
        Ok(Self { text: spacefec_flow::export::print(design, &module)?, module, waveform: None })
    }
}

/// The bits that a port has.
pub(crate) fn mask(port: &Port) -> u64 {
    u64::MAX >> (64 - port.bits)
}

/// Powers a design up in a hardware engine.
pub(crate) fn open(design: Design, engine: Engine) -> Result<Box<dyn Device>, Error> {
    match engine {
        Engine::RustHdl => Ok(Box::new(rust_hdl::Simulation::new(design))),
        Engine::Verilator => compile(&design.ports, &Verilog::of(&design)?),
        Engine::Model => Err(Error::Engine("the model has no pins to drive".to_owned())),
    }
}

/// Powers Verilog with these ports up in Verilator.
pub fn compile(ports: &[Port], verilog: &Verilog) -> Result<Box<dyn Device>, Error> {
    let library = build::library(ports, verilog)?;
    Ok(Box::new(verilator::Simulation::new(&library, ports.len(), verilog.waveform.as_deref())?))
}
