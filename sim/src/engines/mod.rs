//! The simulators, behind one interface of pins.

mod build;
mod cache;
mod rust_hdl;
mod upsettable;
mod verilator;

use std::path::PathBuf;

use spacefec_flow::verilog::print_after;
use spacefec_hdl::design::Design;
use spacefec_hdl::netlist::Netlist;
use spacefec_hdl::port::Port;
use spacefec_model::choices;
use spacefec_model::stream::Error;
pub use upsettable::{Register, Upsettable};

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

/// A core in a simulator. `pins` has one value for each port of its design.
pub trait Device: Send {
    /// Lowers the clock and applies the inputs.
    fn apply(&mut self, reset: bool, pins: &[u128]);
    /// Reads the outputs.
    fn sample(&mut self, pins: &mut [u128]);
    /// Raises the clock.
    fn edge(&mut self);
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
        Self::after(design, |_| {})
    }

    /// The same after a pass over its netlist.
    pub fn after(design: &Design, pass: fn(&mut Netlist)) -> Result<Self, Error> {
        let module = "spacefec_simulated".to_owned();
        Ok(Self { text: print_after(design, &module, pass)?, module, waveform: None })
    }
}

/// Powers a design up in a hardware engine.
pub fn open(design: Design, engine: Engine) -> Result<Box<dyn Device>, Error> {
    match engine {
        Engine::RustHdl => Ok(Box::new(rust_hdl::RustHdl::new(design))),
        Engine::Verilator => compile(&design.ports, &Verilog::of(&design)?),
        Engine::Model => Err(Error::Engine("the model has no pins to drive".to_owned())),
    }
}

/// Powers Verilog with these ports up in Verilator.
pub fn compile(ports: &[Port], verilog: &Verilog) -> Result<Box<dyn Device>, Error> {
    let library = build::library(ports, verilog)?;
    Ok(Box::new(verilator::Simulation::new(&library, ports.len(), verilog.waveform.as_deref())?))
}
