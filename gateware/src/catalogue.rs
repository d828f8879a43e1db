//! Every core, by name. `list`, `generate`, `verify`, `synth` and the regression follow from it.

use spacefec_model::options::{Options, Setting, SettingsError, either};
use spacefec_model::refuse;

use crate::design::Design;
use crate::{cdc_fifo, codes, links};

/// One core of the catalogue.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// Its name on the command line.
    pub name: &'static str,
    /// The link whose flags and link files it takes, or `any` for a core that belongs to none.
    pub link: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// Its flags, in groups.
    pub settings: &'static [&'static [Setting]],
    /// Checks the settings and builds the core.
    pub build: fn(&Options) -> Result<Design, SettingsError>,
}

impl Entry {
    /// The name of its top module unless the user gives another.
    pub fn module(&self) -> String {
        format!("spacefec_{}", self.name.replace('-', "_"))
    }
}

/// Every core: the links' ends, the single codes, and the clock crossing.
pub fn cores() -> impl Iterator<Item = &'static Entry> {
    [
        links::tm::transmitter::CORES,
        links::tm::receiver::CORES,
        links::tc::CORES,
        links::prox1::CORES,
        links::ch7::CORES,
        codes::reed_solomon::CORES,
        codes::convolutional::CORES,
        codes::convolutional::viterbi::CORES,
        codes::randomizer::CORES,
        codes::bch::CORES,
        codes::turbo::CORES,
        codes::ldpc::CORES,
        codes::golay::CORES,
        cdc_fifo::CORES,
    ]
    .into_iter()
    .flatten()
}

/// The core of that name.
pub fn find(name: &str) -> Result<&'static Entry, SettingsError> {
    match cores().find(|entry| entry.name == name) {
        Some(entry) => Ok(entry),
        None => {
            let names: Vec<&str> = cores().map(|entry| entry.name).collect();
            refuse!("there is no core {name:?}: use {}", either(&names))
        }
    }
}
